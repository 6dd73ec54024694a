// What a job is started with, apart from the disk and the variables that it reads.
import { release } from 'node:os';
import { hashOf } from '../../modules/inputs/answers.ts';
import type { Options } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import { findRuntime } from '../plan/requirements.ts';
import type { Assignment } from '../spawn/job-log.ts';

/** Node and the system read these natively. */
const readNatively =
	/^(NODE_(?!ENV$)|UV_|LC_|LANG(UAGE)?$|ICU_|OPENSSL_|SSL_CERT_|LD_|DYLD_|(HTTPS?|NO)_PROXY$|TZ$|HOME$|USERPROFILE$|TMPDIR$|TE?MP$)/i;
/** These differ from run to run, and no verdict depends on them. */
const incidental = new Set(['dependencies', 'locations', 'events', 'records', 'server', 'checker', 'generation']);
const filters = new Set(['filter', 'lines', 'picks', 'testNamePattern', 'grep', 'fgrep']);

/** Returns what is the same for all jobs of a round. */
export function describeMachine({ node }: Options): string {
	const variables = Object.entries(process.env).filter(([name]) => readNatively.test(name));
	const zone = [0, Date.now()].map((time) => new Date(time).getTimezoneOffset());
	const system = [process.platform, process.arch, release().split('.')[0]];
	return JSON.stringify([findRuntime(node).version, system, zone, variables.sort()]);
}

/** Returns nothing for a job that runs only some of its tests. */
export function keyOf(
	job: Job,
	{ settings, env, nodeOptions, ownProcess }: Assignment,
	machine: string,
): string | undefined {
	let isFiltered = false;
	const { cache, ...rest } = settings;
	const parts = [machine, rest, env, nodeOptions, ownProcess, job.annotations, job.together];
	const text = JSON.stringify(parts, function (this: Record<string, unknown>, key, value: unknown): unknown {
		isFiltered ||= filters.has(key) && Boolean(value) && (this === rest || isAmong(settings.dialect, this));
		if (value instanceof RegExp || typeof value === 'bigint') return String(value);
		if (key === 'seed' && !this.randomize && !this.shuffle && isAmong(settings.dialect, this)) return undefined;
		return incidental.has(key) && (this === rest || isAmong(settings.dialect, this)) ? undefined : value;
	});
	return isFiltered ? undefined : hashOf(text);
}

/** A user's `globals` or `define` may have keys of the same names, so only the dialect's own objects count. */
function isAmong(dialect: Assignment['settings']['dialect'], holder: object): boolean {
	if (dialect?.name === 'vitest')
		return [dialect, dialect.test, dialect.test?.sequence, dialect.vite.plugins?.log].some((each) => each === holder);
	if (dialect?.name === 'jest') return [dialect, dialect.run, dialect.toolLog].some((each) => each === holder);
	return holder === dialect?.options || Object.values(dialect?.files ?? []).some((file) => file === holder);
}
