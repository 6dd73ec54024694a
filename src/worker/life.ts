// How a file ends in a worker: its event loop runs empty, or it asks to end at once. Either way nothing of it runs on.
import asyncHooks from 'node:async_hooks';
import timers from 'node:timers';
import { inspect } from 'node:util';
import type { Worker } from 'node:worker_threads';
import { callSites } from '../base/call-sites.ts';
import { isWindows } from '../base/fs/paths.ts';
import { type Emit, processInternals } from '../base/process-internals.ts';
import { writeFully } from '../base/write-fully.ts';
import { harnessListener } from '../protocol/messages.ts';
import { retire } from './audit/activity.ts';
import { closeConnections } from './audit/fetch.ts';
import { closeHandles, closeWeakHandles, hasWeakHandles, noteThread } from './audit/handles.ts';
import { cancelTimers, listenForTimers, ownTimer } from './audit/timers.ts';

const { executionAsyncId } = asyncHooks;
const { setImmediate, setInterval, clearInterval } = timers;
const { Promise: NativePromise, queueMicrotask } = globalThis;
const { getActiveResourcesInfo, nextTick } = process;
const { reallyExit, emit: nodeEmit } = processInternals;
const { _getActiveRequests } = process as NodeJS.Process & { _getActiveRequests(): object[] };
/** How often to close what a file has left, and the milliseconds between. Waiting longer would cost more than a new worker. */
const [mostSweeps, sweepInterval] = [125, 2];

export interface Ending {
	code: number;
	/** Nothing but the harness has run since the event loop was last empty. */
	isQuiet: boolean;
	isForced: boolean;
}

/** The file that is running. */
export class Life {
	/** Its top level has run to the end. */
	isEvaluated = false;
	/** It has been left to end with the process. */
	isLast = false;
	isOver = false;
	hasExited = false;
	readonly ended: Promise<Ending>;
	#resolve: (ending: Ending) => void = () => {};

	constructor() {
		this.ended = new Promise((resolve) => {
			this.#resolve = resolve;
		});
	}

	/** Emits `exit`, as Node does at the end of a process. */
	end(isForced: boolean): void {
		if (this.hasExited) return;
		this.hasExited = true;
		const isQuiet = !isForced && process.listeners('exit').every((listener) => harnessListener in listener);
		emitExit();
		const conclude = (): void => {
			// Only Windows keeps more than a byte of it.
			const code = isWindows ? Number(process.exitCode ?? 0) >>> 0 : Number(process.exitCode ?? 0) & 0xff;
			this.isOver = true;
			if (!isQuiet) deafen(code);
			this.#resolve({ code, isQuiet, isForced });
		};
		// Unlike `process.exit()`, an empty event loop still lets the listeners' promise jobs run, and fail.
		if (isQuiet || isForced) conclude();
		else afterRejections(conclude);
	}
}

/** Calls `action` once the promise jobs that are due have run and their rejections are handled, before the event loop turns. */
function afterRejections(action: () => void): void {
	const marker = new Error('The file has ended.');
	const reject = (): void => {
		const { emit } = processInternals;
		processInternals.emit = function (this: unknown, event, ...values): boolean {
			if (values[0] !== marker) return emit.call(this, event, ...values);
			// Node reports rejections in their order, so this one is the last.
			if (event === 'unhandledRejection') action();
			return true;
		};
		void NativePromise.reject(marker);
	};
	queueMicrotask(() => {
		// A process that is exiting takes no ticks.
		processInternals._exiting = false;
		nextTick(reject);
		processInternals._exiting = true;
	});
}

/**
 * A file is over when the event loop runs empty. If its top level is still waiting, `giveUp` is told so, and the process simply
 * ends as the script would.
 */
