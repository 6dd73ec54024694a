// Getting a worker ready for many files costs more than a quick file does. That is wasted where each file costs its worker.

/** How many workers in a row must be lost to their first file before files run apart. */
const streakNeeded = 3;
const longestPause = 32;

/** Tells the lanes when to do without reused workers for a while. Each pause in a row is twice as long as the last. */
export class Losses {
	#streak = 0;
	#pause = 0;
	#reason = '';

	/** Takes the reason why a job has cost its worker, or nothing if the worker lives on. */
	note(reason: string | undefined): void {
		this.#streak = reason === undefined ? -1 : this.#streak + 1;
		this.#reason = reason ?? '';
		this.#pause = this.#streak < streakNeeded ? 0 : Math.min(2 ** (this.#streak - streakNeeded + 2), longestPause);
	}

	get isPausing(): boolean {
		return this.#pause > 0;
	}

	/** Counts a job that runs apart, and returns what the report is to say of it. */
	spend(): string {
		this.#pause--;
		return `it got a worker of its own, since the files before it could not share one (${this.#reason})`;
	}
}
