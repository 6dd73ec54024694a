// Runs the hooks of a config's plug-ins. The project's own Vitest sets Vite up, so they find all as they would under it.
import fs from 'node:fs';
import Module, { createRequire } from 'node:module';
import { join, resolve as resolvePath } from 'node:path';
import { pathToFileURL } from 'node:url';
import { workerData } from 'node:worker_threads';
import type { CoverageMapData } from 'istanbul-lib-coverage';
import { acceptAsReal } from '../../../base/fakes.ts';
import { readSource } from '../../../base/fs/files.ts';
import { noteInput, type ToolLog } from '../../../base/recorder.ts';
import { ToolInputs } from '../../../modules/inputs/tool-inputs.ts';
import type { CoveredRound, Recorded } from '../../shared/config/coverage.ts';
import type { ThreadData } from '../../shared/thread.ts';
import { splitId } from '../vite/ids.ts';
import type { Answer, ModuleQuestion, Transformed } from '../vite/questions.ts';
import { type CoveredProject, type CoveredVitest, Provider } from './provider.ts';

export interface ViteSetting {
	/** Where Vitest is installed. */
	directory: string | undefined;
	/** As Vitest's command line would give them. */
	options: object;
	/** Are given if the provider of coverage is wanted. */
	measuredRoots?: string[];
	log: ToolLog;
}

export type CoverageQuestion =
	{ hook: 'count'; recorded: Recorded } | { hook: 'report'; map: CoverageMapData; round: CoveredRound };

export type ViteQuestion = ModuleQuestion | CoverageQuestion | { hook: 'start' } | { hook: 'close' };

type Hook = (this: unknown, ...values: unknown[]) => unknown;
type HookName = 'resolveId' | 'load' | 'transform';
type Plugin = { name: string } & Partial<Record<HookName, Hook | { handler: Hook }>>;

/** The parts of the two APIs that all versions share. */
interface Vitest extends CoveredVitest {
	vite: Vite;
	projects: (CoveredProject & { name: string; vite: Vite })[];
	close(): Promise<void>;
}

interface Vite {
	config: { plugins: Plugin[] };
	environments?: Record<string, { plugins: Plugin[] }>;
	pluginContainer: {
		resolveId(id: string, importer: string, options: object): Promise<{ id: string } | null>;
		load(id: string, options: object): Promise<string | { code: string; map?: object } | null>;
		transform(code: string, id: string, options: object): Promise<{ code: string; map: { mappings?: string } | null }>;
	};
}

const { port, answered, setting } = workerData as ThreadData<ViteSetting>;
const variables = { ...process.env };
const observed = new WeakSet<Plugin>();
/** These would rewrite what our own module system handles. */
const replaced = /^(vitest:|vite:(import-analysis|import-glob|dynamic-import-vars|define|client-inject)$)/;
/** Vite's code of a measured module still leaves resolving and defines to us. */
const replacedInMeasured = /^vite:(import-analysis|dynamic-import-vars|define|client-inject)$/;
/** Vite's own plug-ins, but for those that process style sheets. */
const builtIn = /^(alias$|builtin:|vitest|vite:(?!css(-post)?$))/;
/** Every component of Vue imports this one, so each run would have to start Vite for it. */
const constantModules = /^\0plugin-vue:export-helper$/;
let started: Promise<Vitest> | undefined;
let provider: Provider | undefined;
/** Tells which of the replaced plug-ins are off for the question at hand. */
let isOff = (_name: string): boolean => true;
/** The hooks of the project's plug-ins that have given a result for the question at hand. */
const answering = new Set<HookName>();
const inputs = new ToolInputs(setting.log);
// The first recording never ends, so that the recorder stays in place.
inputs.start();
acceptAsReal();
let endRecording = inputs.start(variables);

port.on('message', async (question: ViteQuestion) => {
	const given = await answer(question).catch((error) => explain(error, question));
	endRecording('id' in question ? resolvePath(splitId(question.id)[0]) : undefined);
	endRecording = inputs.start(variables);
	port.postMessage({ ...given, lasts: given.lasts && !inputs.isLost });
	wake(1);
});
process.on('exit', () => wake(2));

function wake(state: number): void {
	Atomics.store(answered, 0, state);
	Atomics.notify(answered, 0);
}

