// What a config commonly imports. Loading Vite would take longer than many suites do, so the simple parts stand here,
// and the real package is loaded only when the config reaches for more.

import { findPackage } from '../../../lookup/packages.ts';
import { traitsOf, type Versions } from '../versions.ts';
import { type Config, type Many, merge } from './config.ts';
import { loadEnv } from './env.ts';
import { loadVite } from './packages.ts';

type Exports = Record<string, unknown>;
type Options = Record<string, unknown>;

export function defaultsOf(versions: Versions): { include: string[]; exclude: string[] } {
	const tools = 'karma,rollup,webpack,vite,vitest,jest,ava,babel,nyc,cypress,tsup,build,eslint,prettier';
	const older = ['**/dist/**', '**/cypress/**', '**/.{idea,git,cache,output,temp}/**', `**/{${tools}}.config.*`];
	return {
		include: ['**/*.{test,spec}.?(c|m)[jt]s?(x)'],
		exclude: ['**/node_modules/**', ...(traitsOf(versions).excludesToolFiles ? older : ['**/.git/**'])],
	};
}

/** `real` loads the package itself. */
export function standInFor(name: string, from: string, versions: Versions, real: () => Exports): Exports | undefined {
	const same = (config: unknown): unknown => config;
	const mergeConfig = (base: Config, more: Config): Config => {
		if (typeof base === 'function' || typeof more === 'function')
			throw new Error('Cannot merge a config that is a function.');
		return merge(base, more);
	};
	/** Stands for the plug-in while its options are all among the known ones. */
	const plugin = (known: RegExp, config: (options: Options) => Config): Exports | undefined => {
		const make = (options: Options = {}): unknown =>
			Object.keys(options).every((key) => known.test(key))
				? { name, config: () => config(options) }
				: (real().default as (options: Options) => unknown)(options);
		return findPackage(name, from) ? withRest({ default: make }, real) : undefined;
	};
	switch (name) {
		case 'vitest/config': {
			const { include, exclude } = defaultsOf(versions);
			const configDefaults = withRest({ include, exclude }, () => real().configDefaults as Exports);
			const helpers = { defineConfig: same, defineProject: same, defineWorkspace: same, mergeConfig };
			return withRest({ ...helpers, configDefaults, defaultInclude: include, defaultExclude: exclude }, real);
		}
		case 'vite': {
			const ownLoadEnv = (mode: string, directory: string | false, prefixes?: Many<string>): unknown =>
				loadEnv(from, mode, directory, prefixes);
			return withRest({ defineConfig: same, mergeConfig, loadEnv: ownLoadEnv }, () => loadVite(from));
		}
		case '@vitejs/plugin-react':
			return plugin(/^(jsxRuntime|jsxImportSource)$/, ({ jsxRuntime: runtime = 'automatic', jsxImportSource }) => ({
				resolve: { dedupe: ['react', 'react-dom'] },
				oxc: { jsx: { runtime, importSource: jsxImportSource } },
				esbuild: { jsx: runtime === 'classic' ? 'transform' : runtime, jsxImportSource },
			}));
		case 'vite-tsconfig-paths':
			return plugin(/^ignoreConfigErrors$/, () => ({ resolve: { tsconfigPaths: 'included' } }));
		// It acts on style sheets alone, and Vite itself runs it for those that `test.css` has processed.
		case '@tailwindcss/vite':
			return plugin(/./, () => ({}));
		default:
			return undefined;
	}
}

function withRest(own: Exports, real: () => Exports): Exports {
	const memberOf = (key: string | symbol): unknown =>
		key in own || typeof key === 'symbol' || key === 'then' ? Reflect.get(own, key) : real()[key];
	return new Proxy(own, {
		get: (_, key) => memberOf(key),
		ownKeys: () => [...new Set([...Object.keys(own), ...Object.keys(real())])],
		getOwnPropertyDescriptor: (_, key) => ({
			value: memberOf(key),
			enumerable: true,
			configurable: true,
			writable: true,
		}),
	});
}
