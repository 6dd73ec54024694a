// What a file gets that imports `mocha`.

import { createRequire } from 'node:module';
import { forEachFile } from '../../../base/per-file.ts';
import { settings } from '../../../context/settings.ts';
import { ensureLoader } from '../../../loader/api.ts';
import { internals, provideRequired } from '../../../loader/node/commonjs.ts';
import type { Declarations } from './interfaces.ts';
import { Context, Hook, Member, Runnable, Test } from './runnable.ts';
import { Suite } from './suite.ts';

const classes = { Context, Hook, Runnable, Suite, Test };
const declaring = /^(x?describe|x?it|suite\w*|test|before\w*|after\w*|setup|teardown|run)$/;
/** These serve code that runs Mocha itself, so they are the installed Mocha's, which loads when one is first used. */
const lent = ['Runner', 'interfaces', 'reporters', 'utils', 'unloadFile'];

// Plug-ins patch these classes, and a worker has only one of each for all its files.
const pristine = [Member, ...Object.values(classes)]
	.flatMap((type) => [type, type.prototype])
	.map((holder) => [holder, Object.getOwnPropertyDescriptors(holder)] as const);
forEachFile(() => {
	for (const [holder, members] of pristine) {
		for (const key of Reflect.ownKeys(holder)) if (!Object.hasOwn(members, key)) Reflect.deleteProperty(holder, key);
		Object.defineProperties(holder, members as PropertyDescriptorMap);
	}
});

export function providePackage(declarations: Declarations, library: string | undefined): void {
	let installed: object | undefined;
	const real = (name: string): object => {
		if (!library)
			throw new Error(`${name} is a part of Mocha's own runner, so it needs the package mocha. Install it.`);
		if (!installed) {
			delete internals._cache[library];
			installed = createRequire(library)(library) as object;
			provideRequired(library, mocha);
		}
		return installed;
	};
	const own: Record<string, unknown> = { ...classes };
	for (const [name, declare] of Object.entries(declarations.functions())) if (declaring.test(name)) own[name] = declare;
	for (const name of lent) own[name] = standIn({}, () => Reflect.get(real(`Mocha.${name}`), name));
	const mocha = standIn(own, () => real('new Mocha()'));
	own.Mocha = mocha;
	// Each of Mocha's entries, for `import` too, passes on what this one CommonJS file exports.
	if (library) provideRequired(library, mocha);
	else ensureLoader().substitute(ensureLoader().resolve('mocha', settings.file, true), mocha);
}

/** Returns what has the members of `own`, and is otherwise what `find` returns. */
function standIn(own: Record<string | symbol, unknown>, find: () => object): object {
	const callable = (): (new () => object) => find() as new () => object;
	// Module systems ask every value for these, which must not load anything.
	const isProbe = (key: string | symbol): boolean => typeof key === 'symbol' || /^(__esModule|default|then)$/.test(key);
	const isOwn = (key: string | symbol): boolean => Object.hasOwn(own, key);
	// A bound function can be called with `new`, and has no fixed `prototype` that the proxy would have to repeat.
	return new Proxy(Object.bind(undefined), {
		get: (_, key) => (isOwn(key) || isProbe(key) ? own[key] : Reflect.get(find(), key)),
		set: (_, key, value) => Reflect.set(isOwn(key) ? own : find(), key, value),
		has: (_, key) => isOwn(key) || (!isProbe(key) && Reflect.has(find(), key)),
		ownKeys: () => Object.keys(own),
		getOwnPropertyDescriptor: (_, key) => Object.getOwnPropertyDescriptor(own, key),
		apply: (_, self, values) => Reflect.apply(callable(), self, values),
		construct: (_, values, target) => Reflect.construct(callable(), values, target),
	});
}
