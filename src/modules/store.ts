// What is kept from one test file to the next, for as long as the disk gives no reason to doubt it.

import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { readSource, stampOf } from '../base/fs/files.ts';
import { isInside, isInstalled, upwardFrom } from '../base/fs/paths.ts';
import { currentRecorder, type Input, noteInput, unrecorded } from '../base/recorder.ts';
import { currentLoader } from '../loader/api.ts';

/** A file or a directory that decided a value, with the stamp that it had. It is plain data, fit for the cache. */
export type Witness = [path: string, stamp: string | null];

interface Kept<Value> {
	value: Value;
	witnesses: Witness[];
	/** What was recorded as it was made, which counts for each file that uses it. */
	inputs?: Set<Input>;
}

/** `read` names a witness, and tells whether that path exists. */
type Make<Value> = (read: (path: string) => boolean, stale: Value | undefined) => Value;

export function witnessOf(path: string): Witness {
	return [path, stampOf(path) ?? null];
}

/** A witness that was too new to have a stamp never holds. */
export function allHold(witnesses: readonly Witness[], stampNow: typeof stampOf = stampOf): boolean {
	return witnesses.every(([path, stamp]) => stamp !== null && stamp === stampNow(path));
}

/** One for each distinct configuration, since a worker serves all projects. */
const tables = new Map<string, Map<string, Kept<unknown>>>();

/** Make one for each test file or round: it looks at a directory only once, until `recheck()`. */
export class Store {
	readonly #table: Map<string, Kept<unknown>>;
	readonly #testFile: string | undefined;
	readonly #directories = new Map<string, string | undefined>();

	/** `configuration` must hold all that the values depend on, besides the disk. Stores with the same one share them. */
	constructor(configuration: string, testFile?: string) {
		this.#table = tables.get(configuration) ?? new Map();
		this.#testFile = testFile;
		tables.set(configuration, this.#table);
	}

	/** Returns what `make` made, unless a path that it passed to `read` has changed since. It gets the value that has expired. */
	remember<Value>(key: string, make: Make<Value>): Value {
		return this.#keep(key, make).value;
	}

	/** Returns the value without asking the disk. */
	peek<Value>(key: string): Value | undefined {
		return this.#table.get(key)?.value as Value | undefined;
	}

	forget(key: string): void {
		this.#table.delete(key);
	}

	/** Keeps what only installing a package could change. */
	fact<Value>(key: string, find: () => Value): Value {
		return this.remember(key, find);
	}

	/** As `remember`, for what is made of a file's text. `otherwise` stands in if there is no such file. */
	ofFile<Value>(key: string, path: string, make: (source: string) => Value, otherwise?: () => Value): Value {
		const made = this.remember<[Value] | undefined>(key, (read) => {
			if (read(path) || !otherwise) return [make(readSource(path))];
			noteInput('kind', path);
			return undefined;
		});
		if (!made) return otherwise?.() as Value;
		// A test file is seldom loaded twice, so keeping it would only fill the memory.
		if (path === this.#testFile) this.forget(key);
		currentLoader()?.noteLoaded(path);
		return made[0];
	}

	/**
	 * Returns where `find` found `specifier` from `directory`, unless a file has since appeared or vanished where it would
	 * matter. `kind` tells apart the rules of resolving. A failure is not kept. A value that is no path needs `pathOf`.
	 */
	resolution<Value = string | undefined>(
		kind: string,
		specifier: string,
		directory: string,
		find: (isStale: boolean) => Value,
		pathOf: (value: Value) => string | undefined = String,
	): Value {
		if (!isInstalled(directory)) noteInput('import', specifier);
		const key = `${kind}\0${directory}\0${specifier}`;
		const known = this.#table.get(key) as Kept<Value> | undefined;
		if (known && allHold(known.witnesses, this.#stampOfDirectory)) return known.value;
		const value = find(known !== undefined);
		if (value === undefined) return value;
		const places = new Set(decidingPlaces(specifier, directory, pathOf(value)));
		this.#table.set(key, { value, witnesses: [...places].map((path) => [path, this.#stampOfDirectory(path) ?? null]) });
		return value;
	}

	recheck(): void {
		this.#directories.clear();
	}

	#keep<Value>(key: string, make: Make<Value>): Kept<Value> {
		const known = this.#table.get(key) as Kept<Value> | undefined;
		const recorder = currentRecorder();
		if (known && unrecorded(() => allHold(known.witnesses))) {
			recorder?.replay(known.inputs ?? []);
			return known;
		}
		const witnesses: Witness[] = [];
		const read = (path: string): boolean => {
			witnesses.push(unrecorded(() => witnessOf(path)));
			return witnesses.at(-1)?.[1] !== '';
		};
		const inputs = recorder && new Set<Input>();
		const end = inputs && recorder.capture(inputs);
		try {
			const kept = { value: make(read, known?.value), witnesses, inputs };
			this.#table.set(key, kept);
			return kept;
		} finally {
			end?.();
		}
	}

	readonly #stampOfDirectory = (path: string): string | undefined => {
		if (!this.#directories.has(path))
			this.#directories.set(
				path,
				unrecorded(() => stampOf(path)),
			);
		return this.#directories.get(path);
	};
}

/** Returns the directories in which a new entry, or the loss of one, could change the outcome. */
function decidingPlaces(specifier: string, directory: string, found = ''): string[] {
	const places = specifier.startsWith('.') ? [dirname(resolve(directory, specifier))] : [];
	if (!isAbsolute(found)) return places;
	places.push(dirname(found));
	// A file beside a directory wins over the index in it.
	if (/[\\/]index\.\w+$/.test(found)) places.push(dirname(dirname(found)));
	if (specifier.startsWith('.')) return places;
	// A package of that name in a nearer node_modules would win.
	const scope = /^@[^/]+/.exec(specifier)?.[0] ?? '';
	for (const above of upwardFrom(directory)) {
		if (basename(above) !== 'node_modules') places.push(join(above, 'node_modules', scope));
		if (isInside(found, above)) break;
	}
	return places;
}
