// One of the `-j` places where jobs run, one after another: in the lane's worker, or each in a process of its own.
import { type ChildProcess, spawn } from 'node:child_process';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { isTypeScript } from '../../base/fs/files.ts';
import { overwrite } from '../../base/fs/patient.ts';
import { mergeVariables } from '../../base/variables.ts';
import { type JobSettings, type Launch, launchVariable, type Task, taskDescriptor } from '../../protocol/launch.ts';
import { BatchReader } from './batch-reader.ts';
import type { JobLog } from './job-log.ts';
import { Journal } from './journal.ts';
import { killTree, type Reaper } from './reaper.ts';
import { childBundle, isRunning, TestProcess } from './test-process.ts';
import { WorkerProcess } from './worker-process.ts';

/** A variable on Windows ends at 32,767 characters, and one on Linux at 131,072 bytes. */
const longestLaunch = 30_000;
/** Since Node 23, `node:test` prints TAP only when asked. */
const tapFlag = '--test-reporter=tap';
const preloadPath = childBundle('preload');
const preloadUrl = pathToFileURL(preloadPath).href;
const workerFlags = [
	'--experimental-vm-modules',
	'--experimental-import-meta-resolve',
	'--require',
	preloadPath,
	tapFlag,
];
/**
 * From Node 24 on, young objects may take four times the room, so garbage alone would bring a worker to its memory
 * limit. Earlier versions have this size anyway, and the flag would void the code cache of their own modules.
 */
const limitsYoungHeap =
	Number.parseInt(process.versions.node, 10) >= 24 && !/max[-_]semi[-_]space/.test(process.env.NODE_OPTIONS ?? '');
const reusedWorkerFlags = limitsYoungHeap ? [...workerFlags, '--max-semi-space-size=16'] : workerFlags;
/** V8's helper threads find no free core while each has a lane. Most other flags would void the code cache of Node's own modules. */
const withoutHelpers = ['--single-threaded-gc', '--no-concurrent-sparkplug', '--no-concurrent-recompilation'];

export class Lane {
	batch: BatchReader | undefined;
	/** Its processes can record what their jobs depend on. */
	records = false;
	readonly #env: NodeJS.ProcessEnv;
	readonly #journal: Journal;
	readonly #reaper: Reaper;
	readonly #flags: string[];
	#pool: WorkerProcess | undefined;
	#conditions: readonly string[] = [];
	#running: TestProcess | undefined;
	/** A lone worker that has no job yet. */
	#spare: ChildProcess | undefined;

	/** `isCrowded` says that there are at least as many lanes as cores. */
	constructor(thread: number, scratch: string, reaper: Reaper, isCrowded: boolean) {
		// These would make a test talk to the runner's own parent, or print TAP among its output.
		const { TINYPOOL_WORKER_ID: _id, NODE_TEST_CONTEXT: _context, TESTER_OUTPUT: _output, ...env } = process.env;
		this.#env = { ...env, TESTER_THREAD: String(thread) };
		// oxc-resolver sets this as it loads and reads it later, by when a worker's audit would have taken it away.
		if (process.versions.pnp) this.#env.OXC_RESOLVER_YARN_PNP = '1';
		this.#journal = new Journal(join(scratch, `journal-${thread}`));
		this.#reaper = reaper;
		this.#flags = isCrowded ? [...reusedWorkerFlags, ...withoutHelpers] : reusedWorkerFlags;
	}

	get isWarm(): boolean {
		return this.#pool !== undefined;
	}

