// `expect.poll()`
import { placedAt } from '../call-site.ts';
import type { FileState } from '../file-state.ts';
import type { Callback, TestTask } from '../tasks.ts';
import type { Timers } from '../vi/timers.ts';
import { retry } from '../vi/wait.ts';
import { type Assertion, intercept, onAwait } from './chains.ts';

export interface PollOptions {
	interval?: number;
	timeout?: number;
	message?: string;
}

const cannotRepeat = /^(matchSnapshot|to(Match|ThrowErrorMatching)(Inline)?Snapshot|[tT]hrows?|toThrow(Error)?)$/;

export function poll(
	{ libraries, config, traits, timers }: FileState & { timers: Timers },
	assertion: Assertion,
	task: TestTask | undefined,
	read: Callback,
	options: PollOptions,
): Assertion {
	if (!task) throw new Error('expect.poll() must be called inside a test');
	const { flag } = libraries.chai.util;
	const defaults = config.expect?.poll;
	const { interval = defaults?.interval ?? 50, timeout = defaults?.timeout ?? 1000 } = options;
	return intercept(libraries, assertion.withContext({ poll: true }), (match, name) => {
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
			const shown = traits.wrapsPollError ? new Error('Matcher did not succeed in time.', { cause: error }) : error;
			throw placedAt(shown, site);
		};
		return onAwait(() => {
			isAwaited = true;
			const movesClock = traits.pollMovesClock ? 'between' : undefined;
			return retry(timers, check, { interval, timeout, movesClock, triesAtEnd: traits.pollTriesAtEnd, giveUp });
		});
	});
}
