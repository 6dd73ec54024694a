// Runs a test file in a worker, from its fresh module graph to the audit after it.

import timers from 'node:timers';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { isTypeScript } from '../base/fs/files.ts';
import { afterExitListeners, processInternals } from '../base/process-internals.ts';
import { writeFully } from '../base/write-fully.ts';
import { bytesPrinted, installHost, makeOutputBlocking, writeMark } from '../host/channel.ts';
import { startRecording } from '../host/recording.ts';
import { restartIn } from '../host/restart.ts';
import { openWindow } from '../host/window.ts';
import { loaderKey } from '../loader/api.ts';
import { storeBytecode } from '../loader/bytecode.ts';
import { useCacheDirectory } from '../loader/cache.ts';
import { internals } from '../loader/node/commonjs.ts';
import { mapStacks } from '../loader/node/stack-mapping.ts';
import { endOfOutput, type JobSettings, type Task } from '../protocol/launch.ts';
import { type Host, hostKey } from '../protocol/messages.ts';
import { footprint, reasonToRetire } from './audit/activity.ts';
import { audit } from './audit/audit.ts';
import { verifyFixed } from './audit/fixed.ts';
import { forgetHandles } from './audit/handles.ts';
import { withoutChanges } from './audit/pristine.ts';
import { isWatching } from './audit/properties.ts';
import { noteWarning } from './audit/warnings.ts';
import { Life, watchForDrain, windDown } from './life.ts';
import { formatOf, Graph } from './modules/graph.ts';
import { forgetTaken, keep } from './modules/kept-packages.ts';
import { forgetLibrary, keepBundles, takeDialects } from './modules/library.ts';
import { compileBody, running } from './modules/module-code.ts';
import { startsSynchronously } from './modules/pace.ts';
import { probeModule } from './modules/probe-module.ts';
import { emptyRequireCache, hookRequire } from './modules/require.ts';
import { dropSource, forgetChecks, sourceOf } from './modules/sources.ts';
import { flagsChanged, onceUntuned } from './tuning.ts';

const { setImmediate } = timers;
const { uptime } = process;
const { reallyExit } = processInternals;
const keepOwnCode = onceUntuned(keepCompiledCode);
let send: Host['send'];
let endRecording: (() => void) | undefined;
let current: Life | undefined;
let closeWindow: (() => Promise<void>) | undefined;

/** Must be called once, before the first file. */
export function prepareProcess(journal: Host['send'], isReused: boolean): void {
	send = journal;
	delete process.mainModule;
	// The audit is quicker to put a value back than to remove a property.
	for (const key of [hostKey, loaderKey]) Object.defineProperty(process, key, { configurable: true, writable: true });
	makeOutputBlocking();
	if (isReused) void [process.stdout, process.stderr];
	running.graph = new Graph(import.meta.filename);
	hookRequire();
	keepBundles();
	mapStacks(() => running.graph.state);
	afterExitListeners((isCall) => {
		if (isCall) send({ type: 'exit' });
		verifyFixed();
		endRecording?.();
	});
	watchForDrain(
		() => current,
		(reason) => send({ type: 'retired', reason }),
	);
}

