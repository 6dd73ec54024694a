// Sorts what one process reports and prints into the jobs that it runs in a row.
import type { Message } from '../../protocol/messages.ts';
import type { Ending, JobLog } from './job-log.ts';
import type { ProcessListener } from './test-process.ts';

/** Messages, stdout and stderr each arrive at their own pace, so each has its own position among the jobs. */
export class BatchReader implements ProcessListener {
	readonly #logs: JobLog[];
	readonly #readMessages: () => Message[];
	readonly #positions = { messages: 0, stdout: 0, stderr: 0 };
	/** The positions of jobs that left no mark in the output. */
	readonly #silent = new Set<number>();
	#settled = 0;
	/** How many jobs the worker says that it ran, once it has. */
	#total = Number.POSITIVE_INFINITY;
	#killed = false;
	#resolve: () => void = () => {};
	/** Resolves when the process will run no more of the jobs. Those that are not settled by then have not run. */
	readonly done: Promise<void> = new Promise((resolve) => {
		this.#resolve = resolve;
	});

	constructor(logs: JobLog[], readMessages: () => Message[]) {
		this.#logs = logs;
		this.#readMessages = readMessages;
	}

	/** The job that is running, or else is next. */
	get current(): JobLog | undefined {
		return this.#logs[this.#positions.messages];
	}

	poll(): void {
		for (const message of this.#readMessages()) {
			this.current?.receive(message);
			if (message.type !== 'end') continue;
			if (!message.marked) this.#silent.add(this.#positions.messages);
			this.#logs[++this.#positions.messages]?.takeTurn();
		}
		for (const stream of ['stdout', 'stderr'] as const) {
			while (this.#silent.has(this.#positions[stream])) this.#positions[stream]++;
		}
		this.#settleUpTo(Math.min(...Object.values(this.#positions)));
		if (this.#settled >= this.#total) this.#resolve();
	}

	/** Blames the running job for the kill that follows. */
	condemn(reason: string): void {
		this.#killed = true;
		if (this.current) this.current.killedFor ??= reason;
	}

	replied(total: number): void {
		this.#total = total;
		this.poll();
	}

	printed(stream: 'stdout' | 'stderr', bytes: Buffer): void {
		this.poll();
		const log = this.#logs[this.#positions[stream]];
		log?.output.add(bytes);
		log?.parts.add(stream, bytes);
		if (stream === 'stdout') log?.stdout.add(bytes);
	}

	cut(stream: 'stdout' | 'stderr'): void {
		this.poll();
		this.#logs[this.#positions[stream]]?.parts.cut(stream);
	}

	marked(stream: 'stdout' | 'stderr'): void {
		this.poll();
		this.#positions[stream]++;
		this.poll();
	}

	ended(ending: Ending, fault?: string): void {
		this.poll();
		const { current } = this;
		const index = this.#positions.messages;
		// A job that had not begun, or that began just as the one before it was condemned, is innocent.
		const isHit = current && (current.killedFor !== undefined || (!this.#killed && (current.started || index === 0)));
		if (isHit) Object.assign(current, { ending, killedFor: current.killedFor ?? fault, processEnded: true });
		this.#settleUpTo(isHit ? index + 1 : index);
		this.#resolve();
	}

	#settleUpTo(count: number): void {
		while (this.#settled < count) this.#logs[this.#settled++]?.settle();
	}
}
