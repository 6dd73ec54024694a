// What the runner asks of the code that understands another runner's config and command line.

import type { JobResult } from '../../../../reporters/types.ts';
import type { DialectSettings, EnvironmentSettings } from '../../../protocol/launch.ts';
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import type { CoverageProvider, Threshold } from './coverage.ts';
import type { DialectName } from './detect.ts';
import type { OwnRunner } from './own-runner.ts';

export type { DialectName };

export interface DialectReader {
	/**
	 * The keys are the flag's names with spaces between them, as in `--testNamePattern -t`. `--coverage.*` is a family,
	 * and a name without hyphens a first word, such as `run`.
	 */
	flags: Record<string, DialectFlag>;
	/** Throws a UsageError for a config that is at fault, and a `Handover` for one that only its own runner can read. */
	read(request: DialectRequest): Promise<DialectConfig>;
	own: OwnRunner;
	/** The flag that gets the script's words which are no flags. Without it, they choose among the config's files. */
	namesKey?: string;
	/** Tells whether an argument that is no path selects the file. Without this, it must be a part of the file's name. */
	matchesName?(file: string, argument: string): boolean;
}

/**
 * One of these counts where we have no such flag, where ours cannot take what follows, and where `meantBy` says so.
 * camelCase and kebab-case are alike, and `--no-name` gives false. A flag that only says what it takes is passed over.
 */
export interface DialectFlag {
	/**
	 * `values` may be repeated, and a `list` also takes all the words after it. A pattern makes the value optional, and
	 * says which next word is one.
	 */
	takes?: 'value' | 'values' | 'list' | RegExp;
	/** Where the value goes in `DialectRequest.flags`. A `*` stands for the rest of the name in a family. */
	key?: string;
	/** Our options that it amounts to. They are checked as a config file's are. */
	options?(value: string | boolean): RunOptions;
	/** Where our own flag has the same name and another meaning, a value or next word that matches says that this one is meant. */
	meantBy?: RegExp;
	/** Our option that plain tests beside the suite get in its place. */
	forPlainTests?: 'filter' | 'retry' | 'exclude';
	/** The values with which only the runner itself can run the suite. */
	handover?: RegExp;
	/** Why it cannot be had, and what to do instead, as whole sentences. */
	refusal?: string;
}

export const always = /^/;

export type DialectFlags = Record<string, string | boolean | string[] | undefined>;

export interface DialectRequest {
	/** The absolute path of the project's directory. */
	root: string;
	/** The absolute path of the file that `--config` named or that `root` holds. It may be package.json. */
	configFile?: string;
	/** Those of the `test` script, and the user's over them. */
	flags: DialectFlags;
	/** The flags that the script gives to Node. Each job gets them, and the script's variables, without the reader's help. */
	nodeOptions: string[];
	/** Our own `timeout`, in milliseconds, if the user has set it. It stands for the limit of each test. */
	timeout?: number;
	/** Our own `environment`, if the user has set it. It overrides the config's. */
	environment?: string;
	/** The cache directory. */
	cache: string;
}

export interface DialectConfig {
	projects: DialectProject[];
	/** What the config says about the whole run, such as `stopOnFail`. Our own config and flags override it. */
	options?: RunOptions;
	/** It measures if `options.coverageMin` or the user turns coverage on. */
	coverage?: CoverageProvider;
	/** Where there is no provider to check them. */
	thresholds?: Threshold[];
	/** The absolute paths of all that was read. A change to one affects every test, and restarts watch mode. */
	files: string[];
	/** It was left to its own runner, which then also sees to its coverage. */
	isUnread?: boolean;
	/** Runs once before any test, and before the set-up of each project. */
	setUp?: SetUp;
	/** Is called before the set-ups of a round in which we run any of its files. What it returns says why else the round fails. */
	observe?(round: ObservedRound): Promise<(results: (ObservedFile & { result: JobResult })[]) => Promise<string[]>>;
}

export interface ObservedFile {
	path: string;
	project: DialectProject;
}

export interface ObservedRound {
	/** Those that are handed over too. */
	files: ObservedFile[];
	/** How many jobs can run at once. */
	lanes: number;
	updatesSnapshots: boolean;
}

/** Runs in the runner's process. Its changes to `process.env` reach the tests. It may return the teardown. `lanes` jobs may run at once. */
export type SetUp = (lanes: number) => Promise<(() => unknown) | undefined>;

export interface DialectProject {
	name?: string;
	root: string;
	/** For the header of the run. */
	configFile?: string;
	/** Returns the absolute paths of the files that its runner would run. Watch mode calls it again and again. */
	findFiles(): string[];
	/** Returns what its runner takes a named directory or glob for, if that may be more than `findFiles` has there. */
	filesAt?(argument: string): string[];
	/** Is called for each job as it starts, after `setUp`. Throwing fails that job with the error's message. */
	launch(job: DialectJob): DialectLaunch;
	/** Runs once, if any of the project's files is selected. */
	setUp?: SetUp;
	/** Starts what checks types for one round, where its runner would. */
	openChecker?(cache: string): TypeChecker | undefined;
	/** Its files run one at a time, or all as one job. */
	sharing?: 'serial' | 'one-job';
	/** Projects of a lower group end before those of a higher one start. */
	group?: number;
	/** Why its files go to its own runner, as a short phrase such as `browser mode`. */
	handover?: string;
	/** The same for one file. */
	handoverOf?(path: string, source: string): string | undefined;
	/** The paths or package names of what runs before each file. `--changed` follows their imports. */
	preloads?: string[];
	/** For `--changed`: the files that an import may lead to. A core module has none, and nothing means that it is not found. */
	resolve?(specifier: string, importer: string): string[] | undefined;
	/** A plug-in or resolver may load what no source shows, so `--changed` selects its files for any change. */
	opaque?: boolean;
	/** Its runner has been told to use no cache. */
	isUncached?: boolean;
}

export interface TypeChecker {
	/** Returns by path the error that its runner would throw for each of these files, as a test loads it. */
	errorsIn(paths: readonly string[]): Promise<Record<string, string>>;
	close(): Promise<void>;
}

export interface DialectJob {
	path: string;
	/** The file's text, for its docblock. */
	source: string;
	/** The job's files, of which only `one-job` has several. A file whose `lines` are none is loaded, but has no test to run. */
	together: { path: string; lines?: number[] }[];
}

export interface DialectLaunch {
	dialect: DialectSettings;
	environment?: EnvironmentSettings;
	/** Is laid over the runner's own environment. */
	env?: Record<string, string>;
	/** No worker can run it. */
	ownProcess?: boolean;
	/** Flags for Node, which cost the file a process of its own. */
	nodeOptions?: string[];
}
