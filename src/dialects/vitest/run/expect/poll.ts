// `expect.poll()`
import { placedAt } from '../call-site.ts';
import { state } from '../state.ts';
import type { Callback, TestTask } from '../tasks.ts';
import { retry } from '../vi/wait.ts';
import { type Assertion, intercept, onAwait } from './chains.ts';

export interface PollOptions {
	interval?: number;
	timeout?: number;
	message?: string;
}

const cannotRepeat = /^(matchSnapshot|to(Match|ThrowErrorMatching)(Inline)?Snapshot|[tT]hrows?|toThrow(Error)?)$/;

export function poll(
	assertion: Assertion,
	task: TestTask | undefined,
	read: Callback,
	options: PollOptions,
): Assertion {
	if (!task) throw new Error('expect.poll() must be called inside a test');
	const { flag } = state.libraries.chai.util;
	const defaults = state.config.expect?.poll;
	const { interval = defaults?.interval ?? 50, timeout = defaults?.timeout ?? 1000 } = options;
	return intercept(assertion.withContext({ poll: true }), (match, name) => {
		if (cannotRepeat.test(name))
			throw new SyntaxError(`expect.poll() cannot be used with ${name}(). Use vi.waitFor().`);
		const site = new Error(`expect.poll().${name}() was not awaited, so it never ran. Put await before it.`);
		let isAwaited = false;
		task.onFinished ??= [];
		task.onFinished.push(() => {
			if (!isAwaited) throw site;
		});
		const controller = new AbortController();
		const check = async (): Promise<void> => {
			flag(assertion, 'object', await read.call(assertion, { signal: controller.signal }));
			await match();
		};
		const giveUp = (last: unknown): never => {
			controller.abort();
			const error = last instanceof Error ? last : new Error('The function of expect.poll() did not succeed in time.');
			const shown = state.version < 4 ? new Error('Matcher did not succeed in time.', { cause: error }) : error;
			throw placedAt(shown, site);
		};
		return onAwait(() => {
			isAwaited = true;
			const movesClock = state.version < 4 ? undefined : 'between';
			return retry(check, { interval, timeout, movesClock, triesAtEnd: state.version < 5, giveUp });
		});
	});
}
