// Under --strict the harness must hear of each assertion, though Mocha has no assertion library of its own.

import { createRequire } from 'node:module';
import { callSites } from '../../../base/call-sites.ts';
import { isOurs } from '../../../base/fs/paths.ts';
import { countAssertion, recordFailure } from '../../../context/scope.ts';
import { settings } from '../../../context/settings.ts';
import { pathOf } from '../../../format/failure/stack.ts';
import { preview } from '../../../format/values/shape.ts';
import { ensureLoader } from '../../../loader/api.ts';

type Exports = Record<string, unknown>;
type Check = (...values: unknown[]) => unknown;
type Place = [holder: unknown, method: string];

/** The few methods through which all assertions of a library pass. */
const libraries: Record<string, (exports: Exports) => Place[]> = {
	chai: ({ Assertion, assert, expect }) => [
		[Object(Assertion).prototype, 'assert'],
		[assert, 'fail'],
		[expect, 'fail'],
	],
	should: placesInShould,
	'should/as-function': placesInShould,
	'expect.js': ({ Assertion }) => [[Object(Assertion).prototype, 'assert']],
	sinon: ({ assert }) => [
		[assert, 'pass'],
		[assert, 'fail'],
	],
	supertest: ({ Test }) => [[Object(Test).prototype, 'expect']],
};

function placesInShould(should: Exports): Place[] {
	const holders = [should, should.not, Object(should.Assertion).prototype];
	const isCheck = (name: string): boolean => !/^([A-Z]|use$|extend$|noConflict$)/.test(name);
	return holders.flatMap((holder) =>
		Object.keys(Object(holder))
			.filter(isCheck)
			.map((name): Place => [holder, name]),
	);
}

export function watchAssertions(): void {
	const require = createRequire(settings.file);
	for (const name of ['node:assert', 'node:assert/strict'])
		ensureLoader().substitute(name, watchedModule(require(name)));
	for (const [name, placesOf] of Object.entries(libraries)) {
		let path: string;
		try {
			path = require.resolve(name);
		} catch {
			continue;
		}
		for (const [holder, method] of placesOf(require(path))) {
			const check: unknown = Object.getOwnPropertyDescriptor(Object(holder), method)?.value;
			if (typeof check === 'function')
				Reflect.defineProperty(Object(holder), method, { value: watched(check as Check) });
		}
	}
}

/** Node's own module stays as it is, since Node asserts with it too. */
function watchedModule(assert: Check): Check {
	const copy = watched(assert.bind(undefined));
	for (const [name, member] of Object.entries(assert)) {
		const isCheck = typeof member === 'function' && /^[a-z]/.test(name);
		if (name === 'strict') Reflect.set(copy, name, member === assert ? copy : watchedModule(member));
		else Reflect.set(copy, name, isCheck ? watched(member) : member);
	}
	return copy;
}

/** A library may catch the failures of the checks that one of its assertions is made of. */
let depth = 0;

function watched(check: Check): Check {
	return new Proxy(check, {
		apply(target, self, values): unknown {
			countAssertion();
			depth++;
			try {
				return Reflect.apply(target, self, values);
			} catch (error) {
				if (error instanceof Error && depth === 1 && !isChaiProbe(self) && !isExpected()) recordFailure(error);
				// `assert(false)` quotes the line that called it, which is now this one.
				const { generatedMessage, operator, expected, actual } = Object(error);
				if (generatedMessage && operator === '==' && expected === true)
					Object(error).message = `${preview(actual)} should be truthy`;
				throw error;
			} finally {
				depth--;
			}
		},
	});
}

/** `not.include` tries each property with an assertion of its own. */
function isChaiProbe(assertion: unknown): boolean {
	const flags = Object.getOwnPropertyDescriptor(Object(assertion), '__flags')?.value;
	return Boolean(flags?.negate && flags.lockSsfi);
}

/** An assertion that runs inside another, as in `throws(() => …)`, may be meant to fail. */
function isExpected(): boolean {
	const files = callSites().map((site) => site.getFileName() ?? '');
	const isLibrary = (file: string): boolean =>
		/^node:(internal\/)?assert/.test(file) ||
		/[\\/]node_modules[\\/](chai[\w-]*|should|expect\.js|supertest)[\\/]/.test(file);
	const isUsers = (file: string): boolean => !isLibrary(file) && pathOf(file) !== undefined && !isOurs(pathOf(file));
	const caller = files.findIndex(isUsers);
	return caller < 0 || files.slice(caller).some(isLibrary);
}
