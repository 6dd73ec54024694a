// Follows Mocha's runner: chooses its tests, times them for our runner, and reports what becomes of them.

import { withoutFakes } from '../../../base/fakes.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { createScope, ledger } from '../../../context/scope.ts';
import { settings } from '../../../context/settings.ts';
import { boundTitle } from '../../../format/text/title.ts';
import { addGroup, addTest, type Group, locate, root, type Test } from '../../../harness/api/front-end.ts';
import { enter } from '../../../harness/run/activity.ts';
import { Attempt } from '../../../harness/run/attempt.ts';
import { Clock } from '../../../harness/run/clock.ts';
import { offerOutline, sendOutline, sendStart } from '../../../harness/run/outline.ts';
import { report } from '../../../harness/run/output.ts';
import { conclude, requireAssertion } from '../../../harness/run/run-test.ts';
import { announce } from '../../../harness/run/run-tests.ts';
import { selectTests } from '../../../harness/tree/filter.ts';
import { matchesFilter } from '../../../protocol/launch.ts';
import type { TestResult } from '../../../protocol/results.ts';
import type { MochaSettings } from '../settings.ts';
import type { Mocha, Runnable, Runner, Suite } from './api.ts';
import { withOwnFrames } from './failures.ts';

export class Observer {
	readonly #mocha: Mocha;
	readonly #config: MochaSettings;
	readonly #sites = new WeakMap<Runnable | Suite, Error>();
	readonly #groups = new Map<Suite, Group>();
	readonly #nodes = new Map<Runnable, Test>();
	#runner: Runner | undefined;
	#running: { runnable: Runnable; clock: Clock } | undefined;
	/** The try that has just ended well. */
	#passed: Attempt | undefined;

	/** Must be made before the files load. */
	constructor(mocha: Mocha, prototype: Runnable, config: MochaSettings) {
		this.#mocha = mocha;
		this.#config = config;
		this.#noteSites(mocha.suite);
		this.#wrap(prototype);
	}

