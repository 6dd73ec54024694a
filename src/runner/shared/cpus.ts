import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { load } from '../../base/lazy.ts';
import { UsageError } from './usage-error.ts';

/** Counts the CPUs that this process may use. Node 20 sees all of a container's host, whatever its quota. */
export function availableCpus(): number {
	const cpus = load<typeof import('node:os')>('node:os').availableParallelism();
	return process.platform === 'linux' ? Math.min(cpus, Math.ceil(cgroupQuota(''))) : cpus;
}

/** Returns the tightest quota, in CPUs, of the process's control groups and their parents, under version 1 or 2. */
export function cgroupQuota(root: string): number {
	const read = (path: string): string => {
		try {
			return readFileSync(root + path, 'utf8');
		} catch {
			return '';
		}
	};
	let least = Number.POSITIVE_INFINITY;
	for (const [, controllers, group = '/'] of read('/proc/self/cgroup').matchAll(/^\d+:([^:]*):(\/.*)$/gm)) {
		if (controllers && !controllers.split(',').includes('cpu')) continue;
		// A container often has its own group mounted at the top, under none of the names that lead to it.
		for (let path = group; ; path = posix.dirname(path)) {
			const directory = `/sys/fs/cgroup/${controllers}${path}`;
			const [quota, period] = controllers
				? [read(`${directory}/cpu.cfs_quota_us`), read(`${directory}/cpu.cfs_period_us`)]
				: read(`${directory}/cpu.max`).split(' ');
			const share = Number(quota) / Number(period);
			if (share > 0) least = Math.min(least, share);
			if (path === '/') break;
		}
	}
	return least;
}

/** Reads another runner's `maxWorkers`: a number, or a share of the CPUs such as `50%`. */
export function workerCount(text: string): number {
	const count = text.endsWith('%') ? Math.round((Number.parseFloat(text) * availableCpus()) / 100) : Number(text);
	if (Number.isNaN(count))
		throw new UsageError(`maxWorkers needs a number or a share such as 50%, not ${JSON.stringify(text)}.`);
	return Math.min(Math.max(1, Math.floor(count)), 1024);
}
