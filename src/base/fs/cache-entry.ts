// One file of the cache: its key, and then its content twice. V8 trusts its cached code blindly and crashes on damage,
// and comparing two copies is faster than any hash that needs no `node:crypto`.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { writeAtomically } from './cache-directory.ts';

/** Making a buffer for each entry would cost more than reading it. */
let scratch: Buffer | undefined;

/** Returns what `writeEntry` stored under the same key, if it is undamaged. The bytes last only until the next call. */
export function readEntry(path: string, key: string): Buffer | undefined {
	try {
		const descriptor = openSync(path, 'r');
		try {
			return read(descriptor, headOf(key));
		} finally {
			closeSync(descriptor);
		}
	} catch {
		// There is no entry yet.
		return undefined;
	}
}

export function writeEntry(path: string, key: string, content: Buffer): void {
	writeAtomically(path, Buffer.concat([headOf(key), content, content]));
}

function headOf(key: string): Buffer {
	return Buffer.from(`${key}\0`);
}

function read(descriptor: number, head: Buffer): Buffer | undefined {
	scratch ??= Buffer.allocUnsafeSlow(2 ** 20);
	const length = readSync(descriptor, scratch);
	const size = length < scratch.length ? length : fstatSync(descriptor).size;
	const middle = (head.length + size) / 2;
	if (middle <= head.length || !Number.isInteger(middle)) return undefined;
	if (size === length) {
		const isSound =
			!head.compare(scratch, 0, head.length) && !scratch.compare(scratch, head.length, middle, middle, size);
		return isSound ? scratch.subarray(middle, size) : undefined;
	}
	// New memory costs more than reading does, so only one copy gets any.
	const content = Buffer.allocUnsafeSlow(size - middle);
	const isWhole = readSync(descriptor, content, 0, content.length, middle) === content.length;
	const isSound = isWhole && holds(descriptor, 0, head, scratch) && holds(descriptor, head.length, content, scratch);
	return isSound ? content : undefined;
}

/** Tells whether the file has these bytes at this position. */
function holds(descriptor: number, position: number, bytes: Buffer, room: Buffer): boolean {
	for (let done = 0; done < bytes.length; ) {
		const length = readSync(descriptor, room, 0, Math.min(room.length, bytes.length - done), position + done);
		if (!length || bytes.compare(room, 0, length, done, done + length)) return false;
		done += length;
	}
	return true;
}
