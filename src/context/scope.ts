// What assertions and mocks tell the harness about the test that is running.

import type { AsyncLocalStorage } from 'node:async_hooks';
import { load } from '../base/lazy.ts';
import { forEachFile } from '../base/per-file.ts';

/** The bookkeeping of one `test()`, or of the script around the tests. */
export interface Scope {
	title: string;
	assertions: number;
	/** Failed assertions that nobody has answered for yet. */
	raised: Set<Error>;
	/** Async assertions that are unsettled or not awaited, each with the error to report if it stays so. */
	pending: Set<Error>;
	cleanups: (() => void)[];
	/** Undoes what must not count twice if the test is tried again. */
	beforeRetry: (() => void)[];
	/** The harness's own record of the same try. */
	attempt?: { skipReason: string | undefined };
}

export function createScope(title: string): Scope {
	return {
		title,
		assertions: 0,
		raised: new Set(),
		pending: new Set(),
		cleanups: [],
		beforeRetry: [],
		attempt: undefined,
	};
}

let running: Scope;
/** Async tracking slows every promise, so it is on only while tests run concurrently. */
let tracker: AsyncLocalStorage<Scope> | undefined;

class Ledger {
	readonly script: Scope = running;
	readonly fileEnd: ((complete: boolean) => void)[] = [];

	/** The scope on whose behalf the calling code runs. */
	get current(): Scope {
		return tracker?.getStore() ?? running;
	}
}

export let ledger: Ledger;
forEachFile(() => {
	tracker?.disable();
	tracker = undefined;
	running = createScope('');
	ledger = new Ledger();
});

export async function runInScope(scope: Scope, action: () => Promise<void>): Promise<void> {
	if (tracker) return tracker.run(scope, action);
	const outer = switchScope(scope);
	await action();
	running = outer;
}

/** Returns the scope that was running. */
export function switchScope(scope: Scope): Scope {
	const outer = running;
	running = scope;
	return outer;
}

/** Tells apart the scopes that run at the same time within `action`. */
export async function trackScopes(action: () => Promise<unknown>): Promise<void> {
	const outer = tracker;
	tracker ??= new (load<typeof import('node:async_hooks')>('node:async_hooks').AsyncLocalStorage)();
	await action();
	if (!outer) tracker?.disable();
	tracker = outer;
}

export function countAssertion(): void {
	ledger.current.assertions++;
}

/** Notes a failed assertion before it is thrown, so that catching and dropping it still fails the test. */
export function recordFailure(error: Error): void {
	ledger.current.raised.add(error);
}

/** Withdraws a failed assertion that was expected. */
export function forgiveFailure(error: Error): void {
	ledger.current.raised.delete(error);
	ledger.script.raised.delete(error);
}

/** Wraps the promise of an async assertion. The test fails with `notAwaited` unless it waits for the result. */
export function trackAsync<Value>(promise: Promise<Value>, notAwaited: Error): Promise<Value> {
	const { pending } = ledger.current;
	pending.add(notAwaited);
	const release = (): boolean => pending.delete(notAwaited);

	// `await` calls `then` only on a subclass of Promise.
	class Tracked extends Promise<Value> {
		static override get [Symbol.species](): PromiseConstructor {
			return Promise;
		}

		// biome-ignore lint/suspicious/noThenProperty: this is a promise
		override then<Fulfilled = Value, Rejected = never>(
			onFulfilled?: ((value: Value) => Fulfilled | PromiseLike<Fulfilled>) | null,
			onRejected?: ((reason: unknown) => Rejected | PromiseLike<Rejected>) | null,
		): Promise<Fulfilled | Rejected> {
			promise.then(release, release);
			return super.then(onFulfilled, onRejected);
		}
	}
	return new Tracked((resolve, reject) => promise.then(resolve, reject));
}

/** Runs `cleanup` when the running `test()` ends, or else when the file does. The last one added runs first. */
export function onScopeEnd(cleanup: () => void): void {
	ledger.current.cleanups.push(cleanup);
}

/** Runs `action` as the process exits. `complete` means that every test in the file ran and passed. */
export function onFileEnd(action: (complete: boolean) => void): void {
	ledger.fileEnd.push(action);
}

/** What only the harness can do, and fills in as it loads. */
export const harness = {} as { skip(reason: string): never };
