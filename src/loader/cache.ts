// Compiled code on disk. Whatever goes wrong here costs only time.

import { sep } from 'node:path';
import { digest } from '../base/digest.ts';
import { withoutFakes } from '../base/fakes.ts';
import { findCacheDirectory } from '../base/fs/cache-directory.ts';
import { readEntry, writeEntry } from '../base/fs/cache-entry.ts';

export interface Entry {
	read(): Buffer | undefined;
	write(content: Buffer): void;
}

/** A digest of the loader's source and of package.json, which the build fills in. */
declare const loaderVersion: string;

const { parse, stringify } = JSON;
const startDirectory = process.cwd();
let directory: string | undefined;

export function useCacheDirectory(path: string | undefined): void {
	directory = path;
}

/** Returns what `produce` returned for the same name and input before, or else calls it. */
export function cached<Value>(name: string, input: string, produce: () => Value): Value {
	const entry = cacheEntry(name, input);
	const stored = entry.read();
	if (stored) return parse(stored.toString());
	const value = produce();
	entry.write(Buffer.from(stringify(value)));
	return value;
}

/** An entry holds its whole input, so no two inputs can collide, and an edited file replaces its own entry. */
export function cacheEntry(name: string, input: string): Entry {
	try {
		directory ??= withoutFakes(() => findCacheDirectory(startDirectory));
	} catch {
		return { read: () => undefined, write: () => {} };
	}
	const path = `${directory}${sep}code${sep}${digest(name)}`;
	const key = `${loaderVersion} ${input.length} ${name}\n${input}`;
	return { read: () => readEntry(path, key), write: (content) => writeEntry(path, key, content) };
}
