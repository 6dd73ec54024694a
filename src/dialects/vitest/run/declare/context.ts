// What a test's body and hooks are given, and what lasts for one try of it.
import { type Context, SkipSignal, type Test } from '../../../../harness/api/front-end.ts';
import { createExpect, type Expect } from '../expect/expect.ts';
import type { VitestFile } from '../file.ts';
import { currentTask } from '../file-state.ts';
import { expectFunction, noBenchmarks } from '../misuse.ts';
import { type Callback, type TestTask, taskOf } from '../tasks.ts';
import type { Fixtures } from './fixtures.ts';
import { Lifetime } from './lifetime.ts';

type Listening = 'onFinished' | 'onFailed';

const testContexts = new WeakMap<TestTask, TestContext>();
const limits = new WeakMap<Callback, number>();

export class TestContext {
	/** The object that the test's own code sees. It is the same in all tries. */
	readonly given: Record<string, unknown>;
	/** Exists once the test has asked for its own. */
	expect: Expect | undefined;
	lifetime: Lifetime = new Lifetime();
	/** How many fixtures were made for the hooks around the test. */
	outerFixtures = 0;
	readonly #file: VitestFile;
	readonly #test: Test;
	readonly #fixtures: Fixtures;
	#controller: AbortController | undefined;

	constructor(file: VitestFile, test: Test, fixtures: Fixtures) {
		const task = taskOf(test);
		this.#file = file;
		this.#test = test;
		this.#fixtures = fixtures;
		const done = (): never => {
			throw new Error('Vitest has no done() callback. Return a promise.');
		};
		this.given = Object.defineProperties(done, {
			signal: { get: () => this.#signalling().signal, enumerable: true, configurable: true },
			expect: { get: () => (this.expect ??= createExpect(file, task)), configurable: true },
			bench: { get: noBenchmarks('bench'), configurable: true },
		}) as never;
		Object.assign(done, {
			task,
			skip: (condition?: unknown, note?: string) => skip(task, condition, note),
			annotate: async (message: string, type?: string | object, attachment?: object) =>
				annotate(task, message, type, attachment),
			onTestFailed: (listener: Callback, timeout?: number) => listen(task, 'onFailed', listener, timeout),
			onTestFinished: (listener: Callback, timeout?: number) => listen(task, 'onFinished', listener, timeout),
		});
		Object.defineProperty(task, 'context', { value: this.given });
		testContexts.set(task, this);
	}

	/** Returns that of the try's test, which begins the try if it is new. */
	static of(attempt: Context): TestContext {
		const task = taskOf(attempt.test);
		const context = testContexts.get(task) as TestContext;
		if (task.attempt === attempt) return context;
		if (task.attempt) {
			context.lifetime = new Lifetime();
			if (context.#file.traits.renewsSignalOnRetry) context.#controller = undefined;
		}
		task.begin(attempt);
		context.#file.latestTask = task;
		return context;
	}

	/** Calls `action` once the fixtures exist that this parameter of `source` asks for. */
	withFixtures(source: unknown, position: number, action: (given: object) => unknown): unknown {
		const { given, lifetime } = this;
		if (this.#fixtures.isEmpty) return action(given);
		return this.#fixtures.provide(source, position, this.#test.parent, given, lifetime).then(() => action(given));
	}

	abort(reason: Error): void {
		this.#signalling().abort(reason);
	}

	async notify(attempt: Context, kind: Listening): Promise<void> {
		const task = taskOf(this.#test);
		const listeners = task[kind] ?? [];
		const isReversed = kind === 'onFinished' || (this.#file.config.sequence.hooks ?? 'stack') === 'stack';
		for (const listener of isReversed ? listeners.toReversed() : [...listeners]) {
			const name = kind === 'onFinished' ? 'onTestFinished' : 'onTestFailed';
			await attempt.step({
				name,
				run: () => listener(this.given),
				timeout: limits.get(listener),
				site: this.#test.site,
			});
		}
	}

	#signalling(): AbortController {
		this.#controller ??= new AbortController();
		return this.#controller;
	}
}

/** Returns `onTestFinished` or `onTestFailed`. */
export function listenerAdder(
	file: VitestFile,
	name: string,
	kind: Listening,
): (listener: Callback, timeout?: number) => void {
	return (listener, timeout) => {
		const task = currentTask(file);
		if (!task) throw new Error(`Hook ${name}() can only be called inside a test.`);
		listen(task, kind, listener, timeout);
	};
}

function listen(task: TestTask, kind: Listening, listener: Callback, timeout: number | undefined): void {
	expectFunction(listener, 'A listener of a test');
	if (timeout !== undefined) limits.set(listener, timeout);
	task[kind] ??= [];
	task[kind].push(listener);
}

function skip({ attempt }: TestTask, condition: unknown, note: string | undefined): void {
	if (condition === false) return;
	const reason = (typeof condition === 'string' ? condition : note) ?? 'the test called skip()';
	if (attempt) attempt.skipReason = reason;
	throw new SkipSignal(reason);
}

function annotate(task: TestTask, message: string, type?: string | object, attachment?: object): object {
	const attached = typeof type === 'object' ? type : attachment;
	const annotation = {
		message,
		type: typeof type === 'string' ? type : 'notice',
		...(attached && { attachment: attached }),
	};
	task.annotations.push(annotation);
	return annotation;
}
