// Runs the steps of one try of a test, of one group's hooks, or of the script around them, and collects what goes wrong.

import { types } from 'node:util';
import { formatDuration } from '../../base/duration.ts';
import { now } from '../../base/natives.ts';
import { forEachFile, reachable } from '../../base/per-file.ts';
import { isThenable } from '../../base/thenable.ts';
import { forgiveFailure, ledger, type Scope } from '../../context/scope.ts';
import { settings } from '../../context/settings.ts';
import { describeFailure } from '../../format/failure/failure.ts';
import { stackTail, userFrames } from '../../format/failure/stack.ts';
import { plural } from '../../format/text/escape.ts';
import { boundTitle } from '../../format/text/title.ts';
import { type Failure, plainFailure, type TestResult } from '../../protocol/results.ts';
import { dialect } from '../tree/dialect.ts';
import { idOf } from '../tree/ids.ts';
import { type AroundHook, type Context, type Group, locate, type Step, type Test } from '../tree/tree.ts';
import { Clock } from './clock.ts';
import { withOurName } from './foreign-names.ts';
import { releaseOutput } from './held-output.ts';

/** Unwinds a test that was skipped. */
export class SkipSignal extends Error {
	override name = 'SkipSignal';
}
reachable.push(SkipSignal);

const mostFailures = 20;

/** The tests that have ended. */
export let ended: Test[];
/** A step was given up, so what it has left running is no news. */
export let hasTimedOut: boolean;

export class Attempt implements Context {
	readonly failures: Failure[] = [];
	readonly errors: unknown[] = [];
	readonly scope: Scope;
	readonly test: Test | undefined;
	group?: Group;
	/** In a job of several files, the one that its result goes to. */
	file?: string;
	retries = 0;
	repeats = 0;
	skipReason: string | undefined;
	data?: unknown;
	/** What `tearDown()` was given while it ran, and in some dialects what its set-ups returned. */
	readonly cleanUps: Step[] = [];
	/** How often it has failed in a way that ends a step. */
	#halts = 0;
	#unlisted = 0;
	#closed = false;
	readonly #seen = new Set<unknown>();
	readonly #start = now();
	/** The steps that are running, each with what ends the wait for it. */
	readonly #running = new Map<Clock, (() => void) | undefined>();

	constructor(scope: Scope, test?: Test) {
		this.scope = scope;
		this.test = test;
		scope.attempt = this;
	}

	get failed(): boolean {
		return this.failures.length > 0;
	}

	/** Milliseconds. */
	get elapsed(): number {
		return now() - this.#start;
	}

	get isStopped(): boolean {
		return this.#halts > 0 || this.skipReason !== undefined;
	}

	get isWaiting(): boolean {
		return this.#running.size > 0;
	}

	/** Records a thrown value once, under a sentence that says what is special about it. */
	fail(thrown: unknown, preface?: string): void {
		if (isA(thrown, SkipSignal)) return;
		this.#halts++;
		this.failSoftly(thrown, preface);
	}

