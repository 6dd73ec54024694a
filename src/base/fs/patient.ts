// Windows refuses to replace or remove a file that is open, be it only in a virus scanner or in a process that is dying.
// These try again for a while there. Elsewhere a refusal is final.
import { constants, lstatSync, openSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type StubbornFs from 'stubborn-fs';
import { load } from '../lazy.ts';
import { asOwnWork } from '../own-work.ts';
import { isWindows } from './paths.ts';

type Retry = typeof StubbornFs.retry;

const patience = { timeout: 4000 };
const whole = { recursive: true, force: true };

/** Replaces `to`, if there is such a file. */
export function move(from: string, to: string): void {
	persist(
		() => renameSync(from, to),
		(retry) => retry.renameSync(patience)(from, to),
	);
}

export function overwrite(path: string, content: string): void {
	persist(
		() => writeFileSync(path, content),
		(retry) => retry.writeFileSync(patience)(path, content),
	);
}

/** Creates the file if it is missing, and does not empty it. */
export function openForWriting(path: string): number {
	const flags = constants.O_WRONLY | constants.O_CREAT;
	return persist(
		() => openSync(path, flags),
		(retry) => retry.openSync(patience)(path, flags),
	);
}

/** Removes a file, or a directory with all in it. Neither need exist. */
export function remove(path: string): void {
	persist(
		() => rmSync(path, whole),
		(retry) => removeHeld(path, retry.renameSync(patience)),
	);
}

/** As `remove`, for a temporary directory, which must not fail a run by staying behind. */
export function discard(path: string): void {
	try {
		remove(path);
	} catch {
		// The system clears its temporary files in the end.
	}
}

function persist<Result>(once: () => Result, again: (retry: Retry) => Result): Result {
	try {
		return once();
	} catch (error) {
		if (!isWindows) throw error;
		return asOwnWork(() => again(load<{ default: typeof StubbornFs }>('stubborn-fs').default.retry));
	}
}

/** What can be renamed is free to be removed. The `maxRetries` of `rmSync` does not wait on Windows in every Node. */
function removeHeld(path: string, renameWhenFree: (from: string, to: string) => void): void {
	const stats = lstatSync(path, { throwIfNoEntry: false });
	if (!stats) return;
	if (stats.isDirectory()) for (const name of readdirSync(path)) removeHeld(join(path, name), renameWhenFree);
	const aside = `${path}.${process.pid}.removed`;
	renameWhenFree(path, aside);
	rmSync(aside, whole);
}
