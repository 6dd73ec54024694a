import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { asOnDisk } from '../../base/fs/files.ts';
import { bundlePath } from '../../base/lazy.ts';
import { cutInOutput, endOfOutput } from '../../protocol/launch.ts';
import type { Ending } from './job-log.ts';

export interface ProcessListener {
	printed(stream: 'stdout' | 'stderr', bytes: Buffer): void;
	/** A worker has marked the end of a file's output. */
	marked(stream: 'stdout' | 'stderr'): void;
	/** What follows belongs to the next part of the same file's output. */
	cut(stream: 'stdout' | 'stderr'): void;
	/** It has exited and its output has been read, or it could not be started for the reason given. */
	ended(ending: Ending, fault?: string): void;
}

const [mark, cut] = [Buffer.from(endOfOutput), Buffer.from(cutInOutput)];
/** How long to wait for the rest of the output of a process that has exited. A grandchild may hold its pipes for ever. */
const drainLimit = 250;

/** Returns the path of a bundle as a test's `import` spells it. By another spelling, Node would load a second library. */
export function childBundle(name: string): string {
	return asOnDisk(bundlePath(name));
}

/** Tells whether the child was started and has not been seen to end. */
export function isRunning(child: ChildProcess): boolean {
	return child.pid !== undefined && child.exitCode === null && child.signalCode === null;
}

/** A child that runs tests. */
export class TestProcess {
	readonly child: ChildProcess;
	hasEnded = false;
	listener: ProcessListener | undefined;

	constructor(child: ChildProcess) {
		this.child = child;
		child.stdin?.on('error', () => {}).end();
		const flushes = [this.#read('stdout', child.stdout), this.#read('stderr', child.stderr)];
		let timer: NodeJS.Timeout | undefined;
		const end = (code: number | null, signal: string | null, fault?: string): void => {
			clearTimeout(timer);
			if (this.hasEnded) return;
			this.hasEnded = true;
			for (const flush of flushes) flush();
			this.listener?.ended({ code, signal }, fault);
		};
		// The immediate lets the loop poll the pipes once more, in case the runner itself was held up.
		child.once('exit', (code, signal) => {
			timer = setTimeout(() => setImmediate(end, code, signal), drainLimit);
		});
		child.once('close', end);
		child.on('error', (error) => {
			if (child.pid === undefined) end(null, null, `Node could not be started: ${error.message}`);
		});
	}

	/** Returns a function that takes what is left and closes the stream. */
	#read(name: 'stdout' | 'stderr', stream: Readable | null): () => void {
		let held: Buffer = Buffer.alloc(0);
		const pass = (length: number, skipped = 0): void => {
			if (length) this.listener?.printed(name, held.subarray(0, length));
			held = held.subarray(length + skipped);
		};
		stream?.unpipe();
		stream?.on('error', () => {});
		stream?.on('data', (chunk: Buffer) => {
			held = held.length ? Buffer.concat([held, chunk]) : chunk;
			for (let at = nextMark(held); at >= 0; at = nextMark(held)) {
				const isCut = cut.compare(held, at, at + cut.length) === 0;
				pass(at, mark.length);
				this.listener?.[isCut ? 'cut' : 'marked'](name);
			}
			pass(held.length - Math.max(partialMark(held, mark), partialMark(held, cut)));
		});
		stream?.resume();
		return () => {
			pass(held.length);
			stream?.destroy();
		};
	}
}

function nextMark(bytes: Buffer): number {
	const at = bytes.indexOf(cut);
	const end = bytes.subarray(0, at < 0 ? undefined : at).indexOf(mark);
	return end < 0 ? at : end;
}

/** Returns how many of the last bytes could be the beginning of a mark. */
function partialMark(bytes: Buffer, mark: Buffer): number {
	let length = Math.min(mark.length - 1, bytes.length);
	while (length > 0 && mark.compare(bytes, bytes.length - length, bytes.length, 0, length) !== 0) length--;
	return length;
}
