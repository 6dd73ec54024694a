// One file of the cache: its key, and then its content twice. V8 trusts its cached code blindly and crashes on damage,
// and comparing two copies is faster than any hash that needs no `node:crypto`.

import { withoutFakes } from '../fakes.ts';
import { unrecorded } from '../recorder.ts';
import { writeAtomically } from './cache-directory.ts';
import { readBytes } from './raw.ts';

/** Returns what `writeEntry` stored under the same key, if it is undamaged. */
export function readEntry(path: string, key: string): Buffer | undefined {
	try {
		const [bytes, head] = [unrecorded(() => readBytes(path)), headOf(key)];
		const middle = (head.length + bytes.length) >> 1;
		const content = bytes.subarray(middle);
		const isSound = head.equals(bytes.subarray(0, head.length)) && content.equals(bytes.subarray(head.length, middle));
		return isSound && content.length ? content : undefined;
	} catch {
		// There is no entry yet.
		return undefined;
	}
}

export function writeEntry(path: string, key: string, content: Buffer): void {
	withoutFakes(() => unrecorded(() => writeAtomically(path, Buffer.concat([headOf(key), content, content]))));
}

function headOf(key: string): Buffer {
	return Buffer.from(`${key}\0`);
}