	/** Gives the tests their ids before `only` and `grep` take any away, so it must come before the run. */
	declare(): void {
		if (!settings.locations) return;
		const byFile = this.#byFile(suitesUnder(this.#mocha.suite).flatMap((suite) => suite.tests));
		for (const { path, lines } of this.#config.files)
			if (lines?.length !== 0) offerOutline(byFile.get(path) ?? [], path);
	}

	/** Reports the selected tests, in place of a run. */
	list(): void {
		this.declare();
		const chosen = this.#select();
		for (const { path, lines } of this.#config.files)
			if (lines?.length !== 0) sendOutline(chosen.get(path) ?? [], path);
	}

	follow(runner: Runner): void {
		this.#runner = runner;
		// Ours come first, since Mocha's reporters turn an error's two sides into text.
		const on = (event: string, listener: (runnable: Runnable, thrown: unknown) => void): unknown =>
			runner.prependListener(event, (runnable, thrown) => withoutFakes(() => listener(runnable, thrown)));
		// Should the event loop run empty meanwhile, this is what fails.
		if (this.#mocha.options.delay) on('ready', enter(new Attempt(createScope('Waiting for run()'))));
		on('start', () => this.#choose());
		on('test', (test) => test.currentRetry() || sendStart(this.#nodeOf(test)));
		on('pass', (test) => {
			const attempt = this.#passed ?? this.#attemptOf(test);
			if (this.#mocha.options.dryRun) attempt.skipReason = 'this is a dry run';
			this.#report(test, attempt, test.currentRetry() && !attempt.failed ? { flaky: true } : {});
		});
		on('fail', (runnable, thrown) => {
			const attempt = this.#attemptOf(runnable);
			attempt.fail(withOwnFrames(thrown, this.#config.home, this.#siteOf(runnable)));
			this.#report(runnable, attempt);
		});
		on('pending', (test) => {
			const attempt = this.#attemptOf(test);
			attempt.skipReason = test.fn ? 'this.skip() was called' : 'pending';
			this.#report(test, attempt);
		});
	}

	/** Some versions warn of a listener for these events, and `emit` is no listener. */
	#noteSites(suite: Suite): void {
		const value = (event: string, ...values: unknown[]): boolean => {
			if (event === 'suite') this.#noteSites(values[0] as Suite);
			if (/^(test|(before|after)(All|Each))$/.test(event) || (event === 'suite' && settings.locations))
				this.#sites.set(values[0] as Runnable, new Error());
			return Object.getPrototypeOf(suite).emit.call(suite, event, ...values);
		};
		Object.defineProperty(suite, 'emit', { value, writable: true, configurable: true });
	}

	/** No event tells when a test's own function begins, or that its limit has changed. */
	#wrap(prototype: Runnable): void {
		const observer = this;
		const { run } = prototype;
		prototype.run = function (done): void {
			// A test may run a Mocha of its own.
			const end = observer.#runner?.currentRunnable === this ? withoutFakes(() => observer.#begin(this)) : undefined;
			run.call(this, (error) => {
				if (end) withoutFakes(() => end(error));
				done(error);
			});
		};
		const { timeout } = prototype;
		for (const name of ['timeout', 'resetTimeout'] as const) {
			const method: (...time: unknown[]) => unknown = prototype[name];
			prototype[name] = function (this: Runnable, ...time: unknown[]): number {
				const result = method.apply(this, time);
				const running = observer.#running;
				if (running?.runnable === this && (time.length || name === 'resetTimeout'))
					withoutFakes(() => running.clock.setLimit(timeout.call(this)));
				return result as number;
			};
		}
	}

	/** Returns what ends it. */
	#begin(runnable: Runnable): (error: unknown) => void {
		const attempt = this.#attemptOf(runnable);
		const leave = enter(attempt);
		const clock = new Clock(boundTitle(attempt.scope.title), runnable.timeout());
		this.#running = { runnable, clock };
		return (error) => {
			const { raised, pending, cleanups, assertions } = attempt.scope;
			this.#running = undefined;
			clock.stop();
			if (error) for (const unanswered of [raised, pending]) unanswered.clear();
			// A mock that a hook makes is meant to outlast it.
			if (!attempt.test) ledger.script.cleanups.push(...cleanups.splice(0));
			attempt.close();
			leave();
			if (attempt.test && !assertions && !error) requireAssertion(attempt);
			if (attempt.test) this.#passed = attempt;
			else if (attempt.failed) report(attempt.result());
		};
	}

	/** Takes out of Mocha's suites the tests that `--filter`, `file:line` or a shard leaves to others. */
	#choose(): void {
		const chosen = new Set([...this.#select().values()].flat());
		const suites = suitesUnder(this.#mocha.suite);
		const tests = this.#matching();
		const dropped = new Set(tests.filter((test) => !chosen.has(this.#nodeOf(test))));
		for (const suite of dropped.size ? suites : []) suite.tests = suite.tests.filter((test) => !dropped.has(test));
		announce(tests.map((test) => this.#nodeOf(test)).filter((node) => chosen.has(node)));
	}

	/** Returns the tests that Mocha's own pattern lets through. */
	#matching(): Runnable[] {
		const { grep, invert } = this.#mocha.options;
		return suitesUnder(this.#mocha.suite)
			.flatMap((suite) => suite.tests)
			.filter((test) => !grep || test.fullTitle().search(grep) >= 0 !== Boolean(invert));
	}

	/** Returns, by file, the tests that are left to this job. */
	#select(): Map<string, Test[]> {
		const lines = new Map(this.#config.files.map(({ path, lines }) => [path, lines]));
		return new Map(
			[...this.#byFile(this.#matching())].map(([file, own]) => {
				const isNamed = settings.filter !== undefined && matchesFilter(displayPath(file), settings.filter);
				const filter = isNamed ? undefined : settings.filter;
				return [file, [...selectTests(own, { file, lines: lines.get(file), filter })]];
			}),
		);
	}

	#byFile(tests: Runnable[]): Map<string, Test[]> {
		const nodes = tests.map((test) => this.#nodeOf(test));
		const byFile = new Map<string, Test[]>(nodes.map(({ file = '' }) => [file, []]));
		for (const node of nodes) byFile.get(node.file ?? '')?.push(node);
		return byFile;
	}

	#report(runnable: Runnable, attempt: Attempt, more?: Partial<TestResult>): void {
		const result = { ...attempt.result(), duration: runnable.duration ?? 0, ...more };
		this.#passed = undefined;
		if (attempt.test) conclude(attempt.test, result);
		else report(result);
	}

	#attemptOf(runnable: Runnable): Attempt {
		const node = runnable.type === 'test' ? this.#nodeOf(runnable) : undefined;
		const attempt = new Attempt(createScope(node?.title ?? titleOf(runnable)), node);
		attempt.file = node ? node.file : this.#fileOf(runnable);
		return attempt;
	}

	/** Returns what stands for the test in the harness. */
	#nodeOf(given: Runnable): Test {
		const test = given.retriedTest?.() ?? given;
		const node =
			this.#nodes.get(test) ??
			addTest({
				name: test.title || '(no title)',
				parent: this.#groupOf(test.parent),
				file: this.#fileOf(test),
				site: this.#siteOf(test),
				source: test.fn,
				run() {},
			});
		this.#nodes.set(test, node);
		return node;
	}

	#groupOf(suite: Suite | undefined): Group {
		if (!suite?.parent) return root;
		const { title: name, file, parent } = suite;
		const group =
			this.#groups.get(suite) ?? addGroup({ name, file, parent: this.#groupOf(parent), site: this.#sites.get(suite) });
		this.#groups.set(suite, group);
		return group;
	}

	/** Mocha knows no file for a root hook, or for a test that was added by hand. */
	#fileOf(runnable: Runnable): string | undefined {
		if (runnable.file) return runnable.file;
		const file = locate({ site: withOwnFrames(this.#siteOf(runnable), this.#config.home) })?.file;
		return this.#config.files.some(({ path }) => path === file) ? file : undefined;
	}

	#siteOf(runnable: Runnable): Error {
		return this.#sites.get(runnable.retriedTest?.() ?? runnable) ?? new Error();
	}
}

/** Lists them in the order in which they run. */
function suitesUnder(suite: Suite): Suite[] {
	return [suite, ...suite.suites.flatMap(suitesUnder)];
}

function titleOf(runnable: Runnable): string {
	const groups = runnable.titlePath().slice(0, -1).filter(Boolean);
	return [...groups, runnable.title || '(no title)'].join(' > ');
}
