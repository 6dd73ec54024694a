// Runs Mocha's tests and hooks as attempts of the harness, and reports them.

import { createScope, ledger } from '../../../context/scope.ts';
import { settings } from '../../../context/settings.ts';
import { stackTail } from '../../../format/failure/stack.ts';
import { addGroup, addTest, type Group, type Test as Node, root, useDialect } from '../../../harness/api/front-end.ts';
import { within } from '../../../harness/run/activity.ts';
import { Attempt, script } from '../../../harness/run/attempt.ts';
import { report } from '../../../harness/run/output.ts';
import { conclude } from '../../../harness/run/run-test.ts';
import type { TestResult } from '../../../protocol/results.ts';
import { type Member, Pending, type Runnable, Test } from './runnable.ts';

export class Execution {
	failures = 0;
	#current: { runnable: Runnable; attempt: Attempt; hasEnded: boolean } | undefined;
	/** Failures of what had already ended. As under Mocha, each is a result of its own. */
	readonly #late: [Runnable, unknown][] = [];
	readonly #nodes = new Map<Test, Node>();
	readonly #groups = new Map<Member, Group>();

	constructor() {
		useDialect({
			timedOut: (_, { site, name }, limit) => {
				if (name) return undefined;
				if (this.#current) this.#current.runnable.timedOut = this.#current.hasEnded = true;
				const remedy = 'Call done() or settle the promise, or raise the limit with this.timeout() or --timeout.';
				return errorAt(site, `Timeout of ${limit}ms exceeded. ${remedy}`);
			},
		});
	}

	/** Returns what stands for the test in the harness's tree. */
	nodeOf(test: Test): Node {
		let node = this.#nodes.get(test);
		const parent = this.#groupOf(test.parent);
		node ??= addTest({ name: test.title, parent, site: test.site, source: test.fn, run: () => {} });
		this.#nodes.set(test, node);
		return node;
	}

	async run(runnable: Runnable): Promise<Attempt> {
		const attempt = this.#attemptOf(runnable);
		const current = { runnable, attempt, hasEnded: false };
		this.#current = current;
		runnable.timedOut = false;
		runnable.restartClock = (limit): void => attempt.setLimit(limit);
		if (!runnable.listenerCount('error')) runnable.on('error', (error) => this.failLater(runnable, error));
		const run = (): Promise<void> =>
			new Promise((resolve, reject) =>
				runnable.run((error) => {
					current.hasEnded = true;
					if (error && !runnable.pending) reject(error);
					else resolve();
				}),
			);
		await within(attempt, async () => {
			await attempt.step({ run, timeout: runnable._timeout, site: runnable.site });
		});
		runnable.restartClock = undefined;
		// A mock that a hook makes is meant to outlast it.
		if (!attempt.test) ledger.script.cleanups.push(...attempt.scope.cleanups.splice(0));
		attempt.close();
		return attempt;
	}

	/** Takes an error that no `await` caught. */
	takeStray(thrown: unknown): void {
		if (thrown instanceof Pending) return;
		const current = this.#current;
		if (!current) script.fail(thrown);
		else if (!current.hasEnded) current.runnable.callback?.(thrown || new Error(`Uncaught ${String(thrown)}.`));
		else if (!current.attempt.failed) this.failLater(current.runnable, thrown);
	}

	failLater(runnable: Runnable, thrown: unknown): void {
		this.#late.push([runnable, thrown]);
	}

	fail(runnable: Runnable, thrown: unknown): void {
		const attempt = this.#attemptOf(runnable);
		attempt.fail(typeof thrown === 'string' ? errorAt(runnable.site, thrown) : thrown);
		this.report(runnable, attempt);
	}

	skip(test: Test): void {
		const attempt = this.#attemptOf(test);
		attempt.skipReason = test.fn ? 'this.skip() was called' : 'pending';
		this.report(test, attempt);
	}

	report(runnable: Runnable, attempt: Attempt, more?: Partial<TestResult>): void {
		const result = { ...attempt.result(), ...more };
		if (runnable.file !== settings.file) result.declaredIn = runnable.file;
		runnable.state = attempt.failed ? 'failed' : result.status === 'skipped' ? 'pending' : 'passed';
		if (attempt.failed) {
			runnable.err = attempt.errors[0];
			this.failures++;
		}
		if (attempt.test) conclude(attempt.test, result);
		else report(result);
	}

	reportLate(): void {
		for (const [runnable, thrown] of this.#late.splice(0)) this.fail(runnable, thrown);
	}

	/** From now on, a stray error is the file's. */
	end(): void {
		this.reportLate();
		this.#current = undefined;
	}

	#attemptOf(runnable: Runnable): Attempt {
		const node = runnable instanceof Test ? this.nodeOf(runnable) : undefined;
		return new Attempt(createScope(node?.title ?? runnable.titlePath().filter(Boolean).join(' > ')), node);
	}

	#groupOf(suite: Member | undefined): Group {
		if (!suite?.parent) return root;
		const group = this.#groups.get(suite) ?? addGroup({ name: suite.title, parent: this.#groupOf(suite.parent) });
		this.#groups.set(suite, group);
		return group;
	}
}

function errorAt(site: Error | undefined, message: string): Error {
	return Object.assign(new Error(message), { stack: `Error: ${message}\n${stackTail(String(site?.stack))}` });
}
