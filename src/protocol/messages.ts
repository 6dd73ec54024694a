// What a test tells the runner, and the channel for it.
import type { Recording } from './inputs.ts';
import type { JobSettings } from './launch.ts';
import type { DeclaredTest, TestInfo, TestResult } from './results.ts';

export type Message =
	/** The file imported the library, so its own verdict is to be expected. */
	| { type: 'library' }
	/** The tests that are about to run or be skipped. */
	| { type: 'plan'; tests: Pick<TestResult, 'id' | 'title' | 'declaredIn'>[] }
	/** All that a file has declared so far. */
	| { type: 'outline'; tests: DeclaredTest[]; declaredIn?: string }
	/** A test begins, with its hooks and all its tries. */
	| { type: 'started'; test: TestInfo; declaredIn?: string }
	/** A test or hook has begun, and has `limit` milliseconds if not the job's. */
	| { type: 'test'; title: string; limit?: number }
	/** `part` is the number of the part of the output that the test has printed. */
	| { type: 'result'; result: TestResult; part?: number }
	/** The clock stops while the test waits for a lock. */
	| { type: 'lock'; name: string; held: boolean }
	/** The last `test()` is over, and the process should end soon. */
	| { type: 'idle' }
	/** `process.exit()` is ending the file. */
	| { type: 'exit' }
	| { type: 'methods'; names: string[] }
	| { type: 'notice'; text: string }
	| { type: 'dependencies'; files: string[] }
	| { type: 'recording'; recording: Recording }
	/** `nodeTest` tells that the file has loaded `node:test`, whose results are in its output. */
	| { type: 'verdict'; code: number; nodeTest?: boolean }
	/** A worker is clean again after the file, which would have exited with this code. */
	| { type: 'end'; code: number; marked: boolean; mayWrite: boolean; duration: number }
	| { type: 'retired'; reason: string }
	/** The file cannot run truly in this worker, and is to start again elsewhere. `isForAll` says that no file can. */
	| { type: 'restart'; in: 'worker' | 'process'; reason: string; isForAll?: boolean };

/** The runner's end of the channel, which a worker or the preload leaves on `process` under `hostKey`. */
export interface Host {
	job: JobSettings;
	/** Writes synchronously, so a message survives whatever the process does next. */
	send(message: Message): void;
	/** Ends the current part of the output and returns its number, if it is forced or the file has printed to its streams. */
	cutOutput(isForced: boolean): number | undefined;
	/** Settles when the test file has been evaluated, where the host knows that. */
	entry?: Promise<unknown>;
	/** Takes the arguments of a `process.emitWarning` that an assertion has swallowed. */
	onWarning?(values: unknown[]): void;
	/** A reused worker's side of `keep()`. */
	keep?<Value>(key: string, load: (require: (path: string) => unknown) => Value): Value;
	/** A worker's side of `compileCached()`, which knows V8's flags and stores the code after the file. */
	compile?(code: string, parameters: readonly string[], options: object): (...values: unknown[]) => unknown;
	/** Stands in for `process.exit()` in a reused worker: emits `exit`, and then ends all that the file has left running. */
	endFile?(): void;
}

export const hostKey: unique symbol = Symbol.for('plain-tester.host');

/** Returns the host, or nothing when the script runs alone. */
export function currentHost(): Host | undefined {
	return (process as { [hostKey]?: Host })[hostKey];
}

/** Is set on the runner's own `process`, where a config or setup file may import the library without being a test. */
export const runnerKey: unique symbol = Symbol.for('plain-tester.runner');

/** Marks the library's own exit listener, which a worker need not retire for. */
export const harnessListener: unique symbol = Symbol.for('plain-tester.listener');

/** How long after a test's limit the runner takes it that the test spins, in milliseconds. */
export const spinAllowance = 1000;

/** How long a file may stay alive after its last `test()`, in milliseconds. */
export const lingerLimit = 5000;
