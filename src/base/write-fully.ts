import fs from 'node:fs';
import { onRealDisk } from './fakes.ts';

const { writeSync } = fs;
const { byteLength, from } = Buffer;
const { wait } = Atomics;

/** Writes all of the text before it returns, even to a full pipe, and even if a test has faked `fs`. */
export function writeFully(descriptor: number, text: string): void {
	let written = attempt(() => writeSync(descriptor, text));
	if (written === byteLength(text)) return;
	const bytes = from(text);
	while (written < bytes.length) written += attempt(() => writeSync(descriptor, bytes, written));
}

function attempt(write: () => number): number {
	try {
		return onRealDisk(write);
	} catch (error) {
		if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
		wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
		return 0;
	}
}
