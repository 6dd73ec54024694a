// Steps in where a chain such as `expect(value).not.toBe(1)` reaches its matcher.
import { isThenable } from '../../../../base/thenable.ts';
import { ledger } from '../../../../context/scope.ts';
import { account } from '../../../shared/run/expect/account.ts';
import type { Libraries } from '../libraries.ts';
import type { TestTask } from '../tasks.ts';

export type Assertion = Chai.Assertion & { withTest(task: TestTask): Assertion; withContext(flags: object): Assertion };

/** Is given the call of a matcher, and stands in for it. */
type Interceptor = (match: () => unknown, name: string) => unknown;

export function intercept(libraries: Libraries, assertion: Assertion, around: Interceptor): Assertion {
	const { Assertion } = libraries.chai;
	const chained = (value: unknown): unknown =>
		value instanceof Assertion ? intercept(libraries, value as never, around) : value;
	return new Proxy(assertion, {
		get(target, key) {
			const member: unknown = Reflect.get(target, key);
			if (typeof member !== 'function' || /^(assert|constructor|withTest|withContext)$/.test(String(key))) {
				return chained(member);
			}
			// Some, like `include`, are both a matcher and a link.
			return new Proxy(member, {
				apply: (_, __, args) => chained(around(() => Reflect.apply(member, target, args), String(key))),
				get: (_, next) => Reflect.get(chained(target) as object, next),
			});
		},
	});
}

/** Returns a thenable that calls `start` only when it is awaited. */
export function onAwait(start: () => Promise<unknown>): Promise<unknown> {
	let started: Promise<unknown> | undefined;
	const promise = (): Promise<unknown> => (started ??= start());
	return {
		// biome-ignore lint/suspicious/noThenProperty: this is a promise
		then: (onFulfilled, onRejected) => promise().then(onFulfilled, onRejected),
		catch: (onRejected) => promise().catch(onRejected),
		finally: (onFinally) => promise().finally(onFinally),
		[Symbol.toStringTag]: 'Promise',
	};
}

/** What fails is recorded, and the test goes on. */
export function soften(libraries: Libraries, assertion: Assertion, task: TestTask | undefined): Assertion {
	const attempt = task?.attempt;
	if (!attempt) throw new Error('expect.soft() can only be used inside a test');
	const record = (error: unknown): void => attempt.failSoftly(error);
	return intercept(libraries, assertion, (match) => {
		try {
			const result = match();
			return isThenable(result) ? onAwait(() => result.then(undefined, record) as Promise<unknown>) : result;
		} catch (error) {
			return record(error);
		}
	});
}

/** For `--strict`. A failed assertion that `rejects` waits for was expected. */
export function guard(libraries: Libraries, assertion: Assertion): Assertion {
	const { flag } = libraries.chai.util;
	return intercept(libraries, assertion, (match) => {
		const result = account(match);
		if (!isThenable(result) || flag(assertion, 'promise') !== 'rejects') return result;
		const { raised } = ledger.current;
		return onAwait(() => result.then(() => raised.delete([...raised].at(-1) as Error)) as Promise<unknown>);
	});
}