	failSoftly(thrown: unknown, preface?: string): void {
		if (this.#seen.has(thrown)) return;
		this.#seen.add(thrown);
		ledger.current.raised.delete(thrown as Error);
		if (this.#closed && this !== script) {
			script.fail(thrown, afterEndOf(this.scope.title));
			return;
		}
		this.errors.push(thrown);
		this.#add(() => {
			const failure = explain(thrown);
			return preface ? { ...failure, message: preface, text: `${preface}\n\n${failure.text}` } : failure;
		});
	}

	/** Records a failure that comes from no thrown value, and points at a declaration. */
	failWith(message: string, site: Error | undefined = this.test?.site): void {
		const error = new Error(message);
		error.stack = `Error: ${message}\n${stackTail(String(site?.stack ?? ''))}`;
		this.#halts++;
		this.errors.push(error);
		this.#add(() => {
			const failure = describeFailure(error);
			const bare = (text: string): string => text.replace(/^Error: /, '');
			return { ...failure, message: bare(failure.message), text: bare(failure.text) };
		});
	}

	/** Fails as another one has. */
	inherit({ failures, errors }: Attempt): void {
		this.#halts += failures.length;
		this.errors.push(...errors);
		for (const failure of failures) this.#add(() => failure);
	}

	async step(step: Step, keepsCleanUp = false): Promise<boolean> {
		const halts = this.#halts;
		const { skipReason } = this;
		const clock = new Clock(boundTitle(this.scope.title), step.timeout ?? dialect.hookTimeout(this));
		this.#running.set(clock, undefined);
		try {
			let returned = step.run(this);
			if (isThenable(returned)) {
				const promise = returned;
				returned = await new Promise((resolve, reject) => {
					this.#running.set(clock, () => resolve(undefined));
					clock.wait(() => {
						this.#timeOut(step, clock.limit);
						resolve(undefined);
					});
					promise.then(resolve, (error: Error) => {
						// A failure after the timeout is no fault of the test or try that is running by then.
						if (!this.#running.has(clock) && this.failed) forgiveFailure(error);
						reject(error);
					});
				});
			}
			if (keepsCleanUp && typeof returned === 'function') {
				const cleanUp = returned;
				this.cleanUps.push({ ...step, run: () => cleanUp() });
			}
			if (dialect.overrunFails && halts === this.#halts && clock.hasOverrun) this.#timeOut(step, clock.limit);
		} catch (error) {
			this.fail(error);
		}
		clock.stop();
		this.#running.delete(clock);
		return halts === this.#halts && skipReason === this.skipReason;
	}

	/** Runs `inner` inside the hooks, the first one outermost. */
	async around([hook, ...rest]: readonly AroundHook[], inner: () => Promise<void>): Promise<void> {
		if (!hook) return inner();
		let whole: unknown;
		let inside: Promise<void> | undefined;
		const firstHalf: Promise<boolean> = this.step({
			...hook,
			run: () =>
				new Promise((resolve, reject) => {
					whole = hook.run(this, () => {
						if (inside) throw new Error(`${hook.name} may run what it surrounds only once.`);
						resolve(undefined);
						// Chaining here hands on the async context in which the hook called.
						inside = Promise.resolve().then(async () => ((await firstHalf) ? this.around(rest, inner) : undefined));
						return inside;
					});
					Promise.resolve(whole).then(resolve, reject);
				}),
		});
		if (!(await firstHalf)) return;
		if (!inside) return this.failWith(`${hook.name} ended without running what it surrounds.`, hook.site);
		await inside;
		await this.step({ ...hook, run: () => whole });
	}

	/** Calls one of the dialect's callbacks, which has no time limit of its own. */
	async call(callback: (context: Context) => unknown): Promise<void> {
		try {
			await callback(this);
		} catch (error) {
			this.fail(error);
		}
	}

	abandon(): void {
		for (const resolve of this.#running.values()) resolve?.();
	}

	setLimit(limit: number): void {
		for (const clock of this.#running.keys()) clock.setLimit(limit);
	}

	/** Fails for the assertions that nobody answered for. */
	settleAccounts(): void {
		const { pending, raised } = this.scope;
		// After a failure, what is still pending or was wrapped in another error is only its consequence.
		if (!this.failed) {
			for (const error of pending) this.fail(error);
			for (const error of settings.allowCaughtFailures ? [] : raised) {
				const remedy = settings.dialect ? '--allow-caught-failures' : '@allowCaughtFailures';
				this.fail(error, `A failed assertion was caught and dropped. Rethrow it, or add ${remedy}.`);
			}
		}
		pending.clear();
		raised.clear();
	}

	/** Undoes the scope's mocks. What fails it from now on fails the file. */
	close(): void {
		const { cleanups } = this.scope;
		for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop()) {
			try {
				cleanup();
			} catch (error) {
				this.fail(error);
			}
		}
		releaseOutput(this.scope);
		this.settleAccounts();
		this.#closed = true;
	}

	result(): TestResult {
		const { skipReason, test } = this;
		const more = this.#unlisted ? [plainFailure(`⋮ ${plural(this.#unlisted, 'more failure')}`)] : [];
		const failures = [...this.failures, ...more];
		const status = failures.length ? 'failed' : skipReason === undefined ? 'passed' : 'skipped';
		const result: TestResult = { title: this.scope.title, status, failures, duration: this.elapsed };
		if (this.file) result.declaredIn = this.file;
		if (status === 'skipped') result.reason = skipReason;
		if (test && settings.locations) result.id = idOf(test);
		if (test && (settings.locations || failures.length)) result.location = locate(test);
		return result;
	}

	#add(describe: () => Failure): void {
		if (this.failures.length < mostFailures) this.failures.push(describe());
		else this.#unlisted++;
	}

	#timeOut(step: Step, limit: number): void {
		hasTimedOut = true;
		const error = dialect.timedOut?.(this, step, limit);
		const what = `${step.name ? `${step.name} timed` : 'Timed'} out after ${formatDuration(limit)}.`;
		const remedy =
			settings.dialect || limit !== settings.timeout
				? 'give it a longer timeout'
				: 'give the test a timeout, raise --timeout or add @timeout';
		if (error) this.fail(error);
		else this.failWith(`${what} If it needs more time, ${remedy}.`, step.site);
	}
}

export let script: Attempt;
forEachFile(() => {
	ended = [];
	hasTimedOut = false;
	script = new Attempt(ledger.script);
});

/** Returns the try or the hooks on whose behalf the calling code runs, or else the script. */
export function currentAttempt(): Attempt {
	return (ledger.current.attempt as Attempt | undefined) ?? script;
}

export function afterEndOf(title: string): string {
	return `This happened after '${boundTitle(title)}' had ended. Make the test await what it starts.`;
}

/** Returns the ended test in whose source an error arose. Reading stacks spares passing tests any async tracking. */
export function endedOwner(thrown: unknown, running: Test | undefined): Test | undefined {
	const frames = userFrames(isA(thrown, Error) ? String(thrown.stack) : '');
	const holds = (test: Test): boolean => {
		const start = locate(test);
		if (!start) return false;
		const end = start.line + String(test.source).split('\n').length - 1;
		return frames.some(({ file, line }) => file === start.file && line >= start.line && line <= end);
	};
	return running && holds(running) ? undefined : ended.findLast(holds);
}

/** `instanceof` itself throws for a revoked proxy. */
export function isA<Type extends Error>(thrown: unknown, type: new () => Type): thrown is Type {
	return types.isNativeError(thrown) && thrown instanceof type;
}

function explain(thrown: unknown): Failure {
	try {
		return settings.dialect ? (dialect.explain ?? describeFailure)(thrown) : withOurName(describeFailure(thrown));
	} catch {
		return describeFailure(thrown);
	}
}
