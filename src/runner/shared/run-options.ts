import type { Reporter } from '../../../reporters/types.ts';

type Many<Item> = Item | readonly Item[];

/** The options as a config file and `run()` take them. `tester -h` describes each. */
export interface RunOptions {
	paths?: Many<string>;
	/** Directories or globs. Each is a project with options of its own. */
	projects?: Many<string>;
	/** The names of the projects to run. */
	project?: Many<string>;
	filter?: string;
	exclude?: Many<string>;
	dataprovider?: string;
	method?: string;
	failed?: boolean;
	/** A git ref; `true` is HEAD. */
	changed?: string | boolean;
	/** Source files. Only the tests that they can affect run. */
	related?: Many<string>;
	/** Reuses a file's last pass when nothing that it depended on has changed. */
	cached?: boolean;
	/** `I/N` or `auto`. */
	shard?: string | false;
	shardDurations?: string;
	list?: boolean;
	listTests?: boolean;
	passWithNoTests?: boolean;
	jobs?: number;
	isolate?: 'worker' | 'process';
	/** Milliseconds, or a text such as `5s`. 0 is no limit. */
	timeout?: number | string;
	stopOnFail?: boolean;
	retry?: number;
	repeat?: number;
	/** The seed; `true` draws one. */
	shuffle?: number | boolean;
	/** `true`, or paths to watch besides those that the tests load. */
	watch?: Many<string> | boolean;
	/** Works only on the command line. */
	serve?: boolean;
	/** `[host:]port`; `true` is 9229. */
	inspectBrk?: string | number | boolean;
	updateSnapshots?: boolean;
	/** The config file: ours, or that of Vitest, Jest or Mocha. */
	config?: string;
	dialect?: 'vitest' | 'jest' | 'mocha' | 'none';
	/** The script of package.json that says how that runner is started. It is `test` by default. */
	script?: string | false;
	/** Whether the project's own runner may run what we cannot run alike. */
	handover?: boolean;
	strict?: boolean;
	environment?: 'node' | 'jsdom' | 'happy-dom';
	/** Files of variables, in the form of Node's `--env-file`. */
	envFile?: Many<string>;
	setup?: string | false;
	import?: Many<string>;
	node?: string;
	temp?: string;
	bypassFinals?: boolean;
	allowCaughtFailures?: boolean;
	allowNoAssertions?: boolean;
	forceExit?: boolean;
	/** `FORMAT[:FILE]`, or a reporter. */
	output?: Many<string | Reporter>;
	log?: string;
	showSkipped?: boolean;
	/** By default it is on for a run of one named file. */
	showOutput?: boolean;
	/** How many of the slowest tests to list. */
	slowest?: number;
	colors?: boolean;
	/** `[FORMAT:]FILE`. */
	coverage?: Many<string> | boolean;
	coverageSrc?: Many<string>;
	coverageMin?: number;
}
