// The objects by which Vitest shows tests and suites to their own code, and to its libraries.

import { relative } from 'node:path';
import { slashed } from '../../../base/fs/paths.ts';
import { settings } from '../../../context/settings.ts';
import { type Context, type Group, type Mode, root, type Test } from '../../../harness/api/front-end.ts';
import type { Retry, TestConfig } from '../settings.ts';

export type Callback = (...values: unknown[]) => unknown;

export interface TaskOptions extends Partial<Record<Flag, boolean>> {
	timeout?: number;
	retry?: Retry | { count?: number; delay?: number; condition?: RegExp | Callback };
	repeats?: number;
	tags?: string | string[];
	meta?: object;
}

export type Flag = 'skip' | 'only' | 'todo' | 'concurrent' | 'sequential' | 'shuffle' | 'fails' | 'each';

abstract class Task {
	readonly id: string;
	readonly name: string;
	/** Is absent at the top of the file. */
	readonly suite: SuiteTask | undefined;
	readonly file: SuiteTask;
	readonly fullTestName: string;
	readonly meta: object;
	readonly tags: string[];
	readonly concurrent: boolean | undefined;
	readonly shuffle: boolean | undefined;
	readonly each: boolean | undefined;
	mode: Mode;

	constructor(name: string, mode: Mode, options: TaskOptions, parent: SuiteTask | undefined) {
		this.id = parent ? `${parent.id}_${parent.tasks.length}` : 'file';
		this.name = name;
		this.mode = mode;
		this.file = parent?.file ?? (this as Task as SuiteTask);
		this.suite = parent === this.file ? undefined : parent;
		this.fullTestName = this.suite ? `${this.suite.fullTestName} > ${name}` : name;
		this.meta = Object.assign(Object.create(null), this.suite?.meta, options.meta);
		this.tags = tagsOf(options, parent);
		this.concurrent = options.concurrent;
		this.shuffle = options.shuffle;
		this.each = options.each;
		parent?.tasks.push(this);
	}

	get fullName(): string {
		return this.file === (this as Task) ? this.name : `${this.file.name} > ${this.fullTestName}`;
	}
}

export class SuiteTask extends Task {
	readonly type = 'suite';
	readonly tasks: Task[] = [];
	/** The callbacks of its hooks, by names such as `beforeEach`. */
	readonly hooks: Record<string, Callback[]> = {};
	/** What it hands down. */
	readonly options: TaskOptions;
	/** Only the file has these. */
	declare filepath?: string;
	declare projectName?: string;

	constructor(name: string, mode: Mode, options: TaskOptions, parent?: SuiteTask) {
		super(name, mode, options, parent);
		this.options = options;
	}
}

interface Result {
	state: string;
	errors: unknown[] | undefined;
}

export class TestTask extends Task {
	readonly type = 'test';
	readonly annotations: object[] = [];
	readonly artifacts: object[] = [];
	readonly timeout: number | undefined;
	readonly retry: TaskOptions['retry'];
	readonly repeats: number | undefined;
	readonly fails: boolean | undefined;
	/** The assertions that are still running. Vitest's matchers add to these two. */
	promises: Promise<unknown>[] | undefined;
	onFinished: Callback[] | undefined;
	onFailed: Callback[] | undefined;
	declare context: Record<string, unknown>;
	#attempt: Context | undefined;
	#hasHeld = false;
	#result: Result | undefined;
	/** A try has failed that no hook has excused and no retry has made up for. */
	isLost = false;

	constructor(name: string, mode: Mode, options: TaskOptions, parent: SuiteTask) {
		super(name, mode, options, parent);
		this.timeout = options.timeout;
		this.retry = options.retry;
		this.repeats = options.repeats;
		this.fails = options.fails;
	}

	/** The latest try. */
	get attempt(): Context | undefined {
		return this.#attempt;
	}

	get result(): Result | undefined {
		const attempt = this.#attempt;
		this.#result ??= attempt && this.#resultOf(attempt);
		return this.#result;
	}

	begin(attempt: Context): void {
		this.#attempt = attempt;
		this.#hasHeld = false;
		this.#result = undefined;
	}

	/** A hook may write to it, and so change the verdict. */
	#resultOf(attempt: Context): Result {
		const written: Partial<Result> & { failures?: number } = {};
		const state = (): string =>
			attempt.skipReason !== undefined ? 'skip' : attempt.failed ? 'fail' : this.#hasHeld ? 'pass' : 'run';
		const result = {
			get state(): string {
				// A later failure overrules what was written.
				return (written.failures === attempt.errors.length && written.state) || state();
			},
			set state(value) {
				Object.assign(written, { state: value, failures: attempt.errors.length });
			},
			get errors(): unknown[] | undefined {
				return written.errors ?? (attempt.errors.length ? [...attempt.errors] : undefined);
			},
			set errors(value) {
				written.errors = value;
			},
			get duration(): number | undefined {
				return attempt.test?.result?.duration;
			},
			retryCount: attempt.retries,
			repeatCount: attempt.repeats,
		};
		return result;
	}

	hold(): void {
		this.#hasHeld = true;
	}
}

export function createFileTask(directory: string, config: TestConfig, tags: string[]): void {
	const shuffle = config.sequence?.shuffle;
	const options = { tags, shuffle: typeof shuffle === 'object' ? shuffle.tests : shuffle };
	const file = new SuiteTask(slashed(relative(directory, settings.file)), 'run', options);
	root.data = Object.assign(file, { filepath: slashed(settings.file), projectName: config.name });
}

export function taskOf(test: Test | undefined): TestTask {
	return test?.data as TestTask;
}

export function suiteOf(group: Group): SuiteTask {
	return group.data as SuiteTask;
}

export function tagsOf({ tags }: TaskOptions, parent: SuiteTask | undefined): string[] {
	return tags ? [...new Set([parent?.tags ?? [], tags].flat())] : (parent?.tags ?? []);
}
