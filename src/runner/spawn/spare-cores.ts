// Tells when the machine has room for more jobs than it has cores, because those that run are waiting.
import { now } from '../../base/natives.ts';
import { availableCpus, type CpuTimes, readCpuTimes } from '../shared/cpus.ts';

const lanesPerCore = 6;
const mostAddedLanes = 32;
/** A worker is restarted well before it grows to this many bytes, but one file may need more. */
const roomForLane = 2 ** 30;
/** A new job takes a whole core while it loads. Tests that race against short timers need some of another. */
const leastIdle = 1.3;

let fitting: number | undefined;

/** Returns how many jobs may ever run at once, where the user has not fixed their number. */
export function mostLanes(cores: number): number {
	// A set-up is told once, and later rounds must keep to that.
	fitting ??= Math.floor(process.availableMemory() / roomForLane);
	return Math.max(cores, Math.min(lanesPerCore * cores, cores + mostAddedLanes, fitting));
}

export class SpareCores {
	readonly #cores = availableCpus();
	#last: (CpuTimes & { at: number }) | undefined;

	/** Counts the cores that have been idle since the last call. Each job in `loading` is about to need one. */
	count(loading: number): number {
		const [last, next] = [this.#last, { ...readCpuTimes(), at: now() }];
		this.#last = next;
		if (!last || process.availableMemory() < roomForLane) return 0;
		const rate = (key: keyof CpuTimes): number => (next[key] - last[key]) / (next.at - last.at);
		const idle = Math.min(rate('idle'), this.#cores - rate('used'), this.#cores - loading);
		return Math.max(0, Math.floor(idle + 1 - leastIdle * Math.min(this.#cores / 2, 1)));
	}

	/** What was idle before a pause says nothing about now. */
	forget(): void {
		this.#last = undefined;
	}
}
