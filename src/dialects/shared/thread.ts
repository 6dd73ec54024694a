// A thread that answers one question at a time. Imports and the console cannot await, so the caller may block.
import type { MessagePort, Worker, WorkerOptions } from 'node:worker_threads';
import { load } from '../../base/lazy.ts';

/** What a thread or the runner's server replies. */
export interface Reply {
	value?: unknown;
	error?: { message: string; name?: string; stack?: string };
}

/** Throws what the reply says has been thrown. */
export function unpack<Value>({ value, error }: Reply): Value | undefined {
	if (error) throw Object.assign(new Error(error.message), error);
	return value as Value | undefined;
}

/** The thread's `workerData`. It posts each answer to the port, and then notifies `answered` of a 1. As it ends, that is a 2. */
export interface ThreadData<Setting> {
	port: MessagePort;
	answered: Int32Array;
	setting: Setting;
}

const { wait, compareExchange } = Atomics;
const ended: Reply = { error: { message: 'The thread that was to answer has ended.' } };

export class Thread<Question> {
	readonly #threads = load<typeof import('node:worker_threads')>('node:worker_threads');
	readonly #answered = new Int32Array(new SharedArrayBuffer(4));
	readonly #port: MessagePort;
	readonly #worker: Worker;
	readonly #ended: Promise<Reply>;

	constructor(script: string, setting: unknown, options: WorkerOptions) {
		const { port1, port2 } = new this.#threads.MessageChannel();
		const workerData: ThreadData<unknown> = { port: port2, answered: this.#answered, setting };
		this.#port = port1;
		this.#worker = new this.#threads.Worker(script, { ...options, workerData, transferList: [port2] });
		this.#ended = new Promise((resolve) => {
			this.#worker.on('error', (error) => resolve({ error: { message: String(error) } }));
			this.#worker.on('exit', () => resolve(ended));
		});
		this.#worker.unref();
	}

	askSync(question: Question): Reply {
		compareExchange(this.#answered, 0, 1, 0);
		this.#port.postMessage(question);
		wait(this.#answered, 0, 0);
		return this.#threads.receiveMessageOnPort(this.#port)?.message ?? ended;
	}

	ask(question: Question): Promise<Reply> {
		this.#port.postMessage(question);
		return Promise.race([new Promise<Reply>((resolve) => this.#port.once('message', resolve)), this.#ended]);
	}

	async end(): Promise<void> {
		await this.#worker.terminate();
	}
}
