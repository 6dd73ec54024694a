// All that depends on tinypool. tests/runner/tinypool.assumptions.test.ts pins what is assumed here.
import type { ChildProcess } from 'node:child_process';
import type { Tinypool } from 'tinypool';
import { bundlePath, load } from '../../base/lazy.ts';
import type { Tasks } from '../../protocol/launch.ts';
import { childBundle, isRunning, TestProcess } from './test-process.ts';

/**
 * A pool of exactly one process, which tinypool replaces when it dies.
 * One pool for each lane is what lets the runner tell which process runs which file.
 */
export class WorkerProcess {
	readonly #pool: Tinypool;
	readonly #onSpawn: (child: ChildProcess) => void;
	#current: TestProcess | undefined;
	#closed = false;

	constructor(env: NodeJS.ProcessEnv, execArgv: string[], onSpawn: (child: ChildProcess) => void) {
		this.#onSpawn = onSpawn;
		this.#pool = new (load<typeof import('tinypool')>(bundlePath('tinypool')).Tinypool)({
			runtime: 'child_process',
			filename: childBundle('worker'),
			name: 'runFiles',
			minThreads: 1,
			maxThreads: 1,
			env: env as Record<string, string>,
			execArgv,
		});
		// A death is read from the process itself, which knows the code and the signal.
		this.#pool.on('error', () => {});
		this.#attach();
	}

	/** `onReply` is told how many of the tasks were run. Neither callback hears of a death, which the process reports. */
	run(tasks: Tasks, onReply: (total: number) => void, onError: (error: Error) => void): TestProcess {
		const reply: Promise<number> = this.#pool.run(tasks);
		const worker = this.#attach() as TestProcess;
		reply.then(onReply, (error: Error) => {
			// A send to a worker that is dying fails before its exit is known.
			const isDying = !isRunning(worker.child) || 'syscall' in error;
			if (!isDying && worker.child.connected) onError(error);
		});
		return worker;
	}

	close(): void {
		this.#closed = true;
		const child = this.#current?.child;
		this.#pool.destroy().catch(() => {});
		child?.kill('SIGKILL');
	}

	#attach(): TestProcess | undefined {
		const child: ChildProcess | undefined = Reflect.get(this.#pool.threads[0] ?? {}, 'process');
		if (child && child !== this.#current?.child) {
			this.#current = new TestProcess(child);
			this.#onSpawn(child);
			// tinypool's own listener comes first, and has started the replacement by now.
			child.once('exit', () => this.#closed || this.#attach());
		}
		return this.#current;
	}
}
