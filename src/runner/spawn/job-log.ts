// What the runner learns about one job while its process runs.

import { now } from '../../base/natives.ts';
import type { Recording } from '../../protocol/inputs.ts';
import { batchTime, type JobSettings } from '../../protocol/launch.ts';
import { lingerLimit, type Message, spinAllowance } from '../../protocol/messages.ts';
import type { TestResult } from '../../protocol/results.ts';
import { Capture } from './capture.ts';
import { OutputParts } from './output-parts.ts';

/** Of stdout, twice this much is kept for TAP and `@outputMatch`. */
export const stdoutLimit: number = 16 * 2 ** 20;
const shownLimit = 10_000;
/** Starting Node on a busy machine is not the test's fault. */
const startAllowance = 20_000;

export interface Ending {
	code: number | null;
	signal: string | null;
}

/** A `result` comes once it has its output. */
export type Progress = Extract<Message, { type: 'outline' | 'started' | 'result' }>;

export interface Assignment {
	settings: JobSettings;
	env?: Record<string, string>;
	/** Flags for Node, which only a process of its own can be given. */
	nodeOptions: string[];
	ownProcess: boolean;
	/** Milliseconds for each test and for the script around them; 0 is no limit. */
	timeout: number;
	/** A worker may run the next job without waiting for this one to be judged. */
	batchable: boolean;
	onStart(): void;
	onProgress?(progress: Progress): void;
	/** Gets the address at which the job's process waits for a debugger. */
	onDebugger?(url: string): void;
}

export class JobLog {
	readonly assignment: Assignment;
	readonly results: TestResult[] = [];
	readonly notices: string[] = [];
	readonly stdout: Capture = new Capture(stdoutLimit);
	/** Both streams, for people to read. */
	readonly output: Capture = new Capture(shownLimit);
	readonly parts: OutputParts;
	/** What was printed outside the tests, once one has got its own output. */
	outerOutput?: string;
	readonly planned: Pick<TestResult, 'id' | 'title' | 'declaredIn'>[] = [];
	readonly heldLocks: string[] = [];
	started = false;
	usesLibrary = false;
	usesNodeTest = false;
	calledExit = false;
	/** The title of the running test, or '' for the script around the tests. */
	running = '';
	/** The milliseconds that what is running has; 0 is no limit. */
	limit: number;
	awaitedLock?: string;
	verdict?: number;
	methods?: string[];
	dependencies?: string[];
	recording?: Recording;
	retired?: string;
	restart?: Extract<Message, { type: 'restart' }>;
	/** Why the runner killed it, or could not start it. */
	killedFor?: string;
	ending: Ending = { code: null, signal: null };
	/** The process ended with this job, as opposed to a worker that goes on. */
	processEnded = false;
	/** Only a worker can tell that a file had no way to the disk. */
	mayWrite = true;
	/** Milliseconds. */
	duration: number | undefined;
	readonly #onSettled: (log: JobLog) => void;
	#startedAt = now();
	#deadline: number | undefined;

	constructor(assignment: Assignment, onSettled: (log: JobLog) => void) {
		this.assignment = assignment;
		this.limit = assignment.timeout;
		this.#onSettled = onSettled;
		this.parts = new OutputParts(shownLimit, assignment.settings.events === true);
		this.parts.onWhole = (result): void => assignment.onProgress?.({ type: 'result', result });
	}

	/** Notes that the job before it in the batch has ended. */
	takeTurn(): void {
		this.#startedAt = now();
	}

	/** All that it reported and printed has been read. */
	settle(): void {
		this.duration ??= now() - this.#startedAt;
		this.outerOutput = this.parts.finish();
		this.#onSettled(this);
	}

	receive(message: Message): void {
		const { timeout } = this.assignment;
		const ownLimit = message.type === 'test' ? message.limit : undefined;
		if (message.type === 'test' || message.type === 'result' || message.type === 'lock') {
			this.limit = ownLimit ?? timeout;
			// The harness ends a test that waits, so this is only for one that spins.
			this.#deadline = now() + this.limit + (ownLimit ? spinAllowance : 0);
		}
		switch (message.type) {
			case 'library':
				this.usesLibrary = true;
				break;
			case 'plan':
				for (const test of message.tests) this.planned.push(test);
				break;
			case 'test':
				if (!this.started) this.assignment.onStart();
				this.started = true;
				this.running = message.title;
				break;
			case 'result':
				this.results.push(message.result);
				this.parts.claim(message.part, message.result);
				this.running = '';
				break;
			case 'outline':
			case 'started':
				this.assignment.onProgress?.(message);
				break;
			case 'lock':
				this.awaitedLock = message.held ? undefined : message.name;
				if (message.held) this.heldLocks.push(message.name);
				break;
			case 'idle':
				// The file itself can say what keeps it alive, given the time.
				this.#deadline = now() + Math.max(timeout, lingerLimit + 2000);
				this.limit = timeout;
				this.running = '';
				break;
			case 'exit':
				this.calledExit = true;
				break;
			case 'methods':
				this.methods = [...(this.methods ?? []), ...message.names];
				break;
			case 'notice':
				this.notices.push(message.text);
				break;
			case 'dependencies':
				this.dependencies = message.files;
				break;
			case 'recording':
				this.recording = message.recording;
				break;
			case 'verdict':
				this.verdict = message.code;
				this.usesNodeTest = message.nodeTest === true;
				break;
			case 'retired':
				this.retired ??= message.reason;
				break;
			case 'end':
				this.ending = { code: message.code, signal: null };
				this.duration = message.duration;
				this.mayWrite = message.mayWrite;
				break;
			case 'restart':
				this.restart = message;
		}
	}

	/** A dialect's file may be waiting for the runner's plug-ins meanwhile, which more lanes would not hasten. */
	get isLoading(): boolean {
		return !this.started || (this.assignment.settings.dialect !== undefined && !this.running && !this.results.length);
	}

	get isQuick(): boolean {
		return !this.processEnded && this.duration !== undefined && this.duration < batchTime / 2;
	}

	get isOverdue(): boolean {
		this.#deadline ??= now() + this.limit + startAllowance;
		return this.limit > 0 && this.awaitedLock === undefined && now() > this.#deadline;
	}
}
