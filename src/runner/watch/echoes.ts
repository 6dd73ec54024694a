// Tells a person's changes from those that a round makes itself, which would start round after round.
// No event says who wrote a file, so this goes by timing and by repetition.
import { now } from '../../base/natives.ts';
import type { Change } from '../select/reach/affected.ts';

export interface Sighting extends Change {
	/** It came while tests that can write files were running. */
	suspect: boolean;
	/** A test is known to depend on it. */
	known: boolean;
}

export interface Sifted {
	changes: Sighting[];
	/** New files that are most likely the tests' own, but might be what a failing test lacks. */
	doubtful: boolean;
	/** Files that are given up on from now, although they may be a person's. */
	muted: string[];
}

/** A change this soon after a round may still be its doing, as through `tee` or a process that a test left. */
const aftermath = 500;
/** How many rounds a file may start from within rounds: at first, and after a person has saved it. */
const allowance = { first: 2, afterSave: 10 };

/** Each file has an allowance of rounds, which only a person refills. So every loop ends. */
export class Echoes {
	readonly #left = new Map<string, number>();
	/** New files have no name in common, so they share an allowance of one. */
	#mayRetry = true;
	#roundEnd = 0;

	roundEnded(): void {
		this.#roundEnd = now();
	}

	/** A key was pressed, so the next round is no echo. */
	reset(): void {
		this.#mayRetry = true;
	}

	sift(sightings: readonly Sighting[]): Sifted {
		const isSoon = now() - this.#roundEnd < aftermath;
		const sifted: Sifted = { changes: [], doubtful: false, muted: [] };
		for (const sighting of sightings) {
			const { path, kind, suspect, known } = sighting;
			const left = this.#left.get(path) ?? allowance.first;
			if (!suspect && (known || !isSoon)) {
				this.#left.set(path, allowance.afterSave);
				this.#mayRetry = true;
				sifted.changes.push(sighting);
			} else if (suspect && kind !== 'edited' && !known) {
				sifted.doubtful ||= this.#mayRetry && !this.#left.has(path);
				if (kind === 'added') this.#left.set(path, -1);
			} else if (suspect || left <= 0) {
				this.#left.set(path, left - 1);
				if (left > 0) sifted.changes.push(sighting);
				else if (left === 0 || known) sifted.muted.push(path);
			} else sifted.changes.push(sighting);
		}
		this.#mayRetry &&= !sifted.doubtful;
		return sifted;
	}
}
