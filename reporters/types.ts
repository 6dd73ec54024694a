import type { DeclaredTest, TestInfo, TestResult } from '../src/protocol/results.ts';

export type { DeclaredTest, Failure, Location, Status, TestInfo, TestResult } from '../src/protocol/results.ts';

export interface JobInfo {
	/** Relative to the working directory, with forward slashes. */
	file: string;
	/** What sets it apart from the file's other jobs: a data set's name, a method, a repetition. */
	variant?: string;
	/** The first line of the file's docblock. */
	title?: string;
}

export interface JobResult extends JobInfo {
	/** One for each `test()`. The script has one of its own, untitled, if it has no tests or fails outside them. */
	tests: TestResult[];
	/** What it wrote to stdout and stderr; the middle of a flood is left out. */
	output: string;
	/** The part of `output` that no test printed. It is present if a failed test has its own. */
	outerOutput?: string;
	/** Remarks that are no failures, such as obsolete snapshots. */
	notices: string[];
	/** Milliseconds. */
	duration: number;
	/** The shell command that runs just this job, or just its failed tests. */
	rerun?: string;
	/** Why its worker had to be replaced afterwards. */
	retired?: string;
	/** It did not run: `--cached` has reused an earlier pass. */
	cached?: boolean;
}

export interface RunInfo {
	/** How many jobs are planned. `@testCase` files add more as they start. */
	jobs: number;
	/** How many run at once. */
	threads: number;
	isolate: 'worker' | 'process';
	/** The seed of `--shuffle`. */
	seed?: number;
	/** `suite` is a digest of the whole suite's file names, the same in every shard of one run. */
	shard?: { index: number; total: number; suite: string };
	/** The other runners whose rules some files follow, each with the config that was read. */
	dialects?: { name: string; config?: string }[];
	/** How many files the project's own runner runs, and why. */
	handovers?: { runner: string; cause: string; files: number }[];
}

/** What `tester merge` needs in order to join the coverage of shards. */
export interface CoverageCounts {
	files: { file: string; digest: string; counts: number[] }[];
	/** A sentence for each file that could not be measured. */
	faults: string[];
	/** Default values are among the branches. */
	withDefaults?: boolean;
	/** In place of the counts, what a dialect's provider needs in order to count, compressed. */
	evidence?: string;
	/** The provider's own reports and thresholds were on. */
	isReported?: boolean;
}

export interface Summary {
	/** The sum of `passed`, `failed`, `skipped` and `todo`. */
	tests: number;
	passed: number;
	failed: number;
	skipped: number;
	todo: number;
	/** Those of `passed` that needed a retry. */
	flaky: number;
	/** Milliseconds. */
	duration: number;
	/** Why jobs were left unrun, if any were. */
	stopped?: 'interrupted' | 'stop-on-fail';
	/** Faults of the run itself, which make it fail: a teardown that threw, too little coverage, no test selected. */
	errors: string[];
	results: JobResult[];
	exitCode: number;
	/** Only a shard that measures coverage has it. */
	coverageCounts?: CoverageCounts;
}

export interface Reporter {
	/** Set it to have each result's `id` and `location` filled in, which costs a little time. The three methods for tests imply it. */
	needsLocations?: boolean;
	begin?(run: RunInfo): void;
	jobStarted?(job: JobInfo): void;
	/** Gets all that the job's file has declared so far, whether it is to run or not. */
	testsDeclared?(job: JobInfo, tests: DeclaredTest[]): void;
	testStarted?(job: JobInfo, test: TestInfo): void;
	/** Is called again if the verdict changes before the job ends, as when a file has to start over. */
	testFinished?(job: JobInfo, result: TestResult & TestInfo): void;
	jobFinished?(result: JobResult): void;
	/** Is called after an interruption too. */
	end?(summary: Summary): void | Promise<void>;
}

/** Where a reporter writes, and how. */
export interface ReporterContext {
	write(text: string): void;
	colors: boolean;
	/** The width of the terminal; absent for a pipe or a file. */
	columns?: number;
	/** `-s` was given. */
	showSkipped: boolean;
	/** What passing jobs printed is wanted too. */
	showOutput?: boolean;
}

/** The default export of a reporter's module. */
export type ReporterFactory = (context: ReporterContext) => Reporter;
