export const mochaInterfaces = ['bdd', 'tdd', 'qunit', 'exports'] as const;

/** What a job needs to know of Mocha's config. Paths are absolute. */
export interface MochaSettings {
	name: 'mocha';
	/** The files to load, in order. */
	files: string[];
	/** Those of `files` that are loaded only for their globals and root hooks, since each is a job of its own too. */
	borrowed: string[];
	/** Paths or names of packages, to load before the files. */
	require: string[];
	/** The job is the whole run of its project. */
	isWhole: boolean;
	/** The runner has called the global fixtures. */
	hasRunFixtures: boolean;
	/** The file that holds the API of the installed Mocha. */
	library?: string;
	/** Since Mocha 11, a suite's new timeout reaches the tests that it already has. */
	passesTimeoutDown: boolean;
	ui: (typeof mochaInterfaces)[number];
	/** Milliseconds; 0 is no limit. */
	timeout: number;
	slow: number;
	retries?: number;
	grep?: { source: string; flags: string; invert: boolean };
	/** The globals that may appear. Without it, leaks are not looked for. */
	allowedGlobals?: string[];
	asyncOnly?: boolean;
	bail?: boolean;
	delay?: boolean;
	failHookAffectedTests?: boolean;
	forbidOnly?: boolean;
	forbidPending?: boolean;
}

const units: [name: RegExp, milliseconds: number][] = [
	[/^(ms|msecs?|milliseconds?)?$/i, 1],
	[/^(s|secs?|seconds?)$/i, 1000],
	[/^(m|mins?|minutes?)$/i, 60_000],
	[/^(h|hrs?|hours?)$/i, 3_600_000],
	[/^(d|days?)$/i, 86_400_000],
];

/** Reads a time as Mocha takes it, such as `5000`, `'2s'` or `'1 minute'`. Anything else is NaN. */
export function mochaTime(time: unknown): number {
	if (typeof time !== 'string') return Number(time);
	const [, amount, unit = ''] = /^(-?\d*\.?\d+) *([a-z]*)$/i.exec(time) ?? [];
	return Number(amount) * (units.find(([name]) => name.test(unit))?.[1] ?? Number.NaN);
}

/** Calls the global set-ups or teardowns that the modules export, one by one, with `context` as their `this`. */
export async function runFixtures(
	modules: readonly Record<string, unknown>[],
	name: 'mochaGlobalSetup' | 'mochaGlobalTeardown',
	context: object,
): Promise<void> {
	for (const fixture of modules.flatMap((exports) => exports[name] ?? [])) {
		if (typeof fixture !== 'function') throw new TypeError(`${name} must be a function or an array of functions.`);
		await fixture.call(context);
	}
}
