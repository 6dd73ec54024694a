// How the project's own installed runner is started, for handing over and for `tester compare`.
import { join } from 'node:path';
import { readManifest } from '../../../lookup/manifest.ts';
import { findPackage } from '../../../lookup/packages.ts';
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import type { Launcher } from './script.ts';

export interface OwnRunner {
	/** Returns its own flags for those of our options that it has too. */
	wordsFor(options: RunOptions): string[];
	/** Returns the arguments for Node. */
	command(request: OwnRequest): string[];
	/** Its report is the last of its work and says whether it has succeeded, but it waits for what tests have left open. */
	mayLinger?: boolean;
	/** Passes the report on, where the words have asked for the same one. */
	passOn?(report: string, request: OwnRequest): void;
}

/** The process also finds it, less `files` and `names`, as JSON in `requestVariable`. */
export interface OwnRequest {
	root: string;
	launcher?: Launcher;
	/** Its flags, with their values. */
	words: string[];
	/** The words that choose files by its own rules. */
	names: string[];
	/** The absolute paths of the only files to run. */
	files?: string[];
	/** The names of the only projects to run. */
	projects?: string[];
	/** It is to run nothing, and to print its files as a last line of JSON. */
	lists?: boolean;
	/** Where it is to leave an `OwnReport`. */
	report: string;
	/** Where it is to leave coverage-final.json, instead of its own reports and thresholds. */
	coverage?: string;
	/** It checks its thresholds all the same. */
	judges?: boolean;
}

export const requestVariable = 'TESTER_OWN_REQUEST';

/** The part of Jest's JSON report that we read. The other runners' results are put into this form. */
export interface OwnReport {
	testResults: OwnFile[];
	success?: boolean;
}

export interface OwnFile {
	name: string;
	project?: string;
	status: string;
	/** What failed outside the tests. Jest repeats the tests' failures here. */
	message?: string;
	assertionResults: OwnTest[];
}

export interface OwnTest {
	ancestorTitles: string[];
	title: string;
	status: string;
	failureMessages: string[];
	duration?: number | null;
}

const packageOf: Record<string, string> = {
	craco: '@craco/craco',
	dts: 'dts-cli',
	'vue-cli-service': '@vue/cli-service',
};

export function findCommand(name: string, root: string): string {
	const wanted = packageOf[name] ?? name;
	const home = findPackage(wanted, root);
	const { bin } = home ? readManifest(home) : { bin: undefined };
	const command: unknown = typeof bin === 'string' ? bin : Object(bin)[name];
	if (home && typeof command === 'string') return join(home, command);
	throw new UsageError(
		`The command ${name} is needed here, but is not installed. Run: npm install --save-dev ${wanted}`,
	);
}

/** Returns `--name=value` for each value that is set. */
export function flagsOf(values: Record<string, unknown>): string[] {
	return Object.entries(values).flatMap(([name, value]) =>
		[value || []].flat().map((each) => (each === true ? `--${name}` : `--${name}=${each}`)),
	);
}
