// Lets `--strict` see Jest's assertions: that there are any, that none is caught and dropped, and that each is awaited.
import { isThenable } from '../../../base/thenable.ts';
import { forgiveFailure, trackAsync } from '../../../context/scope.ts';
import { account } from '../../shared/run/expect/account.ts';
import type { Expect } from './expect.ts';

export function withGuards(expect: Expect): Expect {
	return new Proxy(expect, { apply: (target, self, values) => guard(Reflect.apply(target, self, values), values[0]) });
}

/** `matchers` is what `expect(actual)` returns, or its `not`, `resolves` or `rejects`. */
function guard(matchers: object, actual: unknown): object {
	return new Proxy(matchers, {
		get(target, key) {
			const member = Reflect.get(target, key);
			if (!Object.hasOwn(target, key)) return member;
			// A failed assertion that the promise rejects with was expected.
			if (key === 'rejects' && actual instanceof Promise) actual.catch(forgiveFailure);
			if (typeof member !== 'function') return guard(member, actual);
			return (...values: unknown[]) => {
				const result = account(() => member(...values));
				if (!isThenable(result)) return result;
				return trackAsync(Promise.resolve(result), new Error(`${String(key)}() was not awaited. Put await before it.`));
			};
		},
	});
}
