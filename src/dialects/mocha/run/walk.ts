// The order in which Mocha runs a suite, and what a failed or skipping hook does to the rest of it.

import type { Test as Node } from '../../../harness/api/front-end.ts';
import { requireAssertion } from '../../../harness/run/run-test.ts';
import { selectTests } from '../../../harness/tree/filter.ts';
import type { MochaSettings } from '../settings.ts';
import type { Execution } from './execution.ts';
import { watchGlobals } from './leaks.ts';
import type { Hook, Runnable, Test } from './runnable.ts';
import { type HookKind, type Suite, testsUnder } from './suite.ts';

/** The suite whose hook has failed. Nothing more runs in it but its `after` hooks. */
type Broken = Suite | undefined;

export class Walk {
	readonly #root: Suite;
	readonly #config: MochaSettings;
	readonly #execution: Execution;
	readonly #pattern: RegExp | undefined;
	readonly #wanted = new Map<Test, boolean>();
	#findLeak: ((runnable: Runnable) => string | undefined) | undefined;
	#failedHook: Hook | undefined;

	constructor(root: Suite, config: MochaSettings, execution: Execution) {
		this.#root = root;
		this.#config = config;
		this.#execution = execution;
		this.#pattern = config.grep && new RegExp(config.grep.source, config.grep.flags);
	}

	/** Puts the tests that Mocha would run into the harness's tree, from which `-t` and `file:line` choose. */
	plan(): void {
		const isFocused = this.#root.hasOnly();
		this.#root.filterOnly();
		for (const test of testsUnder(this.#root)) {
			if (this.#matches(test)) this.#execution.nodeOf(test).mode = isFocused ? 'only' : 'run';
		}
	}

	async run(selected: ReadonlySet<Node>): Promise<void> {
		for (const test of testsUnder(this.#root)) {
			this.#wanted.set(test, this.#matches(test) && selected.has(this.#execution.nodeOf(test)));
		}
		const { allowedGlobals } = this.#config;
		this.#findLeak = allowedGlobals && watchGlobals(allowedGlobals);
		await this.#runSuite(this.#root);
		this.#execution.end();
	}

	async #runSuite(suite: Suite): Promise<Broken> {
		if (this.#bails(suite) || !testsUnder(suite).some((test) => this.#wants(test))) return undefined;
		let broken: Broken;
		const outcome = await this.#runHooks(suite, 'beforeAll', suite.tests[0]);
		if (outcome === 'skipped') for (const child of [...suite.tests, ...suite.suites]) child.pending = true;
		if (outcome === 'failed') {
			this.#failAffected(suite);
		} else {
			for (const test of [...suite.tests]) {
				if (!broken && !this.#bails(suite) && this.#wants(test)) broken = await this.#runTest(test, suite);
			}
			// A hook or test may add suites meanwhile.
			for (const child of suite.suites) broken ??= await this.#runSuite(child);
		}
		await this.#runHooks(suite, 'afterAll', suite.tests.at(-1));
		return broken === suite ? undefined : broken;
	}

	async #runTest(test: Test, suite: Suite): Promise<Broken> {
		if (test.isPending()) return void this.#reportPending(test);
		const around: Suite[] = [];
		for (let each: Broken = suite; each; each = each.parent) around.unshift(each);
		test.asyncOnly = this.#config.asyncOnly === true;
		for (;;) {
			let broken: Broken;
			let entered = 0;
			for (const each of around) {
				entered++;
				const outcome = await this.#runHooks(each, 'beforeEach', test);
				if (outcome === 'skipped') test.pending = true;
				if (outcome === 'failed') broken = each;
				if (outcome !== 'passed') break;
			}
			let isRetried = false;
			if (test.isPending()) this.#reportPending(test);
			else if (broken) this.#failAffected(suite);
			else isRetried = await this.#runBody(test);

			for (const each of around.slice(0, entered).reverse()) {
				if ((await this.#runHooks(each, 'afterEach', test)) === 'failed') broken = each;
			}
			if (broken || !isRetried) return broken;
			test._currentRetry++;
		}
	}

	/** Returns whether it is to be tried again. */
	async #runBody(test: Test): Promise<boolean> {
		const attempt = await this.#execution.run(test);
		const isRetried = !test.pending && attempt.failed && test._currentRetry < test._retries;
		if (test.pending) {
			this.#reportPending(test);
		} else if (!isRetried) {
			if (!attempt.scope.assertions) requireAssertion(attempt);
			this.#execution.report(test, attempt, test._currentRetry && !attempt.failed ? { flaky: true } : {});
		}
		this.#afterRun(test);
		return isRetried;
	}

	async #runHooks(suite: Suite, kind: HookKind, test: Test | undefined): Promise<'passed' | 'failed' | 'skipped'> {
		for (const hook of suite.getHooks(kind)) {
			if (hook.isPending()) continue;
			hook.ctx.currentTest = test;
			hook.title = `${hook.originalTitle} ${test ? `for "${test.title}"` : `in "${suite.root ? '{root}' : suite.title}"`}`;
			const attempt = await this.#execution.run(hook);
			const hasSkipped = hook.pending;
			// Only an `afterEach` that has skipped stays out of the later tests.
			hook.pending &&= kind === 'afterEach';
			if (hasSkipped && kind === 'afterAll') attempt.failWith('`this.skip` forbidden in an after() hook.', hook.site);
			if (attempt.failed) this.#execution.report(hook, attempt);
			if (hook._error && test) this.#execution.failLater(test, hook._error);
			hook._error = undefined;
			this.#afterRun(hook);
			if (attempt.failed) {
				this.#failedHook = hook;
				return 'failed';
			}
			delete hook.ctx.currentTest;
			if (hasSkipped && kind !== 'afterEach') return 'skipped';
		}
		return 'passed';
	}

	#afterRun(runnable: Runnable): void {
		const leak = this.#findLeak?.(runnable);
		if (leak) this.#execution.fail(runnable, leak);
		this.#execution.reportLate();
	}

	#reportPending(test: Test): void {
		if (this.#config.forbidPending) this.#execution.fail(test, 'Pending test forbidden by --forbid-pending.');
		else this.#execution.skip(test);
	}

	#failAffected(suite: Suite): void {
		for (const test of this.#config.failHookAffectedTests ? testsUnder(suite) : []) {
			if (test.state || !this.#wants(test)) continue;
			this.#execution.fail(test, `Test skipped due to failure in hook ${this.#failedHook?.title}.`);
		}
	}

	#bails(suite: Suite): boolean {
		return suite._bail && this.#execution.failures > 0;
	}

	#matches(test: Test): boolean {
		return !this.#pattern || test.fullTitle().search(this.#pattern) >= 0 !== this.#config.grep?.invert;
	}

	/** A test that was declared after the start is chosen when it is first met. */
	#wants(test: Test): boolean {
		const isWanted =
			this.#wanted.get(test) ?? (this.#matches(test) && selectTests([this.#execution.nodeOf(test)]).size > 0);
		this.#wanted.set(test, isWanted);
		return isWanted;
	}
}
