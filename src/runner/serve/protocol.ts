// What `tester --serve` reads and writes, one JSON document a line. docs/reference/watch.md describes it.

import type {
	DeclaredTest,
	Failure,
	JobInfo,
	JobResult,
	Summary,
	TestInfo,
	TestResult,
} from '../../../reporters/types.ts';
import type { TestPick } from '../../protocol/results.ts';

/** Keys, requests and events may be added. Any other change raises it. */
export const protocolVersion = 1;

export interface Target {
	/** A test file or a directory, absolute or from the working directory. */
	path: string;
	/** The only tests and groups of the file to run. */
	tests?: TestPick[];
}

export interface ListRequest {
	type: 'list';
	id: number;
	/** Without it, all files. */
	targets?: Target[];
}

export interface RunRequest extends Omit<ListRequest, 'type'> {
	type: 'run';
	/** The request stays open, and runs again what each change outdates. */
	watch?: boolean;
	debug?: boolean;
	coverage?: boolean;
	updateSnapshots?: boolean;
}

export interface CancelRequest {
	type: 'cancel';
	/** That of the request to end. */
	id: number;
	/** Ends only the round that a watching request is running. */
	keepWatching?: boolean;
}

export type ServeRequest = ListRequest | RunRequest | CancelRequest;

/** An event that answers the request with this `id`. */
export type Answer = { id: number } & (
	| { type: 'begin'; files: string[] }
	| { type: 'declared'; job: JobInfo; tests?: DeclaredTest[]; failures?: Failure[] }
	| { type: 'testStarted'; job: JobInfo; test: TestInfo }
	| { type: 'testFinished'; job: JobInfo; test: TestResult & TestInfo }
	| { type: 'jobFinished'; job: Omit<JobResult, 'tests'> }
	| { type: 'debugger'; url: string }
	/** By path, Istanbul's `FileCoverageData`. Naming that type would make every user install it. */
	| { type: 'coverage'; map: Record<string, object> }
	| { type: 'end'; summary: Omit<Summary, 'results'> }
	| { type: 'done'; error?: string }
);

export type ServeEvent =
	| Answer
	| { type: 'hello'; protocol: number }
	/** With `isFresh`, the runner has just started, and cannot tell which earlier results still hold. */
	| { type: 'files'; files: string[]; isFresh: boolean }
	| { type: 'outdated'; files: string[]; edited: string[] }
	| { type: 'error'; message: string };
