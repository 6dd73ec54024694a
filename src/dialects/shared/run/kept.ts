// What a worker keeps from one test file to the next, for as long as the disk gives no reason to doubt it.

import { dirname } from 'node:path';
import { readSource, stampOf } from '../../../base/fs/files.ts';
import { forEachFile } from '../../../base/per-file.ts';
import { settings } from '../../../context/settings.ts';
import { noteLoaded } from './module-function.ts';

interface Kept<Value> {
	value: Value;
	/** The files and directories that decided the value, each with its stamp. */
	witnesses: [path: string, stamp: string | undefined][];
}

/** One for each distinct configuration, since a worker serves all projects. */
const stores = new Map<string, Map<string, Kept<unknown>>>();
let directoryStamps: Map<string, string | undefined>;
forEachFile(() => {
	directoryStamps = new Map();
});

export class Keeper {
	readonly #store: Map<string, Kept<unknown>>;

	/** `configuration` must hold all that the values depend on, besides the disk. */
	constructor(configuration: string) {
		this.#store = stores.get(configuration) ?? new Map();
		stores.set(configuration, this.#store);
	}

	/**
	 * Returns what `make` made of the file's text, unless the file has changed since, or another that `make` says it has
	 * read. `otherwise` stands in if there is no such file.
	 */
	ofFile<Value>(
		key: string,
		path: string,
		make: (source: string, read: (path: string) => void) => Value,
		otherwise?: () => Value,
	): Value {
		const stamp = stampOf(path);
		if (stamp === '' && otherwise) return otherwise();
		let kept = this.#store.get(key) as Kept<Value> | undefined;
		if (!kept?.witnesses.every(([file, was]) => was && was === (file === path ? stamp : stampOf(file)))) {
			const witnesses: Kept<Value>['witnesses'] = [[path, stamp]];
			kept = { value: make(readSource(path), (other) => witnesses.push([other, stampOf(other)])), witnesses };
			// A test file is seldom loaded twice, so keeping it would only fill the memory.
			if (path !== settings.file) this.#store.set(key, kept);
		}
		for (const [file] of kept.witnesses) noteLoaded(file);
		return kept.value;
	}

	/** Keeps what only installing a package could change. */
	fact<Value>(key: string, find: () => Value): Value {
		if (!this.#store.has(key)) this.#store.set(key, { value: find(), witnesses: [] });
		return this.#store.get(key)?.value as Value;
	}

	/** Returns the file that `find` found, unless one has since appeared or vanished beside it. Failures are not kept. */
	resolution(key: string, find: () => string | undefined): string | undefined {
		const known = this.#store.get(key) as Kept<string> | undefined;
		if (known?.witnesses.every(([path, stamp]) => stamp !== undefined && stampOfDirectory(path) === stamp)) {
			return known.value;
		}
		const value = find();
		if (value === undefined) return undefined;
		// A file beside a directory wins over the index in it.
		const directories = /[\\/]index\.\w+$/.test(value) ? [dirname(value), dirname(dirname(value))] : [dirname(value)];
		this.#store.set(key, { value, witnesses: directories.map((path) => [path, stampOfDirectory(path)]) });
		return value;
	}
}

function stampOfDirectory(path: string): string | undefined {
	if (!directoryStamps.has(path)) directoryStamps.set(path, stampOf(path));
	return directoryStamps.get(path);
}
