// What a config's plug-ins do to the config itself. Their hooks for modules run later, in vite-thread.ts.

import { traitsOf, type Versions } from '../versions.ts';
import { type Config, type ConfigEnv, merge, type ResolveOptions } from './config.ts';

type Handler = (this: object, ...values: unknown[]) => unknown;
type Hook = Handler | { handler: Handler; order?: 'pre' | 'post' };

export interface Plugin
	extends Partial<Record<'config' | 'configEnvironment' | 'resolveId' | 'load' | 'transform', Hook>> {
	name: string;
	enforce?: 'pre' | 'post';
	apply?: string | ((config: Config, env: ConfigEnv) => boolean);
	configureVitest?: Hook;
}

/** Later plug-ins look at what Vitest has added, as Svelte's do to put `browser` before `node`. */
const ownPlugin: Plugin = {
	name: 'vitest',
	enforce: 'pre',
	config(): Config {
		const resolve = (): ResolveOptions => ({ conditions: ['node', 'development|production'], mainFields: [] });
		return { resolve: resolve(), environments: { ssr: { resolve: resolve() } } };
	},
};

/** With these, a plug-in may write files, start a server or fail the run, whether or not any module needs it. */
const startHooks = [
	'options',
	'configResolved',
	'applyToEnvironment',
	'configureServer',
	'buildStart',
	'buildEnd',
	'closeBundle',
];
/** These only prepare for their modules, so a run that finds all of those in the cache is spared Vite's start. */
const compilers = /^(vite:(vue|react)|solid$|vite-plugin-svelte(:|$)|vite-tsconfig-paths$|@tailwindcss\/)/;

export function actsAtStart(plugin: Plugin): boolean {
	return startHooks.some((name) => name in plugin) && !compilers.test(plugin.name);
}

/** Tries the plug-in's hook out. One that only makes keys for Vitest's cache of modules, as Angular's does, changes no verdict. */
export function configuresVitest({ configureVitest: hook }: Plugin): boolean {
	if (!hook) return false;
	let wantsMore = false;
	const get = (_: object, key: PropertyKey): unknown => {
		wantsMore ||= !/^(experimental_)?defineCacheKeyGenerator$/.test(String(key));
		if (wantsMore) throw new Error('The hook has shown what it needs.');
		return () => {};
	};
	try {
		const result = (typeof hook === 'function' ? hook : hook.handler).call({}, new Proxy({}, { get }));
		if (result instanceof Promise) result.catch(() => {});
		return wantsMore || result !== undefined;
	} catch {
		return true;
	}
}

export async function applyPlugins(given: Config, env: ConfigEnv, versions: Versions): Promise<[Config, Plugin[]]> {
	const applies = ({ apply = 'serve' }: Plugin): boolean =>
		typeof apply === 'function' ? apply({ ...given, mode: env.mode }, env) : apply === 'serve';
	const plugins = (await flatten([given.plugins, ownPlugin]))
		.filter(applies)
		.sort((one, other) => rank(one.enforce) - rank(other.enforce));
	const quiet = (): void => {};
	const context = {
		meta: {
			viteVersion: versions.vite,
			rolldownVersion: traitsOf(versions).compilesWithOxc ? '1.0.0' : undefined,
			watchMode: false,
		},
		debug: quiet,
		info: quiet,
		warn: quiet,
		error(problem: unknown): never {
			throw typeof problem === 'string' ? new Error(problem) : problem;
		},
	};

	let config: Config = { ...given, mode: env.mode, test: given.test ?? {} };
	for (const hook of hooksOf(plugins, 'config')) {
		const more = await hook.call(context, config, env);
		if (more && more !== config) config = merge(config, more);
	}
	const environments = { ...config.environments };
	for (const hook of hooksOf(plugins, 'configEnvironment')) {
		for (const name of ['client', 'ssr']) {
			const own = environments[name] ?? {};
			// Vitest has put its own defaults there, which keep a plug-in from falling back on Vite's.
			own.resolve = { conditions: [], mainFields: [], ...own.resolve };
			const more = await hook.call(context, name, own, env);
			environments[name] = more && more !== own ? merge(own, more) : own;
		}
	}
	return [{ ...config, environments }, plugins];
}

async function flatten(option: unknown): Promise<Plugin[]> {
	const value = await option;
	if (Array.isArray(value)) return (await Promise.all(value.map(flatten))).flat();
	return value ? [value as Plugin] : [];
}

function hooksOf(plugins: Plugin[], name: 'config' | 'configEnvironment'): Handler[] {
	return plugins
		.flatMap(({ [name]: hook }) => (typeof hook === 'function' ? { handler: hook, order: undefined } : (hook ?? [])))
		.sort((one, other) => rank(one.order) - rank(other.order))
		.map(({ handler }) => handler);
}

function rank(order: string | undefined): number {
	return order === 'pre' ? -1 : Number(order === 'post');
}
