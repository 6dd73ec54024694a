import fs from 'node:fs';
import { onRealDisk } from '../fakes.ts';

// A test may fake `fs`, and Node's own readFileSync and writeFileSync would call the fakes.
const { closeSync, fstatSync, openSync, readSync, writeSync } = fs;

export function readBytes(path: string | URL): Buffer {
	return withFile(path, 'r', (descriptor) => {
		const bytes = Buffer.allocUnsafe(fstatSync(descriptor).size);
		let length = 0;
		for (let count = 1; count > 0 && length < bytes.length; length += count) {
			count = readSync(descriptor, bytes, length, bytes.length - length, null);
		}
		return bytes.subarray(0, length);
	});
}

export function writeText(path: string, text: string): void {
	writeBytes(path, Buffer.from(text));
}

export function writeBytes(path: string, bytes: Uint8Array): void {
	withFile(path, 'w', (descriptor) => {
		for (let written = 0; written < bytes.length; ) written += writeSync(descriptor, bytes, written);
	});
}

function withFile<Result>(path: string | URL, flags: string, use: (descriptor: number) => Result): Result {
	return onRealDisk(() => {
		const descriptor = openSync(path, flags);
		try {
			return use(descriptor);
		} finally {
			closeSync(descriptor);
		}
	});
}
