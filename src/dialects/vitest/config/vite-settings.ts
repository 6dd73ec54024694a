import { resolve } from 'node:path';
import type { Pattern, PluginSettings, ViteSettings } from '../settings.ts';
import type { Side } from '../vite/questions.ts';
import { aliasesOf, type Config, listOf, type Many, type Matcher, type ResolveOptions } from './config.ts';
import { actsAtStart } from './plugins.ts';
import type { Resolved, Workspace } from './workspace.ts';

/** The keys of `oxc` and `esbuild` that our compiler honours, or that cannot change what code does. */
const followed =
	/^(jsx(Factory|Fragment|ImportSource|Inject|Dev|SideEffects)?|tsconfigRaw|decorator|target|sourcemap|legalComments|charset|keepNames|minify\w*|treeShaking|log\w+|supported|platform|format|pure)$/;

export function viteSettings(project: Resolved, side: Side, workspace: Workspace): ViteSettings {
	const { config, test } = project;
	const { extensions, dedupe, preserveSymlinks, tsconfigPaths } = config.resolve ?? {};
	const resolving = resolveOptionsOf(config, side);
	const isOxc = workspace.traits.compilesWithOxc;
	const compiler = (isOxc ? config.oxc : config.esbuild) || {};
	const packages = [
		config.ssr,
		config.resolve,
		...Object.values(config.environments ?? {}).map((each) => each?.resolve),
	];
	const lists = [test.server?.deps, workspace.traits.inlinesByDeps ? test.deps : undefined];
	const optimized = Object.values(test.deps?.optimizer ?? {}).flatMap(({ enabled, include = [] }) =>
		enabled ? include : [],
	);
	const inline = [...lists.flatMap((each) => listOf<Matcher | true>(each?.inline)), ...optimized];
	inline.push(...packages.flatMap((each) => withWildcards(each?.noExternal)));
	const external = [
		...lists.flatMap((each) => each?.external ?? []),
		...packages.flatMap((each) => withWildcards(each?.external)),
	];
	const css = test.css === true ? { include: /./ } : test.css || {};
	const styles = listOf(css.include).map(patternOf);

	const names = project.plugins
		.filter((plugin) => plugin.resolveId ?? plugin.load ?? plugin.transform ?? actsAtStart(plugin))
		.map(({ name }) => name);
	if (Object.keys(compiler).some((key) => !followed.test(key))) names.push(isOxc ? 'vite:oxc' : 'vite:esbuild');
	const limit = workspace.traits.inlinesAssets ? config.build?.assetsInlineLimit : 0;
	if (config.assetsInclude || typeof limit === 'function') names.push('vite:asset');
	return {
		alias: [...aliasesOf(test.alias), ...aliasesOf(config.resolve?.alias)].map(({ find, replacement: given }) => {
			const replacement = String(given);
			const areDirectories = typeof find === 'string' && find.endsWith('/') && replacement.endsWith('/');
			return areDirectories
				? { find: find.slice(0, -1), replacement: replacement.slice(0, -1) }
				: { find: matcherOf(find), replacement };
		}),
		conditions: conditionsOf(config, side),
		mainFields: resolving.flatMap((each) => each.mainFields ?? []),
		extensions,
		dedupe,
		preserveSymlinks,
		tsconfigPaths,
		define: definesOf({ ...config.define, ...config.environments?.[side]?.define }),
		inline: inline.includes(true) || inline.filter((item) => item !== true).map(matcherOf),
		external: external.filter((item) => item !== true).map(matcherOf),
		moduleDirectories: test.deps?.moduleDirectories,
		interopDefault: test.deps?.interopDefault,
		compilerOptions: {
			jsxDevelopment: !project.variables.PROD,
			...(isOxc ? fromOxc(compiler) : fromEsbuild(compiler)),
		},
		usesEsbuild: !isOxc,
		jsxInject: compiler.jsxInject as string | undefined,
		publicDir: config.publicDir === false ? undefined : resolve(project.root, config.publicDir ?? 'public'),
		inlineLimit: typeof limit === 'function' || limit === undefined ? undefined : Number(limit),
		classNames: css.modules?.classNameStrategy,
		css: styles.length ? { include: styles, exclude: listOf(css.exclude).map(patternOf) } : undefined,
		plugins: project.configFile && (names.length || styles.length) ? pluginSettings(project, names) : undefined,
	};
}

export function conditionsOf(config: Config, side: Side): string[] {
	return [...new Set(resolveOptionsOf(config, side).flatMap((each) => each.conditions ?? []))];
}

export function patternOf({ source, flags }: RegExp): Pattern {
	return { source, flags };
}

function resolveOptionsOf(config: Config, side: Side): ResolveOptions[] {
	return [side === 'ssr' ? config.ssr?.resolve : config.resolve, config.environments?.[side]?.resolve].map(
		(each) => each ?? {},
	);
}

function matcherOf(matcher: Matcher): string | Pattern {
	return typeof matcher === 'string' ? matcher : patternOf(matcher);
}

function withWildcards(names: Many<Matcher | true> | undefined): (Matcher | true)[] {
	return listOf(names || []).map((name) =>
		typeof name === 'string' && name.includes('*')
			? new RegExp(`/node_modules/${name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '[\\w/.-]+')}`)
			: name,
	);
}

function definesOf(defines: Record<string, unknown>): Record<string, string> {
	const codeOf = (value: unknown): string => (typeof value === 'string' ? value : String(JSON.stringify(value)));
	return Object.fromEntries(Object.entries(defines).map(([name, value]) => [name, codeOf(value)]));
}

function fromOxc(options: Record<string, unknown>): Record<string, unknown> {
	const { runtime, importSource, pragma, pragmaFrag, development } = Object(options.jsx);
	const { legacy, emitDecoratorMetadata } = Object(options.decorator);
	const jsx = runtime && (runtime === 'classic' ? 'react' : 'react-jsx');
	const forJsx = { jsx, jsxImportSource: importSource, jsxFactory: pragma, jsxFragmentFactory: pragmaFrag };
	return defined({ ...forJsx, jsxDevelopment: development, experimentalDecorators: legacy, emitDecoratorMetadata });
}

/** esbuild never emits the metadata of decorators, whatever tsconfig.json says. */
function fromEsbuild({
	jsx,
	jsxImportSource,
	jsxFactory,
	jsxFragment,
	jsxDev,
	tsconfigRaw,
}: Record<string, unknown>): Record<string, unknown> {
	const raw = Object(typeof tsconfigRaw === 'string' ? JSON.parse(tsconfigRaw) : tsconfigRaw).compilerOptions;
	const runtime = jsx && (jsx === 'transform' ? 'react' : 'react-jsx');
	const forJsx = defined({
		jsx: runtime,
		jsxImportSource,
		jsxFactory,
		jsxFragmentFactory: jsxFragment,
		jsxDevelopment: jsxDev,
	});
	return { ...raw, ...forJsx, emitDecoratorMetadata: false };
}

function defined(values: Record<string, unknown>): Record<string, unknown> {
	return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

export function pluginSettings({ name, isRoot }: Resolved, names: string[]): PluginSettings {
	return { project: isRoot ? undefined : name, names };
}
