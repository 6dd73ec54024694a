// What the runner tells a test as it starts it.

import type { JestSettings } from '../dialects/jest/settings.ts';
import type { MochaSettings } from '../dialects/mocha/settings.ts';
import type { VitestSettings } from '../dialects/vitest/settings.ts';
import type { CounterSettings, CoverageSettings } from './coverage.ts';
import type { TestPick } from './results.ts';

export type DialectSettings = (VitestSettings | JestSettings | MochaSettings) & {
	/** Node's `--conditions`, for what packages import. Only jobs that have the same ones share a worker. */
	nodeConditions?: string[];
};

export interface EnvironmentSettings {
	/** `jsdom` or `happy-dom`. */
	name: string;
	options?: Record<string, unknown>;
	/** The runner whose globals to imitate. */
	flavor?: 'vitest' | 'jest';
	/** jsdom takes the global object for its window, as in Vitest's pools that use `node:vm`. */
	isGlobalWindow?: boolean;
	/** The main file of the DOM's package, where the dialect knows which one its runner would use. */
	path?: string;
}

/** Under this global, Vitest's jsdom has the `path` and the `exports` of its package. */
export const jsdomPackageKey: unique symbol = Symbol.for('plain-tester.jsdom-package');

/** What the runner tells a test about its job. */
export interface JobSettings {
	/** Absolute path of the test file. */
	file: string;
	/** The directory of the file's project. */
	root?: string;
	/** For a package of a workspace: where the test runs, and where the paths in reports start. */
	directories?: { working: string; shown: string };
	/** The other runner whose rules the file follows. */
	dialect?: DialectSettings;
	/** Applies our own guards to a dialect's file too. */
	strict?: boolean;
	environment?: EnvironmentSettings;
	/** Milliseconds for a test or hook that has no limit of its own; 0 is no limit. */
	timeout?: number;
	/** The run is one of a CI service. */
	ci?: boolean;
	/** The cache directory. */
	cache: string;
	/** What sets this job apart from the file's other jobs, such as a data set's name. */
	variant?: string;
	/** Name of the `@dataProvider` set. */
	dataSet?: string;
	/** The set as JSON, which spares the job reading all the others. */
	data?: string;
	/** The only `TestCase` method to run. */
	method?: string;
	/** Report the `TestCase` methods instead of running them. */
	listMethods?: boolean;
	/** Run only tests whose title holds this text. */
	filter?: string;
	/** Run only the tests that hold these lines. */
	lines?: number[];
	/** By path, the only tests of a file to run. */
	picks?: Record<string, TestPick[]>;
	/** Report the selected tests instead of running them. */
	listsTests?: boolean;
	/** By path, the error to throw in place of loading a file. */
	typeErrors?: Record<string, string>;
	/** Modules to import before the file. */
	imports?: string[];
	/** Where to leave V8's coverage. */
	coverage?: CoverageSettings;
	counters?: CounterSettings;
	/** Report the files that the test loaded. */
	dependencies?: boolean;
	/** Report all that the job depends on. Its process must have been started for that. */
	records?: boolean;
	/** Only compile this module, and report its functions. */
	probe?: string;
	/** Give each result its id and its place. */
	locations?: boolean;
	/** Report what the file declares, and the start of each test. */
	events?: boolean;
	updateSnapshots?: boolean;
	bypassFinals?: boolean;
	allowCaughtFailures?: boolean;
	allowNoAssertions?: boolean;
	forceExit?: boolean;
	/** The runner judges its exit code or output, so any code may end it. */
	checksOutcome?: boolean;
}

/** Tells whether the job may leave some of its file's tests out. */
export function isNarrowed({ filter, lines, picks }: Pick<JobSettings, 'filter' | 'lines' | 'picks'>): boolean {
	return (filter ?? lines ?? picks) !== undefined;
}

/** The one rule of `--filter`, which the runner and the test must apply alike. */
export function matchesFilter(name: string, filter: string): boolean {
	return name.toLowerCase().includes(filter.toLowerCase());
}

/** To Vitest and Jest the filter is a regular expression, over titles that may be joined by spaces alone. */
export function selectsTitle(title: string, { filter, dialect }: Pick<JobSettings, 'filter' | 'dialect'>): boolean {
	if (filter === undefined || matchesFilter(title, filter)) return true;
	if (!dialect || dialect.name === 'mocha') return false;
	try {
		const pattern = new RegExp(filter, 'i');
		return pattern.test(title) || pattern.test(title.replaceAll(' > ', ' '));
	} catch {
		// It was meant as a text.
		return false;
	}
}

/**
 * Carries a `Launch` to a test's process, as JSON, or as the path of a file if it is long. The process removes the variable,
 * so that its own children do not take it for theirs.
 */
export const launchVariable = 'TESTER_LAUNCH';

export interface Launch {
	/** The file to which the process appends its messages, one JSON document a line. */
	journal: string;
	/** The job of a process that Node starts with the test file itself. */
	job?: JobSettings;
	/** The worker reads one `Task` from `taskDescriptor`, and ends with it. Other workers get theirs from the pool. */
	isLone?: boolean;
	/** The process sets up the recorder before anything else. */
	records?: boolean;
}

/** It is not stdin, which a preload in NODE_OPTIONS may have opened or read. */
export const taskDescriptor = 3;

/** One job for a worker, with what a process of its own would have been started with. */
export interface Task {
	job: JobSettings;
	env?: Record<string, string>;
	execArgv: string[];
}

/** What the pool hands to a reused worker at once. */
export interface Tasks {
	tasks: Task[];
	/** Changes whenever the runner has reason to think that files on the disk have. */
	diskVersion: number;
}

/** After this many milliseconds a worker hands back the rest of its batch, for other lanes to take. */
export const batchTime = 200;

/** A worker writes this to stdout and stderr after a file that may have printed, so that the runner knows whose output is whose. */
export const endOfOutput = '\0\x1eplain-tester:end\x1e\0';

/** As `endOfOutput`, but between the parts of one file's output. It has the same length. */
export const cutInOutput = '\0\x1eplain-tester:cut\x1e\0';
