// Kills the jobs that would never end by themselves.
import { formatDuration } from '../../base/duration.ts';
import type { JobLog } from './job-log.ts';
import type { Lane } from './lane.ts';

export function enforceLimits(lanes: Lane[]): void {
	for (const lane of lanes) lane.batch?.poll();
	const running = lanes.flatMap((lane) => lane.batch?.current ?? []);
	for (const lane of lanes) {
		const log = lane.batch?.current;
		if (!log || log.killedFor !== undefined) continue;
		if (log.isOverdue) {
			lane.kill(timedOut(log));
		} else if (waitsForItself(log, running)) {
			lane.kill(`Deadlock: the lock '${log.awaitedLock}' is held by a file that waits for a lock of this one.`);
			log.awaitedLock = undefined;
		}
	}
}

export function timedOut({ limit, assignment }: JobLog): string {
	const remedy = limit === assignment.timeout ? 'raise --timeout or add @timeout' : 'give it a longer timeout';
	return `Timed out after ${formatDuration(limit)}. If it needs more time, ${remedy}.`;
}

/** Waiting for a lock has no time limit, so a circle of waiting files must be broken. */
function waitsForItself(start: JobLog, running: JobLog[]): boolean {
	let waiter: JobLog | undefined = start;
	for (let steps = running.length; steps > 0 && waiter?.awaitedLock !== undefined; steps--) {
		const name: string = waiter.awaitedLock;
		waiter = running.find(({ heldLocks }) => heldLocks.includes(name));
		if (waiter === start) return true;
	}
	return false;
}
