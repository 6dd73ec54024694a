import timers from 'node:timers';
import { forgiveFailure, ledger } from '../context/scope.ts';
import { type Evidence, evidenceKey } from '../format/diff/evidence.ts';
import { preview } from '../format/values/shape.ts';
import { summarize } from './exception.ts';
import { fail, finishLater, isAssertError, isSkipSignal } from './fail.ts';
import { callbackHolds, checkArgument, checkFunction, checkOptions } from './predicates.ts';

export interface EventuallyOptions {
	/** Milliseconds of real time, 5000 unless given. */
	timeout?: number;
	/** Milliseconds between attempts, 20 unless given. */
	interval?: number;
	description?: string;
}

type Attempt = { holds: boolean; result: unknown } | { holds: false; thrown: unknown };

// The test may fake the timers.
const { setTimeout, clearTimeout } = timers;
const longestTimer = 2 ** 31 - 1;

export function retry(callback: () => unknown, options: EventuallyOptions): Promise<unknown> {
	checkFunction(callback);
	checkOptions(options, ['timeout', 'interval', 'description']);
	const { timeout = 5000, interval = 20, description } = options;
	for (const time of [timeout, interval]) checkArgument(typeof time === 'number' && time >= 0, time, 'milliseconds');

	return finishLater('eventually', async (origin) => {
		let isLate = false;
		let wake = (): void => {};
		const deadline = setTimeout(
			() => {
				isLate = true;
				wake();
			},
			Math.min(timeout, longestTimer),
		);
		let pause: NodeJS.Timeout | undefined;
		let last: Attempt | undefined;
		try {
			while (!isLate) {
				const outcome = await new Promise<Attempt | undefined>((resolve, reject) => {
					wake = (): void => resolve(undefined);
					attempt(callback).then(resolve, reject);
				});
				if (outcome?.holds) return outcome.result;
				if (!outcome || isLate) break;
				last = outcome;
				await new Promise<void>((resolve) => {
					wake = resolve;
					pause = setTimeout(resolve, Math.min(interval, longestTimer));
				});
			}
		} finally {
			clearTimeout(deadline);
			clearTimeout(pause);
		}
		const [reason, details] = explain(last);
		return fail(`After ${timeout} ms, ${reason}`, { origin, description, ...details });
	});
}

async function attempt(callback: () => unknown): Promise<Attempt> {
	const scope = ledger.current;
	const before = scope.assertions;
	let result: unknown;
	try {
		result = await callback();
	} catch (thrown) {
		if (isSkipSignal(thrown)) throw thrown;
		if (isAssertError(thrown)) forgiveFailure(thrown);
		return { holds: false, thrown };
	}
	return { holds: callbackHolds(callback, result, scope.assertions > before), result };
}

function explain(
	last: Attempt | undefined,
): [reason: string, details?: Evidence & { origin?: Error; cause?: unknown }] {
	if (!last) return ['the function has not finished'];
	if ('result' in last) return [`the function still returns ${preview(last.result)}, and not something truthy`];
	const { thrown } = last;
	if (!isAssertError(thrown)) return [`the function still throws ${summarize(thrown)}`, { cause: thrown }];
	const cause = 'cause' in thrown && { cause: thrown.cause };
	return [`still: ${thrown.message}`, { ...Reflect.get(thrown, evidenceKey), ...cause, origin: thrown }];
}