async function answer(question: ViteQuestion): Promise<Answer> {
	if (question.hook === 'close') {
		// A start that failed has been reported.
		await (await started?.catch(() => undefined))?.close();
		Module.flushCompileCache?.();
		return { value: Number(process.exitCode ?? 0) };
	}
	started ??= start();
	const vitest = await started;
	if (question.hook === 'start') {
		const set = Object.entries(process.env).filter(([name, value]) => variables[name] !== value);
		return { value: Object.fromEntries(set) };
	}
	if (question.hook === 'count' || question.hook === 'report') {
		isOff = () => false;
		// The provider reads all sources for these, whose answers are never kept.
		endRecording();
		endRecording = () => {};
		const { hook } = question;
		return {
			value: await (hook === 'count'
				? provider?.count(question.recorded)
				: provider?.report(question.map, question.round)),
		};
	}
	const { id, side, plugins } = question;
	const project = vitest.projects.find(({ name }) => name === plugins.project);
	const vite = project?.vite ?? vitest.vite;
	for (const plugin of [...vite.config.plugins, ...(vite.environments?.[side]?.plugins ?? [])]) {
		if (plugins.names.includes(plugin.name) || !builtIn.test(plugin.name)) observe(plugin);
		else if (replaced.test(plugin.name)) makeSwitchable(plugin);
	}
	const [path, query] = splitId(id);
	const options = { ssr: side === 'ssr' };
	if (question.hook === 'measure' && !provider?.measures(path)) return { lasts: true };
	const isViteForm = question.hook === 'measure' && !question.staysModule;
	isOff = (name) =>
		isViteForm ? replacedInMeasured.test(name) : question.hook !== 'measure' || name !== 'vitest:coverage-transform';
	// A plug-in serves a part of a component from what it kept of the whole, which may have come from our cache.
	if (question.hook !== 'resolveId' && question.source !== undefined && query.includes('&type='))
		await transform(vite, path, readSource(path), options);
	answering.clear();
	if (question.hook === 'measure') answering.add('transform');
	const value = await (question.hook === 'resolveId'
		? resolve(vite, question, options)
		: isViteForm
			? provider?.compile(project ?? vitest.getRootProject(), side, id, path)
			: transform(vite, id, question.source, options));
	const isOfFile = question.hook !== 'resolveId' && (question.source !== undefined || constantModules.test(id));
	const listsFiles = isViteForm && question.source.includes('import.meta.glob');
	return { value, lasts: !listsFiles && (isOfFile || !answering.has('load')) };
}

async function start(): Promise<Vitest> {
	if (!setting.directory) throw new Error('plug-ins need Vitest. Install it: npm install --save-dev vitest');
	// The runner has read the config, and its faults are not news here.
	process.env.VITE_CONFIG_NATIVE_IGNORE_WARNING = 'true';
	// Vitest's own command does the same.
	Module.enableCompileCache?.();
	const entry = createRequire(join(setting.directory, 'package.json')).resolve('vitest/node');
	const { createVitest } = await import(pathToFileURL(entry).href);
	const unwanted = { watch: false, api: false, ui: false, typecheck: { enabled: false } };
	const coverage = { ...Object(Reflect.get(setting.options, 'coverage')), enabled: Boolean(setting.measuredRoots) };
	const vitest = await createVitest('test', { ...setting.options, ...unwanted, coverage }, { logLevel: 'error' });
	if (setting.measuredRoots) provider = await Provider.open(vitest, setting.measuredRoots);
	return vitest;
}

/** Vite's own resolver counts where ours has found nothing, since a plug-in may have changed its settings late. */
async function resolve(
	{ pluginContainer }: Vite,
	{ id, importer, found }: ModuleQuestion & { hook: 'resolveId' },
	options: object,
): Promise<string | undefined> {
	const theirs = await pluginContainer.resolveId(id, importer, options).catch((error) => {
		if (error.plugin && !error.plugin.startsWith('vite:')) throw error;
	});
	const counts = theirs && (answering.has('resolveId') || (!found && fs.existsSync(splitId(theirs.id)[0])));
	return counts ? theirs.id : undefined;
}

async function transform(
	{ pluginContainer }: Vite,
	id: string,
	source: string | undefined,
	options: object,
): Promise<Transformed | undefined> {
	const loaded = await pluginContainer.load(id, options);
	const { code = source, map = undefined } = typeof loaded === 'string' ? { code: loaded } : (loaded ?? {});
	if (code === undefined) return undefined;
	const result = await pluginContainer.transform(code, id, { ...options, inMap: map });
	if (!answering.has('load') && !answering.has('transform')) return undefined;
	return { code: result.code, map: result.map?.mappings ? JSON.stringify(result.map) : null };
}

/** Notes which hooks give a result, since a module that none has touched is left to our own compiler. */
function observe(plugin: Plugin): void {
	if (observed.has(plugin)) return;
	observed.add(plugin);
	for (const name of ['resolveId', 'load', 'transform'] as const) {
		const hook = plugin[name];
		if (!hook) continue;
		const original = typeof hook === 'function' ? hook : hook.handler;
		async function handler(this: unknown, ...values: unknown[]): Promise<unknown> {
			Reflect.set(this as object, 'addWatchFile', (path: string) => noteInput('content', resolvePath(path)));
			const result = await original.apply(this, values);
			if (result !== undefined && result !== null) answering.add(name);
			return result;
		}
		plugin[name] = typeof hook === 'function' ? handler : { ...hook, handler };
	}
}

function makeSwitchable(plugin: Plugin): void {
	const hook = plugin.transform;
	if (!hook || observed.has(plugin)) return;
	observed.add(plugin);
	const original = typeof hook === 'function' ? hook : hook.handler;
	function handler(this: unknown, ...values: unknown[]): unknown {
		return isOff(plugin.name) ? undefined : original.apply(this, values);
	}
	plugin.transform = typeof hook === 'function' ? handler : { ...hook, handler };
}

function explain(thrown: unknown, question: ViteQuestion): Answer {
	const { message = String(thrown), stack = '', plugin } = Object(thrown);
	const occasion = 'id' in question ? `on ${question.id}` : `to ${question.hook}`;
	const text = `${plugin ? `The plug-in ${plugin}` : 'Vite'} failed ${occasion}: ${message}`;
	const frames = String(stack)
		.split('\n')
		.filter((line) => /^\s+at /.test(line) && !line.includes('node_modules'));
	return { error: { message: text, stack: [`Error: ${text}`, ...frames].join('\n') } };
}
