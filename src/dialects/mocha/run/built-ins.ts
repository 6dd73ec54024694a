// A test may leave a built-in stubbed until its `afterEach`, and our code runs in between.

import { type Original, originalsOf, withOriginals } from '../../../base/aside.ts';

const names = 'Array Object String Number RegExp Map Set WeakMap Promise Error JSON Math Reflect Boolean'.split(' ');

/** Notes the built-ins as they are. The result runs an action with those, whatever has been stubbed since. */
export function noteBuiltIns(): <Result>(action: () => Result) => Result {
	const holders: object[] = names.flatMap((name) => {
		const holder = Reflect.get(globalThis, name);
		return holder.prototype ? [holder, holder.prototype] : [holder];
	});
	// mock-fs fakes the disk below `node:fs`, where our results are written too.
	const { binding } = process as { binding?(name: string): object };
	const warns = /--pending-deprecation/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`);
	if (binding && !warns && !process.env.NODE_PENDING_DEPRECATION) holders.push(binding('fs'));
	const originals = [
		...holders.flatMap((holder) => originalsOf(holder, Reflect.ownKeys(holder))),
		...originalsOf(globalThis, names),
		...originalsOf(process, ['cwd']),
		// Whoever replaces this one means it to stay, as source maps need.
	].filter(({ key, before }) => Object(before?.value) === before?.value && key !== 'prepareStackTrace');
	return (action) => {
		// This runs for each test and hook, and reading a value is much quicker than reading its descriptor.
		const stubbed: Original[] = [];
		for (let index = 0; index < originals.length; index++) {
			const original = originals[index] as Original;
			if ((original.object as Record<PropertyKey, unknown>)[original.key] !== original.before?.value)
				stubbed[stubbed.length] = original;
		}
		return withOriginals(stubbed, action);
	};
}
