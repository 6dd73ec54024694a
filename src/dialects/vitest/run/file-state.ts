// What all parts of the front end know of the file that is running.
import { currentContext } from '../../../harness/api/front-end.ts';
import type { TestConfig } from '../settings.ts';
import type { Traits } from '../versions.ts';
import type { Libraries } from './libraries.ts';
import type { TestTask } from './tasks.ts';

type Defaulted = 'testTimeout' | 'hookTimeout' | 'maxConcurrency' | 'allowOnly' | 'fakeTimers' | 'sequence';

export interface FileState {
	readonly traits: Traits;
	readonly libraries: Libraries;
	readonly root: string;
	readonly provided: Record<string, unknown>;
	readonly isCi: boolean;
	/** `vi.setConfig()` changes it. */
	config: TestConfig & Required<Pick<TestConfig, Defaulted>>;
	/** What is declared from then on is never run. */
	isCollected: boolean;
	/** The test whose try began last, until any test ends. */
	latestTask: TestTask | undefined;
	/** Has the runner call a function of the config, if there is one. It is false if that returns false. */
	callHook(hook: 'onConsoleLog' | 'onUnhandledError', ...values: unknown[]): boolean;
}

/** Among concurrent tests, Vitest takes the one that began last, and stored snapshots bear its name. */
export function currentTask(file: FileState): TestTask | undefined {
	return file.latestTask ?? (currentContext().test?.data as TestTask | undefined);
}
