import type { Records } from '../records.ts';
import type { Job } from './job.ts';

/** The milliseconds from which a file matters more to the length of the run than a restart does. */
const slow = 1000;

/**
 * Last run's failures go first, for quick news, and then the slowest, so that no lane is left with one at the end.
 * Files that cost their worker go last, when no other file needs it. The one that has gone longest without a worker leads them.
 */
export function orderJobs(jobs: readonly Job[], records: Records): Job[] {
	const failed = ({ path }: Job): number => Number(records.of(path)?.failed === true);
	const duration = ({ path }: Job): number => Number(records.of(path)?.duration) || 0;
	const turn = (job: Job): number => (duration(job) < slow && records.of(job.path)?.loss?.time) || 0;
	// Quick files differ mostly by noise, and are better left in the order of their names.
	const slowness = (job: Job): number => Math.floor(duration(job) / 100);
	return jobs.toSorted(
		(one, other) => failed(other) - failed(one) || turn(one) - turn(other) || slowness(other) - slowness(one),
	);
}

/** The same seed gives the same order on every machine. */
export function shuffleJobs(jobs: readonly Job[], seed: number): Job[] {
	const draw = (position: number): number => {
		let bits = Math.imul(seed ^ 0x5bd1e995, 0x9e3779b1) + Math.imul(position + 1, 0x85ebca6b);
		bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
		bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
		return (bits ^ (bits >>> 16)) >>> 0;
	};
	return jobs
		.map((job, position) => ({ job, key: draw(position) }))
		.sort((one, other) => one.key - other.key)
		.map(({ job }) => job);
}
