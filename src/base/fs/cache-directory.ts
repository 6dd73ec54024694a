import { accessSync, constants, existsSync, lstatSync, mkdirSync, mkdtempSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { load } from '../lazy.ts';
import { upwardFrom } from './paths.ts';
import { discard, move, remove } from './patient.ts';

/** Returns the nearest `node_modules/.cache/plain-tester`, or else a directory that only this user can enter. */
export function findCacheDirectory(from: string): string {
	const modules = upwardFrom(from)
		.map((directory) => join(directory, 'node_modules'))
		.find((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory());
	const cache = modules && join(modules, '.cache', 'plain-tester');
	return cache && isWritable(cache) ? cache : privateDirectory();
}

/** Returns a directory that all of this user's processes agree on. Cached code is run, so nobody else may own it. */
export function privateDirectory(): string {
	const user = process.getuid?.();
	const directory = join(load<typeof import('node:os')>('node:os').tmpdir(), `plain-tester-${user ?? 'user'}`);
	if (isWritable(directory, 0o700)) {
		const stats = lstatSync(directory);
		if (stats.isDirectory() && (user === undefined || (stats.uid === user && !(stats.mode & 0o077)))) return directory;
	}
	return mkdtempSync(`${directory}-`);
}

function isWritable(directory: string, mode?: number): boolean {
	try {
		mkdirSync(directory, { recursive: true, mode });
		accessSync(directory, constants.W_OK);
		return true;
	} catch {
		return false;
	}
}

/** Writes a file that others may be reading or writing at the same moment, and gives up quietly. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
	const temporary = `${path}.${process.pid}-${Math.random().toString(36).slice(2)}`;
	try {
		if (!existsSync(dirname(path))) mkdirSync(dirname(path), { recursive: true });
		writeFileSync(temporary, content);
		// Renaming over a file makes ext4 wait for the disk, and a moment without the entry harms nobody.
		if (existsSync(path)) remove(path);
		move(temporary, path);
	} catch {
		discard(temporary);
	}
}
