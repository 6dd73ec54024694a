// Runs the hooks of a project's plug-ins in its own Vite, in a thread of the test's process.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join, resolve as resolvePath } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type MessagePort, workerData } from 'node:worker_threads';
import { isInstalled } from '../../../base/fs/paths.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { findPackage } from '../../../lookup/packages.ts';
import { type Witness, witnessOf } from '../../../modules/store.ts';
import type { PluginSettings } from '../settings.ts';
import { isStyleSheet, splitId } from './ids.ts';

export interface Setting extends PluginSettings {
	root: string;
	environment: 'client' | 'ssr';
}

export type Question = { id: string; setting: Setting } & (
	| { hook: 'resolveId'; importer: string; found: string | undefined }
	| { hook: 'transform'; source: string | undefined }
);

export interface Resolved {
	id: string;
}

export interface Transformed {
	code: string;
	map: string | null;
}

export interface Answer {
	value?: Resolved | Transformed;
	error?: { message: string; stack: string };
	/** The other files that a plug-in has read. */
	watched: Witness[];
	/** It may be cached. A module that `load` makes up may depend on anything. */
	lasts: boolean;
}

type Hook = (this: unknown, ...values: unknown[]) => unknown;
type Plugin = { name: string; enforce?: string } & Partial<Record<HookName, Hook | { handler: Hook }>>;
type HookName = 'resolveId' | 'load' | 'transform';
type Config = { root?: string; plugins?: unknown[]; test?: { projects?: unknown[] } };

/** The part of Vite's API that is used here, which versions 6 to 8 share. */
interface Vite {
	loadConfigFromFile(env: object, file: string, root: string): Promise<{ config: Config } | null>;
	mergeConfig(base: object, more: object): Config;
	createServer(config: object): Promise<{ environments: Record<string, Environment> }>;
}

interface Environment {
	pluginContainer: Container;
	transformRequest(url: string): Promise<unknown>;
}

interface Container {
	buildStart(): Promise<void>;
	resolveId(id: string, importer: string): Promise<Resolved | null>;
	load(id: string): Promise<string | { code: string; map?: object } | null>;
	transform(code: string, id: string, options: object): Promise<{ code: string; map: { mappings?: string } | null }>;
}

const { port, answered } = workerData as { port: MessagePort; answered: Int32Array };
const environments = new Map<string, Promise<Environment>>();
/** What the hooks of the project's plug-ins have done for the question at hand. */
let seen: { path: string; hooks: Set<HookName>; watched: Set<string> };
/** What they have read for any question, besides its own file. A later answer may rest on it too. */
const othersRead = new Set<string>();
/** How many of their hooks are running. */
let running = 0;
/** Every component of Vue imports this one, so each worker would have to start Vite for it. */
const constantModules = /^\0plugin-vue:export-helper$/;

noteReads();
port.on('message', async (question: Question) => {
	seen = { path: resolvePath(splitId(question.id)[0]), hooks: new Set(), watched: new Set() };
	port.postMessage(await answer(question).catch((error) => explain(error, question)));
	Atomics.store(answered, 0, 1);
	Atomics.notify(answered, 0);
});

async function answer(question: Question): Promise<Answer> {
	const key = JSON.stringify(question.setting);
	if (!environments.has(key)) environments.set(key, startVite(question.setting));
	const environment = await (environments.get(key) as Promise<Environment>);
	const container = environment.pluginContainer;
	// A plug-in serves a component's style from what it kept of the component, which may have come from our cache.
	const [path, query] = splitId(question.id);
	if (question.hook === 'transform' && isStyleSheet(query)) await environment.transformRequest(path);
	seen.hooks.clear();
	const value = await (question.hook === 'resolveId'
		? resolve(container, question.id, question.importer)
		: transform(container, question.id, question.source));
	const watched = [...new Set([...seen.watched, ...othersRead])].filter((each) => each !== path);
	const isOfFile =
		question.hook === 'transform' && (question.source !== undefined || constantModules.test(question.id));
	return { value, watched: watched.map(witnessOf), lasts: isOfFile || !seen.hooks.has('load') };
}

/** Few plug-ins say what else they read. Vue's takes a component's props from the file of their type, and remembers it. */
function noteReads(): void {
	for (const [owner, name] of [
		[fs, 'readFileSync'],
		[fs, 'readFile'],
		[fs.promises, 'readFile'],
	] as const) {
		const read = Reflect.get(owner, name);
		Reflect.set(owner, name, function (this: unknown, file: unknown, ...rest: unknown[]): unknown {
			const path = typeof file === 'string' && running > 0 ? resolvePath(file) : '';
			if (path && path !== seen.path && !isInstalled(path)) othersRead.add(path);
			return read.call(this, file, ...rest);
		});
	}
	syncBuiltinESMExports();
}

