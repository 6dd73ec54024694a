import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { load } from '../../base/lazy.ts';
import { UsageError } from './usage-error.ts';

export interface CpuTimes {
	/** The milliseconds that the machine's cores have been idle, together. */
	idle: number;
	/** Those that count against the CPUs that this process may use: its container's, or else all. */
	used: number;
}

interface Quota {
	/** In CPUs. */
	share: number;
	/** That of the control group which sets it. */
	directory?: string;
}

let quota: Quota | undefined;

/** Counts the CPUs that this process may use. Node 20 sees all of a container's host, whatever its quota. */
export function availableCpus(): number {
	quota ??= process.platform === 'linux' ? cgroupQuota('') : { share: Number.POSITIVE_INFINITY };
	return Math.min(load<typeof import('node:os')>('node:os').availableParallelism(), Math.ceil(quota.share));
}

export function readCpuTimes(): CpuTimes {
	const total = { idle: 0, used: 0 };
	for (const { times } of load<typeof import('node:os')>('node:os').cpus()) {
		total.idle += times.idle;
		total.used += times.user + times.nice + times.sys + times.irq;
	}
	return { ...total, used: (quota?.directory && cgroupUsage(quota.directory)) || total.used };
}

/** Returns the milliseconds of CPU time that a control group has used, or 0 if it does not tell. */
export function cgroupUsage(directory: string): number {
	const microseconds = /^usage_usec (\d+)/m.exec(read(`${directory}/cpu.stat`))?.[1];
	return microseconds ? Number(microseconds) / 1e3 : Number(read(`${directory}/cpuacct.usage`)) / 1e6;
}

/** Returns the tightest quota of the process's control groups and their parents, under version 1 or 2. */
export function cgroupQuota(root: string): Quota {
	let least: Quota = { share: Number.POSITIVE_INFINITY };
	for (const [, controllers, group = '/'] of read(`${root}/proc/self/cgroup`).matchAll(/^\d+:([^:]*):(\/.*)$/gm)) {
		if (controllers && !controllers.split(',').includes('cpu')) continue;
		// A container often has its own group mounted at the top, under none of the names that lead to it.
		for (let path = group; ; path = posix.dirname(path)) {
			const directory = `${root}/sys/fs/cgroup/${controllers}${path}`;
			const [time, period] = controllers
				? [read(`${directory}/cpu.cfs_quota_us`), read(`${directory}/cpu.cfs_period_us`)]
				: read(`${directory}/cpu.max`).split(' ');
			const share = Number(time) / Number(period);
			if (share > 0 && share < least.share) least = { share, directory };
			if (path === '/') break;
		}
	}
	return least;
}

function read(path: string): string {
	try {
		return readFileSync(path, 'utf8');
	} catch {
		return '';
	}
}

/** Reads another runner's `maxWorkers`: a number, or a share of the CPUs such as `50%`. */
export function workerCount(text: string): number {
	const count = text.endsWith('%') ? Math.round((Number.parseFloat(text) * availableCpus()) / 100) : Number(text);
	if (Number.isNaN(count))
		throw new UsageError(`maxWorkers needs a number or a share such as 50%, not ${JSON.stringify(text)}.`);
	return Math.min(Math.max(1, Math.floor(count)), 1024);
}
