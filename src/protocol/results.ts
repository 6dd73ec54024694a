// What a test comes to.

export const exitCodes = { passed: 0, skipped: 177, failed: 178, error: 255 } as const;

/** `file` is absolute; `line` and `column` count from 1, in the source as it was written. */
export interface Location {
	file: string;
	line: number;
	column: number;
}

/** A failure as plain text without colours, rendered where it happened. */
export interface Failure {
	kind: 'assertion' | 'error';
	/** The first line of `text`. */
	message: string;
	/** The whole report: sentence, path, diff, code frame, stack and causes. */
	text: string;
	location?: Location;
	/** Both sides of a comparison, for tools that draw their own diff. */
	expected?: string;
	actual?: string;
}

export type Status = 'passed' | 'failed' | 'skipped' | 'todo';

export interface TestInfo {
	/** Tells it from the file's other tests, also where a title repeats. It is empty for the script itself. */
	id: string;
	title: string;
	location?: Location;
}

/** A test, or a group if it has `children`. */
export interface DeclaredTest extends TestInfo {
	/** The last part of the title. */
	name: string;
	children?: DeclaredTest[];
}

/** A test or group to run. If none has that id, as when a title is computed anew, those declared on `line` run. */
export interface TestPick {
	id: string;
	line?: number;
}

export interface TestResult {
	/** See `TestInfo`. It is present when `JobSettings.locations` asks for it. */
	id?: string;
	/** Enclosing `describe` titles and the test's own, joined by ` > `. Empty for the script itself. */
	title: string;
	status: Status;
	/** Why it was skipped or is still to do. */
	reason?: string;
	failures: Failure[];
	/** Milliseconds. */
	duration: number;
	/** Where the test is declared; present when `JobSettings.locations` asks for it. */
	location?: Location;
	/** What it and its hooks printed, where that could be told from the rest. Unless it failed, only `events` keep that. */
	output?: string;
	/** It failed, and then passed on a retry. */
	flaky?: boolean;
	/** In a job of several files, the absolute path of the one that declared it. */
	declaredIn?: string;
}

/** Returns the result of a script that failed for a reason that needs no stack. */
export function failedScript(text: string, title = ''): TestResult {
	return { title, status: 'failed', failures: [plainFailure(text)], duration: 0 };
}

export function plainFailure(text: string): Failure {
	return { kind: 'error', message: text.split('\n', 1)[0] ?? '', text };
}
