import Module from 'node:module';
import { withoutFakes } from './fakes.ts';
import { withNodeGlobals } from './node-globals.ts';

const internals = Module as unknown as { _cache: object };
/** Each bundle has its own copy of this file, and all must know when one of them is at work. */
const ownMark = Symbol.for('plain-tester.own-work');
const ownCache: object = Object.create(null, { [ownMark]: { value: true } });

/** Runs our own work as if there were no test: without its fakes, its window or its modules. */
export function asOwnWork<Result>(action: () => Result): Result {
	return withOwnModules(() => withNodeGlobals(() => withoutFakes(action)));
}

/** What `action` requires is neither transformed nor seen in the test's `require.cache`. */
export function withOwnModules<Result>(action: () => Result): Result {
	const cache = internals._cache;
	internals._cache = ownCache;
	try {
		return action();
	} finally {
		internals._cache = cache;
	}
}

export function isOwnWork(): boolean {
	return ownMark in internals._cache;
}