export function watchForDrain(current: () => Life | undefined, giveUp: (reason: string) => void): void {
	const { emit } = processInternals;
	let confirmed = false;
	const expire = (): void => {
		confirmed = false;
	};
	const confirm = (): unknown =>
		setImmediate(() => {
			confirmed = true;
			ownTimer(() => setImmediate(expire).unref());
		});
	processInternals.emit = function (this: unknown, event, ...values): boolean {
		const life = current();
		if (event === 'worker') noteThread(values[0] as Worker);
		// This is Node's exit code for a top-level await that never settled.
		if (event === 'exit' && life?.isLast && !life.isEvaluated) process.exitCode ??= 13;
		if (event !== 'beforeExit' || !life || life.hasExited) return emit.call(this, event, ...values);
		if (!life.isEvaluated) {
			life.isLast = true;
			giveUp('its top-level await never settled');
			return emit.call(this, event, ...values);
		}
		// A test may emit the event itself. Node emits it again after one more turn of the loop, and outside any callback.
		if (confirmed && executionAsyncId() === 0) {
			confirmed = false;
			life.end(false);
		} else if (process.listenerCount('beforeExit')) {
			const before = getActiveResourcesInfo().length;
			// The listeners may start something, also in promise jobs, and are then to be called again after it.
			const confirmIfIdle = (): unknown => getActiveResourcesInfo().length > before || confirm();
			if (isFromNode()) queueMicrotask(() => nextTick(confirmIfIdle));
			return emit.call(this, event, ...values);
		} else {
			confirm();
		}
		return false;
	};
}

/** When Node emits an event of the process by itself, the stack begins at a method of `process`. */
function isFromNode(): boolean {
	const first = callSites(100).findLast((site) => site.getFileName() !== 'node:internal/async_hooks');
	// Timers and ticks begin at such a method too, but at one of Node's own.
	return first?.getTypeName() === 'process' && !first.getFileName()?.startsWith('node:');
}

function emitExit(): void {
	processInternals._exiting = true;
	try {
		processInternals.emit('exit', Number(process.exitCode ?? 0));
	} catch (error) {
		writeFully(2, `${inspect(error)}\n\nNode.js ${process.version}\n`);
		process.exitCode ||= 1;
	}
}

let onEmpty: (() => void) | undefined;

/** What is left of the file can no longer hear of errors and signals, or change its exit code. The audit undoes this. */
function deafen(code: number): void {
	const emit: Emit = (event, ...values) => {
		if (event === 'beforeExit') onEmpty?.();
		if (event === 'worker') noteThread(values[0] as Worker);
		return event === 'newListener' || event === 'removeListener' ? nodeEmit.call(process, event, ...values) : true;
	};
	Object.assign(processInternals, { emit, reallyExit: () => reallyExit.call(process, code) });
}

/** Ends all that the file has left running, and waits until it has stopped. */
export async function windDown({ code, isQuiet, isForced }: Ending): Promise<void> {
	processInternals._exiting = false;
	if (isQuiet && !hasWeakHandles()) return;
	if (isQuiet) deafen(code);
	// A request cannot be called off. One that an exit listener has made must never be answered.
	if (!isForced && _getActiveRequests().length) return retire('an exit listener starts asynchronous work');

	const sweep = (): void => {
		cancelTimers();
		try {
			if (isForced) closeHandles();
			else closeWeakHandles();
		} catch (error) {
			retire(`what it left open could not be closed: ${String(error)}`);
		}
	};
	closeConnections();
	sweep();
	listenForTimers(() => nextTick(cancelTimers));
	let sweeps = 0;
	let clock: NodeJS.Timeout | undefined;
	await new NativePromise<void>((resolve) => {
		onEmpty = resolve;
		const tick = (): void => {
			if (sweeps++ < mostSweeps) sweep();
			else resolve(retire('what it left running does not stop'));
		};
		clock = ownTimer(() => setInterval(tick, sweepInterval).unref());
		// Node emits `beforeExit` again only after another turn.
		ownTimer(() => setImmediate(sweep));
	});
	clearInterval(clock);
	listenForTimers(undefined);
	onEmpty = undefined;
}
