// Waiting for something to hold, by the real clock.

import { clearTimeout, setTimeout } from '../../../../base/natives.ts';
import { isThenable } from '../../../../base/thenable.ts';
import { forgiveFailure } from '../../../../context/scope.ts';
import type { Timers } from './timers.ts';

interface Schedule {
	interval: number;
	timeout: number;
	/** When fake timers advance by the interval. */
	movesClock?: 'before' | 'between';
	triesAtEnd?: boolean;
	/** Without it, any result will do, and errors lead to another try. With it, an error ends the wait. */
	accepts?(result: unknown): boolean;
	/** Throws, given the last error. */
	giveUp(last: unknown): never;
}

type WaitOptions = number | { interval?: number; timeout?: number; message?: string };

/** A try that is still running at the next interval is not joined by another. */
export function retry(timers: Timers, check: () => unknown, schedule: Schedule): Promise<unknown> {
	const { interval, timeout, movesClock, triesAtEnd, accepts, giveUp } = schedule;
	return new Promise((resolve) => {
		let last: unknown;
		let isBusy = false;
		let isOver = false;
		let next: NodeJS.Timeout | undefined;
		const end = (settle: () => void): void => {
			isOver = true;
			clearTimeout(next);
			clearTimeout(limit);
			settle();
		};
		const fail = (): void => end(() => resolve((async () => giveUp(last))()));
		const onResult = (result: unknown): void => {
			isBusy = false;
			if (!accepts || accepts(result)) end(() => resolve(result));
		};
		const onError = (error: unknown): void => {
			isBusy = false;
			last = error;
			forgiveFailure(error as Error);
			if (accepts) fail();
		};
		const attempt = (isFirst: boolean): PromiseLike<void> | undefined => {
			try {
				if (movesClock === 'before' || (movesClock && !isFirst)) timers.advanceIfFaked(interval);
				if (isBusy) return undefined;
				const result = check();
				isBusy = isThenable(result);
				if (isThenable(result)) return result.then(onResult, onError);
				onResult(result);
			} catch (error) {
				onError(error);
			}
			return undefined;
		};
		const repeat = (isFirst: boolean): void => {
			attempt(isFirst);
			if (!isOver) next = setTimeout(repeat, interval, false);
		};
		const limit = setTimeout(
			() => (triesAtEnd ? Promise.resolve(attempt(false)).then(() => isOver || fail()) : fail()),
			timeout,
		);
		repeat(true);
	});
}

export function waitFor(timers: Timers, check: () => unknown, options?: WaitOptions): Promise<unknown> {
	return retry(timers, check, scheduleOf(options, new Error('Timed out in waitFor!')));
}

export function waitUntil(timers: Timers, check: () => unknown, options?: WaitOptions): Promise<unknown> {
	return retry(timers, check, { ...scheduleOf(options, new Error('Timed out in waitUntil!')), accepts: Boolean });
}

function scheduleOf(options: WaitOptions | undefined, timedOut: Error): Schedule {
	const {
		interval = 50,
		timeout = 1000,
		message = '',
	} = typeof options === 'number' ? { timeout: options } : (options ?? {});
	const giveUp = (last: unknown): never => {
		const error = last || timedOut;
		if (message && error instanceof Error) Reflect.set(error, 'message', `${message}: ${error.message}`);
		throw error;
	};
	return { interval, timeout, movesClock: 'before', giveUp };
}
