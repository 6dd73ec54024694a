// The stored form of snapshots: a header with the version, then each key with its value's lines behind `|`.

import { closeSync, openSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digest } from '../../base/digest.ts';
import { withoutFakes } from '../../base/fakes.ts';
import { findCacheDirectory, privateDirectory } from '../../base/fs/cache-directory.ts';
import { isWindows } from '../../base/fs/paths.ts';
import { remove } from '../../base/fs/patient.ts';
import { writeText } from '../../base/fs/raw.ts';
import { readOptionalText } from '../../base/fs/read-text.ts';
import { rewrite } from '../../base/fs/rewrite.ts';
import { pathFromStart } from '../../format/failure/stack.ts';

export type Snapshots = Map<string, string>;

/** A quoted title, then a number or a quoted name, then perhaps `with` and a quoted data set. */
export const keyPattern: RegExp = /^('(?:\\.|[^'\\])*') (?:\d+|'(?:\\.|[^'\\])*')(?: with ('(?:\\.|[^'\\])*'))?$/;

const formatVersion = 1;
const header = '# plain-tester snapshots, format ';
const abandonedAfter = 10_000;
const pause = 5;

export function readSnapshots(path: string): Snapshots {
	const text = readOptionalText(path);
	return text === undefined ? new Map() : parse(text, path);
}

/** Applies `change` to what the file holds now, as other jobs of the same test may have written to it. */
export function changeSnapshots(path: string, change: (snapshots: Snapshots) => void): Snapshots {
	return withoutFakes(() => {
		// A process that is killed leaves these two behind, so they are kept out of the project.
		const name = `${digest(path)}.snap`;
		const [lockPath, draft] = [join(privateDirectory(), name), join(findCacheDirectory(dirname(path)), `${name}.new`)];
		closeSync(lock(lockPath));
		try {
			const snapshots = readSnapshots(path);
			change(snapshots);
			if (snapshots.size) replace(path, draft, serialize(snapshots));
			else remove(path);
			return snapshots;
		} finally {
			remove(lockPath);
		}
	});
}

function replace(path: string, draft: string, text: string): void {
	try {
		writeText(draft, text);
		renameSync(draft, path);
	} catch {
		// The cache lies on another disk, or the file is open. If the fault is another, this tells it.
		remove(draft);
		rewrite(path, () => text);
	}
}

function parse(text: string, path: string): Snapshots {
	const lines = text.split(/\r\n?|\n/).map((line) => line.trim());
	const damaged = (index: number, reason: string): Error =>
		new Error(
			`The snapshot file ${pathFromStart(path)} is damaged at line ${index + 1}: ${reason}. ` +
				'Mend it or restore it, or delete it and run the test again.',
		);

	const first = Math.max(lines.findIndex(Boolean), 0);
	const version = lines[first]?.startsWith(header) ? Number(lines[first].slice(header.length)) : Number.NaN;
	if (version > formatVersion) {
		throw new Error(
			`The snapshot file ${pathFromStart(path)} has format ${version}, and this plain-tester reads only format ${formatVersion}. Upgrade plain-tester.`,
		);
	}
	if (version !== formatVersion) throw damaged(first, `it should begin with "${header}${formatVersion}"`);

	const bodies = new Map<string, string[]>();
	let body: string[] | undefined;
	let keyIndex = 0;
	for (const [index, line] of lines.entries()) {
		if (index <= first || !line) continue;
		if (body && (line === '|' || line.startsWith('| '))) {
			body.push(line.slice(2));
			continue;
		}
		if (/^(<{7}|={7}|>{7})/.test(line)) throw damaged(index, 'a merge conflict is unresolved');
		if (!keyPattern.test(line)) throw damaged(index, 'this is neither the key of a snapshot nor a line of one');
		if (bodies.has(line)) throw damaged(index, 'this key stands there twice');
		if (body?.length === 0) break;
		body = [];
		keyIndex = index;
		bodies.set(line, body);
	}
	if (body?.length === 0) throw damaged(keyIndex, 'this key has no value');
	return new Map(Array.from(bodies, ([key, value]) => [key, value.join('\n')]));
}

function serialize(snapshots: Snapshots): string {
	const sortable = (key: string): string => key.replace(/\d+/g, (digits) => digits.padStart(10, '0')) + key;
	const entries = Array.from(snapshots, ([key, value]) => ({ order: sortable(key), key, value }))
		.sort((left, right) => (left.order < right.order ? -1 : 1))
		.map(({ key, value }) => `\n${key}\n${value.replace(/^(?=(.?))/gm, (_, next) => (next ? '| ' : '|'))}\n`);
	return `${header}${formatVersion}\n${entries.join('')}`;
}

function lock(path: string): number {
	const sleeper = new Int32Array(new SharedArrayBuffer(4));
	let holder: number | undefined;
	for (let waited = 0; ; waited += pause) {
		try {
			return openSync(path, 'wx');
		} catch (error) {
			const { code } = error as NodeJS.ErrnoException;
			// Windows refuses a name whose file is still being removed.
			const isBusy = code === 'EEXIST' || (code === 'EPERM' && isWindows && waited < 1000);
			if (!isBusy)
				throw new Error(`The snapshot file cannot be written, as ${pathFromStart(path)} cannot be made (${code}).`);
		}
		// Only a lock that stays the same for long is taken for that of a killed process. No clock is asked: it may be faked.
		const stamp = statSync(path, { throwIfNoEntry: false })?.ctimeMs;
		if (stamp !== holder) [holder, waited] = [stamp, 0];
		if (waited >= abandonedAfter) remove(path);
		Atomics.wait(sleeper, 0, 0, pause);
	}
}