/** Never returns if the process has to end with the file. */
export async function runFile({ job, env, execArgv }: Task): Promise<void> {
	const start = uptime();
	const printedBefore = bytesPrinted();
	forgetHandles();
	forgetTaken();
	forgetLibrary();
	emptyRequireCache();
	// What is taken for granted would go unrecorded.
	if (job.records) forgetChecks();
	useCacheDirectory(job.cache);
	Object.assign(process.env, env);
	if (job.directories) process.chdir(job.directories.working);
	if (env || job.directories) footprint.usedProcess = true;
	process.argv = [process.execPath, job.file];
	process.execArgv = execArgv;
	// Under a dialect, no test is the main module.
	const graph = new Graph(job.dialect ? import.meta.filename : job.file, job.coverage);
	running.graph = graph;
	if (job.bypassFinals) graph.state.startBypass({});
	Object.defineProperty(process, loaderKey, { value: graph.state, configurable: true });
	const life = new Life();
	current = life;
	const host = installHost(job, (message) => life.isOver || send(message));
	host.onWarning = noteWarning;
	host.keep = keep;
	host.compile = compileBody;
	if (isWatching) host.endFile = () => life.end(true);
	endRecording = startRecording(host, graph.state);

	host.entry = runEntry(job, graph);
	host.entry
		.catch((error: unknown) => life.isOver || crash(error))
		.then(() => {
			life.isEvaluated = true;
		});
	const ending = await life.ended;
	const { code } = ending;
	if (isWatching) await windDown(ending);
	const { mayWrite } = footprint;
	if (mayWrite) forgetChecks();
	// Marks wake the runner, so a file that cannot have printed anything goes without.
	const marked = !isWatching || footprint.usedCoreModules || bytesPrinted() !== printedBefore;
	const dirt = reasonToRetire() ?? (await closeLastWindow()) ?? (await audit()) ?? (marked ? endOutput() : undefined);
	if (dirt) retireWith(dirt, code);
	dropSource(job.file);
	// The runner may kill an idle worker as soon as it reads `end`, which would leave half an entry in the cache.
	storeCode();
	send({ type: 'end', code, marked, mayWrite, duration: (uptime() - start) * 1000 });
}

function storeCode(): void {
	keepOwnCode();
	storeBytecode(flagsChanged());
}

function retireWith(reason: string, code: number): void {
	send({ type: 'retired', reason });
	try {
		// If every file costs a worker, this is the only chance to fill the cache.
		withoutChanges(storeCode);
	} finally {
		reallyExit.call(process, code);
	}
}

async function closeLastWindow(): Promise<string | undefined> {
	const close = closeWindow;
	closeWindow = undefined;
	try {
		return void (await close?.());
	} catch (error) {
		return `its window could not be closed: ${String(error)}`;
	}
}

async function runEntry(job: JobSettings, graph: Graph): Promise<void> {
	const { file, dialect, imports = [] } = job;
	// The last file ended within `beforeExit`, so without this turn of the loop the process would exit.
	await new Promise((resolve) => setImmediate(resolve));
	if (job.probe && (!dialect || dialect.name === 'mocha')) return probeModule(job.probe, graph);
	const dialects = dialect && takeDialects();
	closeWindow = openWindow(job);
	for (const specifier of imports) await graph.import(specifier, { url: pathToFileURL('./').href });
	if (dialects) return dialects.startDialect();
	const source = sourceOf(file) ?? restartIn('process', 'the file is gone');
	if (imports.length || isTypeScript(file) || formatOf(file, source) === 'module') {
		const main = prepare(() => graph.prepare({ url: pathToFileURL(file).href, path: file }));
		if (!startsSynchronously || imports.length || isTypeScript(file) || main.awaits()) await main.evaluate();
		else await asScript(() => Promise.resolve(main.evaluate()).catch((error: unknown) => crash(error, false)));
	} else {
		await asScript(() => void internals._load(file, null, true));
	}
}

/** Node runs a script outside any promise job, so its `nextTick` callbacks come first. */
function asScript(run: () => Promise<unknown> | undefined): Promise<unknown> {
	return new Promise((resolve) =>
		setImmediate(() => {
			let result: unknown;
			try {
				result = run();
			} finally {
				resolve(result);
			}
		}),
	);
}

/** A file that cannot even be linked is left to Node, which then explains the fault in its own words. */
function prepare<Result>(action: () => Result): Result {
	try {
		return action();
	} catch (error) {
		return restartIn('process', `it cannot be loaded: ${(error as Error).message}`);
	}
}

/** Does what Node does with an error that the main module throws. */
function crash(error: unknown, fromPromise = true): void {
	const { _fatalException } = process as unknown as { _fatalException(error: unknown, fromPromise: boolean): boolean };
	if (_fatalException(error, fromPromise)) return;
	writeFully(2, `${inspect(error)}\n\nNode.js ${process.version}\n`);
	processInternals.reallyExit(Number(process.exitCode ?? 1));
}

function endOutput(): string | undefined {
	return writeMark(endOfOutput) ? undefined : 'it closed stdout or stderr';
}