async function resolve(container: Container, id: string, importer: string): Promise<Resolved | undefined> {
	const found = await container.resolveId(id, importer).catch((error) => {
		if (error.plugin && !error.plugin.startsWith('vite:')) throw error;
	});
	return found && seen.hooks.has('resolveId') ? { id: found.id } : undefined;
}

async function transform(container: Container, id: string, source?: string): Promise<Transformed | undefined> {
	const loaded = await container.load(id);
	const { code = source, map = undefined } = typeof loaded === 'string' ? { code: loaded } : (loaded ?? {});
	if (code === undefined) return undefined;
	const result = await container.transform(code, id, { inMap: map });
	if (!seen.hooks.has('load') && !seen.hooks.has('transform')) return undefined;
	return { code: result.code, map: result.map?.mappings ? JSON.stringify(result.map) : null };
}

async function startVite(setting: Setting): Promise<Environment> {
	const { configFile, mode, project, names, root, environment, classNames } = setting;
	// The runner has read the config, and its faults are not news here.
	process.env.VITE_CONFIG_NATIVE_IGNORE_WARNING = 'true';
	const directory = findPackage('vite', process.cwd(), 'vitest') ?? findPackage('vite', root, 'vitest');
	if (!directory) throw new Error(`${configFile} has plug-ins, which need Vite. Install it: npm install -D vite`);
	const vite: Vite = await import(pathToFileURL(join(directory, 'dist/node/index.js')).href);
	const env = { command: 'serve', mode };
	let config = (await vite.loadConfigFromFile(env, configFile, root))?.config ?? {};
	if (project !== undefined) {
		const entry = await (Array.isArray(config) ? config : config.test?.projects)?.[project];
		const own: Config = typeof entry === 'function' ? await entry(env) : entry;
		const base = setting.extends && (await vite.loadConfigFromFile(env, setting.extends, root))?.config;
		config = base ? vite.mergeConfig(base, own) : own;
	}
	const observer = {
		name: 'plain-tester',
		enforce: 'post',
		configResolved({ plugins }: { plugins: Plugin[] }): void {
			// These would rewrite what our own module system handles.
			const others = plugins.filter(
				({ name }) => !/^vite:(import-analysis|import-glob|dynamic-import-vars|define|client-inject)$/.test(name),
			);
			plugins.splice(0, plugins.length, ...others);
			for (const plugin of plugins)
				if (names.includes(plugin.name) || /^vite:css(-post)?$/.test(plugin.name)) observe(plugin);
		},
	};
	const generateScopedName = (name: string, file: string): string =>
		classNames === 'non-scoped'
			? name
			: `_${name}_${createHash('sha1').update(displayPath(file, root)).digest('hex').slice(0, 6)}`;
	const server = await vite.createServer({
		...vite.mergeConfig(config, {
			plugins: [observer],
			css: classNames === 'scoped' ? {} : { modules: { generateScopedName } },
			server: { middlewareMode: true, hmr: false, ws: false, preTransformRequests: false },
		}),
		optimizeDeps: { noDiscovery: true, include: [] },
		configFile: false,
		logLevel: 'error',
		root,
		mode,
	});
	const started = server.environments[environment] as Environment;
	await started.pluginContainer.buildStart();
	return started;
}

/** Notes which hooks give a result, since a module that none has touched is left to our own compiler. */
function observe(plugin: Plugin): void {
	for (const name of ['resolveId', 'load', 'transform'] as const) {
		const hook = plugin[name];
		if (!hook) continue;
		async function handler(this: unknown, ...values: unknown[]): Promise<unknown> {
			const context = this as { addWatchFile(path: string): void };
			context.addWatchFile = (path) => seen.watched.add(path);
			running++;
			try {
				const result = await (typeof hook === 'function' ? hook : (hook as { handler: Hook }).handler).apply(
					this,
					values,
				);
				if (result !== undefined && result !== null) seen.hooks.add(name);
				return result;
			} finally {
				running--;
			}
		}
		plugin[name] = typeof hook === 'function' ? handler : { ...hook, handler };
	}
}

function explain(thrown: unknown, { id }: Question): Answer {
	const { message = String(thrown), stack = '', plugin } = Object(thrown);
	const text = `${plugin ? `The plug-in ${plugin}` : 'Vite'} failed on ${id}: ${message}`;
	const frames = String(stack)
		.split('\n')
		.filter((line) => /^\s+at /.test(line) && !line.includes('node_modules'));
	return { error: { message: text, stack: [`Error: ${text}`, ...frames].join('\n') }, watched: [], lasts: false };
}
