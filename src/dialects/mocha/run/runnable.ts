// Tests and hooks as a Mocha suite sees them, through `this` and through what `it()` returns.

import { EventEmitter } from 'node:events';
import { types } from 'node:util';
import { now } from '../../../base/natives.ts';
import { isThenable } from '../../../base/thenable.ts';
import { settings } from '../../../context/settings.ts';
import { preview } from '../../../format/values/shape.ts';
import { mochaTime } from '../settings.ts';

export type Body = (this: Context, done?: (error?: unknown) => void) => unknown;

/** Unwinds the code that called `this.skip()`. */
export class Pending extends Error {
	override name = 'PendingError';
}

const longestTimer = 2 ** 31 - 1;
let members = 0;

/** What suites, tests and hooks have in common. Each setter is a getter when it gets no argument. */
export class Member extends EventEmitter {
	readonly id: string = String(++members);
	title: string;
	parent: Member | undefined;
	file: string | undefined;
	pending = false;
	ctx = {} as Context;
	/** Its stack holds the declaration. */
	readonly site: Error = new Error();
	_timeout = 2000;
	_slow = 75;
	_retries = -1;
	_isOnly = false;

	constructor(title: string) {
		super();
		this.title = title;
	}

	timeout(...given: [time?: unknown]): this | number {
		if (!given.length) return this._timeout;
		const time = mochaTime(given[0]);
		this._timeout = time > 0 && time < longestTimer ? time : 0;
		return this;
	}

	slow(time?: unknown): this | number {
		if (time === undefined) return this._slow;
		this._slow = mochaTime(time);
		return this;
	}

	retries(...given: [count?: unknown]): this | number {
		if (!given.length) return this._retries;
		this._retries = Number(given[0]) || 0;
		return this;
	}

	isPending(): boolean {
		return this.pending || this.parent?.isPending() === true;
	}

	titlePath(): string[] {
		return this.parent ? [...this.parent.titlePath(), this.title] : [];
	}

	fullTitle(): string {
		return this.titlePath().join(' ');
	}

	markOnly(): void {
		this._isOnly = true;
	}
}

// Only Mocha's own runner has a use for these, to run a suite again or to send it to another process.
for (const name of ['reset', 'serialize', 'clone', 'dispose', 'cleanReferences']) {
	const value = (): never => {
		throw new Error(`${name}() of a suite, test or hook is not supported, since Mocha's own runner is not in use.`);
	};
	Object.defineProperty(Member.prototype, name, { value, writable: true, configurable: true });
}

export class Runnable extends Member {
	fn: Body | undefined;
	type = 'runnable';
	state: 'passed' | 'failed' | 'pending' | undefined;
	err: unknown;
	duration: number | undefined;
	timedOut = false;
	asyncOnly = false;
	allowUncaught = false;
	/** Ends the current run. */
	callback: ((error?: unknown) => void) | undefined;
	/** Gives the current run this many milliseconds from now. */
	restartClock: ((limit: number) => void) | undefined;
	_currentRetry = 0;
	_allowedGlobals: string[] | undefined;

	constructor(title: string, fn?: Body) {
		super(title);
		this.fn = fn;
	}

	get async(): number {
		return this.fn?.length ?? 0;
	}

	get sync(): boolean {
		return !this.async;
	}

	get body(): string {
		return String(this.fn ?? '');
	}

	override timeout(...given: [time?: unknown]): this | number {
		const result = super.timeout(...given);
		if (given.length) this.resetTimeout();
		return result;
	}

	resetTimeout(): void {
		this.restartClock?.(this._timeout);
	}

	clearTimeout(): void {
		this.restartClock?.(0);
	}

	skip(): never {
		this.pending = true;
		if (this.async) this.callback?.();
		throw new Pending('The test was skipped.');
	}

	isFailed(): boolean {
		return !this.isPending() && this.state === 'failed';
	}

	isPassed(): boolean {
		return !this.isPending() && this.state === 'passed';
	}