	/** Tells whether the job can run here without a restart of the worker. */
	suits({ dialect }: JobSettings): boolean {
		return String(dialect?.nodeConditions ?? '') === String(this.#conditions);
	}

	/** Starts a worker with these conditions, unless one is running. */
	warm(conditions: readonly string[] = []): WorkerProcess {
		this.#useConditions(conditions);
		const flags = [...this.#flags, ...conditionFlags(conditions)];
		this.#pool ??= new WorkerProcess(this.#envWith({}), flags, (child) => this.#reaper.adopt(child));
		return this.#pool;
	}

	/** A worker stops early once the jobs prove slow, or when it dies. */
	runInWorker(logs: JobLog[], diskVersion: number): Promise<void> {
		const batch = new BatchReader(logs, () => this.#journal.read());
		const worker = this.warm(logs[0]?.assignment.settings.dialect?.nodeConditions).run(
			{ tasks: logs.map(taskOf), diskVersion },
			(total) => batch.replied(total),
			(error) => this.batch === batch && this.kill(`The worker failed: ${error.stack}`),
		);
		return this.#follow(worker, batch);
	}

	/** A worker that will get no other job starts sooner without the pool and the audit. */
	runInLoneWorker(log: JobLog): Promise<void> {
		const child = this.warmLone(log.assignment.settings.dialect?.nodeConditions);
		this.#spare = undefined;
		(child.stdio?.[taskDescriptor] as Duplex | undefined)?.end(JSON.stringify(taskOf(log)));
		return this.#runOnce(log, new TestProcess(child));
	}

	/** Starts a lone worker with these conditions, unless one is waiting. */
	warmLone(conditions: readonly string[] = []): ChildProcess {
		this.#useConditions(conditions);
		if (this.#spare && isRunning(this.#spare)) return this.#spare;
		const parameters = [...workerFlags, ...conditionFlags(conditions), childBundle('worker')];
		this.#spare = this.#spawn(parameters, this.#envWith({ isLone: true }), taskDescriptor + 1);
		for (const emitter of [this.#spare, this.#spare.stdio?.[taskDescriptor]]) emitter?.on('error', () => {});
		return this.#spare;
	}

	runInProcess(log: JobLog): Promise<void> {
		const { settings, env, nodeOptions } = log.assignment;
		const script = settings.dialect ? childBundle('dialect-script') : settings.file;
		const parameters = [...flagsFor(settings), ...nodeOptions, script];
		const child = this.#spawn(parameters, this.#envWith({ job: settings }, env), 3, settings.directories?.working);
		const own = new TestProcess(child);
		// A debugger needs to be told where to attach, and its user wants to see the output as it comes.
		if (nodeOptions.some((flag) => flag.startsWith('--inspect'))) {
			for (const stream of [child.stdout, child.stderr]) stream?.on('data', (bytes) => process.stderr.write(bytes));
			findInspector(child, (url) => log.assignment.onDebugger?.(url));
		}
		return this.#runOnce(log, own);
	}

	kill(reason: string): void {
		if (!this.batch?.current) return;
		this.batch.condemn(reason);
		if (this.#running) killTree(this.#running.child);
	}

	/** Ends the worker. The next job gets a new one. */
	cool(): void {
		this.#pool?.close();
		this.#spare?.kill('SIGKILL');
		this.#pool = this.#spare = undefined;
	}

	close(): void {
		this.cool();
		this.#journal.close();
	}

	#envWith(launch: Omit<Launch, 'journal'>, env?: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
		const text = JSON.stringify({ ...launch, records: this.records, journal: this.#journal.path });
		if (text.length <= longestLaunch) return mergeVariables(this.#env, env, { [launchVariable]: text });
		const path = `${this.#journal.path}-launch`;
		overwrite(path, text);
		return mergeVariables(this.#env, env, { [launchVariable]: path });
	}

	#useConditions(conditions: readonly string[]): void {
		if (String(conditions) !== String(this.#conditions)) this.cool();
		this.#conditions = conditions;
	}

	#spawn(parameters: string[], env: NodeJS.ProcessEnv, pipes: number, cwd?: string): ChildProcess {
		const child = spawn(process.execPath, parameters, { cwd, env, stdio: Array(pipes).fill('pipe') });
		this.#reaper.adopt(child);
		return child;
	}

	#runOnce(log: JobLog, own: TestProcess): Promise<void> {
		return this.#follow(own, new BatchReader([log], () => this.#journal.read()));
	}

	async #follow(running: TestProcess, batch: BatchReader): Promise<void> {
		this.batch = running.listener = batch;
		this.#running = running;
		await batch.done;
		if (running.hasEnded) this.#journal.skipRest();
		this.batch = running.listener = this.#running = undefined;
	}
}

/** Node names its inspector's address before any code runs. */
function findInspector({ stderr }: ChildProcess, found: (url: string) => void): void {
	let text = '';
	const read = (bytes: Buffer): void => {
		text = text.slice(-200) + bytes;
		const url = /Debugger listening on (ws:\S+)\s/.exec(text)?.[1];
		if (!url) return;
		stderr?.off('data', read);
		found(url);
	};
	stderr?.on('data', read);
}

function taskOf({ assignment: { settings, env } }: JobLog): Task {
	return { job: settings, env, execArgv: flagsFor(settings) };
}

/** Only `--import` makes Node hand a TypeScript entry point to the module hooks, and only `--require` leaves CommonJS as it is. */
function flagsFor({ file, dialect, imports = [] }: JobSettings): string[] {
	const first = isTypeScript(file) && !dialect ? ['--import', preloadUrl] : ['--require', preloadPath];
	return [
		...first,
		...imports.flatMap((specifier) => ['--import', specifier]),
		...conditionFlags(dialect?.nodeConditions),
		tapFlag,
	];
}

function conditionFlags(conditions: readonly string[] = []): string[] {
	return conditions.map((name) => `--conditions=${name}`);
}
