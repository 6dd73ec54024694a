// Getting a worker ready for many files costs more than a quick file does. That is wasted on a file that costs its worker.
import type { Records } from '../records.ts';

/** How many workers in a row must be lost to their first file before files run apart. */
const streakNeeded = 3;
const longestPause = 32;

/** Tells the lanes when to do without a reused worker: for a file that is known to cost one, and for a while after a streak. */
export class Losses {
	readonly #records: Records;
	#streak = 0;
	/** Each pause in a row is twice as long as the last. */
	#pause = 0;
	#lastReason: string | undefined;

	constructor(records: Records) {
		this.#records = records;
	}

	/** Takes the reason why a file has cost its worker, or nothing if the worker lives on. */
	note(file: string, reason: string | undefined): void {
		this.#records.noteLoss(file, reason);
		this.#streak = reason === undefined ? -1 : this.#streak + 1;
		this.#lastReason = reason;
		this.#pause = this.#streak < streakNeeded ? 0 : Math.min(2 ** (this.#streak - streakNeeded + 2), longestPause);
	}

	/** An earlier run is believed only right after a loss, so that a mended suite gets its workers back at once. */
	runsApart(file: string | undefined): boolean {
		return this.#pause > 0 || (this.#lastReason !== undefined && this.#records.of(file ?? '')?.loss !== undefined);
	}

	/** Counts a job that runs apart, and returns what the report is to say of it. */
	spend(file: string): string {
		this.#pause = Math.max(this.#pause - 1, 0);
		const known = this.#records.of(file)?.loss?.reason;
		const cause = known ? 'it could not share one the last time' : 'the files before it could not share one';
		return `it got a worker of its own, since ${cause} (${known ?? this.#lastReason})`;
	}
}
