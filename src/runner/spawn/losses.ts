// Getting a worker ready for many files costs more than a quick file does. That is wasted on a file that costs its worker.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../base/fs/cache-directory.ts';

/** How many workers in a row must be lost to their first file before files run apart. */
const streakNeeded = 3;
const longestPause = 32;

/** Tells the lanes when to do without a reused worker: for a file that is known to cost one, and for a while after a streak. */
export class Losses {
	readonly #path: string;
	/** By file, why it cost its worker when it last had one. The cache keeps this, in the order of those runs. */
	readonly #known: Map<string, string>;
	#isSaved = true;
	#streak = 0;
	/** Each pause in a row is twice as long as the last. */
	#pause = 0;
	#lastReason: string | undefined;

	constructor(cache: string) {
		this.#path = join(cache, 'losses.json');
		try {
			this.#known = new Map(JSON.parse(readFileSync(this.#path, 'utf8')));
		} catch {
			this.#known = new Map();
		}
	}

	/** The file that has gone longest without a worker comes first. */
	get files(): string[] {
		return [...this.#known.keys()];
	}

	/** Takes the reason why a file has cost its worker, or nothing if the worker lives on. */
	note(file: string, reason: string | undefined): void {
		if (this.#known.delete(file) || reason !== undefined) this.#isSaved = false;
		if (reason !== undefined) this.#known.set(file, reason);
		this.#streak = reason === undefined ? -1 : this.#streak + 1;
		this.#lastReason = reason;
		this.#pause = this.#streak < streakNeeded ? 0 : Math.min(2 ** (this.#streak - streakNeeded + 2), longestPause);
	}

	/** An earlier run is believed only right after a loss, so that a mended suite gets its workers back at once. */
	runsApart(file: string | undefined): boolean {
		return this.#pause > 0 || (this.#lastReason !== undefined && this.#known.has(file ?? ''));
	}

	/** Counts a job that runs apart, and returns what the report is to say of it. */
	spend(file: string): string {
		this.#pause = Math.max(this.#pause - 1, 0);
		const known = this.#known.get(file);
		const cause = known ? 'it could not share one the last time' : 'the files before it could not share one';
		return `it got a worker of its own, since ${cause} (${known ?? this.#lastReason})`;
	}

	save(): void {
		if (!this.#isSaved) writeAtomically(this.#path, JSON.stringify([...this.#known]));
		this.#isSaved = true;
	}
}
