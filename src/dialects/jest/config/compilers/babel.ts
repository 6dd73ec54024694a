// babel-jest, which is also what Jest uses unless it is told otherwise.
import { dirname, join } from 'node:path';
import { stat } from '../../../../base/fs/files.ts';
import type { CompilerOptions } from '../../../../loader/types.ts';
import { readManifest } from '../../../../lookup/manifest.ts';
import type { JestImitation } from '../../settings.ts';
import { evaluate } from './config-file.ts';
import { hasOnly, type Judge, type Options, scripts, unusualSyntax } from './types.ts';

const configNames = ['babel.config', '.babelrc']
	.flatMap((stem) => ['js', 'cjs', 'mjs', 'json', 'cts', 'ts', 'mts'].map((extension) => `${stem}.${extension}`))
	.concat('.babelrc');

const javaScript = String.raw`\.[cm]?jsx?$`;
const jsx = '</|/>';

export const judgeBabel: Judge = async (options, { rootDir }, { dotFiles, manifests }) => {
	const candidates = [
		...placesOf(rootDir).flatMap((directory) => configNames.map((name) => join(directory, name))),
		...dotFiles.filter((path) => path.includes('.babelrc')),
		...[join(rootDir, 'package.json'), ...manifests].filter((path) => readManifest(dirname(path)).babel),
	];
	const files = [...new Set(candidates)].filter((path) => stat(path));
	// Such options lead Babel to configs that we do not follow.
	if (options.rootMode || options.root || options.cwd || options.extends || typeof options.configFile === 'string') {
		return { files };
	}
	const configs = await Promise.all(files.map(readBabelConfig)).catch(() => undefined);
	if (!configs || configs.some((config) => config.extends)) return { files };
	const layers = [...configs, options].filter((layer) => Object.keys(layer).length);
	const decidedBy = JSON.stringify(configs, (_key, value) => (typeof value === 'function' ? String(value) : value));
	const isForAll = layers.length === 1 && files.every((path) => dirname(path) === rootDir);
	const hoisting = {
		compiler: 'none',
		options: {},
		files: javaScript,
		unless: `${unusualSyntax}|${jsx}`,
		makesEsm: true,
	} as const;
	const imitation = isForAll ? imitationOf(layers[0] as Options) : layers.length ? undefined : hoisting;
	return { files, decidedBy, imitation };
};

/** Babel looks for a .babelrc up to the nearest package.json. */
function placesOf(directory: string): string[] {
	const isLast = stat(join(directory, 'package.json')) || dirname(directory) === directory;
	return isLast ? [directory] : [directory, ...placesOf(dirname(directory))];
}

async function readBabelConfig(file: string): Promise<Options> {
	if (file.endsWith('package.json')) return Object(readManifest(dirname(file)).babel);
	const config = await evaluate(file);
	if (typeof config !== 'function') return Object(config);
	const name = environmentName();
	const using = (compute: () => unknown): unknown => compute();
	const api = {
		cache: Object.assign(() => {}, { forever() {}, never() {}, using, invalidate: using }),
		env: (wanted?: unknown) =>
			typeof wanted === 'function' ? wanted(name) : wanted ? [wanted].flat().includes(name) : name,
		caller: (ask: (caller: object) => unknown) => ask({ name: 'babel-jest', supportsStaticESM: false }),
		assertVersion() {},
	};
	return Object(await config(api));
}

function environmentName(): string {
	return process.env.BABEL_ENV || process.env.NODE_ENV || 'test';
}

/** Returns nothing if Babel does more than strip types, compile JSX and make CommonJS for the running Node. */
function imitationOf(config: Options): JestImitation | undefined {
	const layers: Options[] = [config, Object(Object(config.env)[environmentName()])];
	if (!layers.every((layer) => hasOnly(layer, ['presets', 'plugins', 'env', 'targets', 'sourceMaps', '$schema']))) {
		return undefined;
	}
	const entries = layers.flatMap(({ presets = [], plugins = [] }) => [presets, plugins].flat(1));
	const parts = new Map<string, Options>(
		entries.map((entry) => {
			const [name, options] = [entry].flat();
			return [String(name).replace(/^@babel\/(preset-|plugin-)?/, '@'), Object(options)];
		}),
	);
	const [env, typescript = {}, react = {}] = ['@env', '@typescript', '@react'].map((name) => parts.get(name));
	const commonjs = parts.get('@transform-modules-commonjs');
	const targets = env?.targets ?? layers[1]?.targets ?? config.targets;
	const { node } = Object(targets);
	const isForNode =
		hasOnly(targets, ['node']) && (node === 'current' || node === true || Number.parseInt(node, 10) >= 14);
	const isUsual =
		hasOnly(Object.fromEntries(parts), ['@env', '@typescript', '@react', '@transform-modules-commonjs']) &&
		(env
			? isForNode && hasOnly(env, ['targets', 'bugfixes', 'modules']) && (env.modules !== false || commonjs)
			: commonjs) &&
		hasOnly(commonjs, []) &&
		hasOnly(typescript, ['allowDeclareFields', 'allowNamespaces', 'onlyRemoveTypeImports']) &&
		hasOnly(react, ['runtime', 'pragma', 'pragmaFrag', 'importSource']);
	if (!isUsual) return undefined;
	const options: CompilerOptions = {
		alwaysStrict: true,
		useDefineForClassFields: typescript.allowDeclareFields === true || !parts.has('@typescript'),
		verbatimModuleSyntax: typescript.onlyRemoveTypeImports === true,
		jsx: react.runtime === 'automatic' ? 'react-jsx' : 'react',
		jsxFactory: react.pragma as string,
		jsxFragmentFactory: react.pragmaFrag as string,
		jsxImportSource: react.importSource as string,
	};
	// Babel is left to refuse the syntax that it has no preset for.
	const unless = parts.has('@react') ? unusualSyntax : `${unusualSyntax}|${jsx}`;
	return {
		compiler: 'babel',
		options,
		files: parts.has('@typescript') ? scripts : javaScript,
		unless,
		makesEsm: !commonjs && (env?.modules ?? 'auto') === 'auto',
	};
}