	currentRetry(count?: number): number | undefined {
		if (count === undefined) return this._currentRetry;
		this._currentRetry = count;
		return undefined;
	}

	globals(names?: string[]): string[] | undefined {
		if (names === undefined) return this._allowedGlobals;
		this._allowedGlobals = names;
		return undefined;
	}

	/** Calls the function, and `report` once with its error, if any. One more ending is emitted as `error`. */
	run(report: (error?: unknown) => void): void {
		const start = now();
		let endings = 0;
		const end = (error?: unknown): void => {
			if (this.timedOut || ++endings > 2) return;
			if (endings === 2) {
				this.emit(
					'error',
					new Error(`done() called multiple times in '${this.title}'.`, error ? { cause: error } : {}),
				);
				return;
			}
			this.duration = Math.round(now() - start);
			report(error);
		};
		this.callback = end;
		this.ctx.runnable(this);
		try {
			call(this, end);
		} catch (thrown) {
			if (!endings) end(thrown || new Error(`Failed with ${preview(thrown)}. Throw an Error instead.`));
			// Mocha loses what a body throws once it has called done().
			else if (settings.strict && !this.pending) this.emit('error', thrown);
		}
	}
}

export class Test extends Runnable {
	override type = 'test';

	constructor(title: string, fn?: Body) {
		super(checkTitle('Test', title), fn);
		this.pending = !fn;
	}

	/** Mocha makes a new test for each try, and here one serves them all. */
	retriedTest(): Test | undefined {
		return this._currentRetry ? this : undefined;
	}
}

export class Hook extends Runnable {
	override type = 'hook';
	/** Its title without the test that it runs for. */
	originalTitle: string = this.title;
	/** What it has told the test to fail with. */
	_error: unknown;

	error(error: unknown): void {
		this._error = error;
	}
}

/** The `this` of tests and hooks. A suite's context inherits from that of the suite around it. */
export class Context {
	declare test?: Runnable;
	declare currentTest?: Test;
	declare _runnable: Runnable;

	runnable(runnable?: Runnable): Runnable | this {
		if (!runnable) return this._runnable;
		this.test = this._runnable = runnable;
		return this;
	}

	timeout(...given: [time?: unknown]): this | number {
		return chain(this, this._runnable.timeout(...given));
	}

	slow(time?: unknown): this | number {
		return chain(this, this._runnable.slow(time));
	}

	retries(...given: [count?: unknown]): this | number {
		return chain(this, this._runnable.retries(...given));
	}

	skip(): never {
		return this._runnable.skip();
	}
}

export function checkTitle(kind: string, title: unknown): string {
	if (typeof title === 'string') return title;
	throw new TypeError(`${kind} argument "title" must be a string, but got ${preview(title)}.`);
}

function chain<Self>(self: Self, result: Runnable | number): Self | number {
	return typeof result === 'number' ? result : self;
}

function call({ fn, ctx, asyncOnly }: Runnable, end: (error?: unknown) => void): void {
	if (typeof fn?.call !== 'function') throw new TypeError(`A test or hook needs a function, but got ${preview(fn)}.`);
	let returned: unknown;
	const done = (error?: unknown): void => {
		if (error instanceof Error || types.isNativeError(error)) end(error);
		else if (error)
			end(new Error(`done() invoked with non-Error: ${typeof error === 'string' ? error : preview(error)}`));
		else if (isThenable(returned))
			end(new Error('Resolution method is overspecified. Call done() or return a promise.'));
		else end();
	};
	returned = fn.length ? fn.call(ctx, done) : fn.call(ctx);
	if (fn.length) return;
	if (isThenable(returned)) {
		returned.then(
			() => end(),
			(reason) => end(reason || new Error('Promise rejected with no or falsy reason.')),
		);
	} else {
		end(asyncOnly ? new Error('--async-only is on, so the test must take done or return a promise.') : undefined);
	}
}
