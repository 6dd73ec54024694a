import { types } from 'node:util';
import { reachable } from '../base/per-file.ts';
import { isThenable } from '../base/thenable.ts';
import { forgiveFailure, ledger } from '../context/scope.ts';
import { plural } from '../format/text/escape.ts';
import { isObject } from '../format/values/anatomy.ts';
import { type Constraint, Placeholder } from '../format/values/placeholder.ts';
import { isAssertError } from './fail.ts';
import {
	type Class,
	callbackHolds,
	checkArgument,
	checkCount,
	checkFunction,
	checkMask,
	checkType,
	contains,
	containsUnwanted,
	countOf,
	hasKey,
	hasType,
	hasUnwantedKey,
	type Mask,
	matches,
	matchesUnwanted,
	type NamedTypes,
} from './predicates.ts';
import { areNotEqual, areNotSame, refusePlaceholder, refusePromise } from './refusals.ts';

type Bound = number | bigint | Date;

/** A method that has the name of one of `Assert` asks the same. */
interface Constraints {
	same(expected: unknown): Expectation;
	notSame(expected: unknown): Expectation;
	equal(expected: unknown): Expectation;
	notEqual(expected: unknown): Expectation;
	true(): Expectation;
	false(): Expectation;
	truthy(): Expectation;
	falsey(): Expectation;
	null(): Expectation;
	notNull(): Expectation;
	undefined(): Expectation;
	defined(): Expectation;
	nan(): Expectation;
	contains(needle: unknown): Expectation;
	notContains(needle: unknown): Expectation;
	hasKey(key: unknown): Expectation;
	hasNotKey(key: unknown): Expectation;
	count(count: number): Expectation;
	type(type: keyof NamedTypes | Class): Expectation;
	match(mask: Mask): Expectation;
	notMatch(mask: Mask): Expectation;
	/** The callback returns something truthy, or makes assertions that hold. */
	// biome-ignore lint/suspicious/noExplicitAny: nothing can infer the type, and `unknown` would force a cast on each use
	that(callback: (actual: any) => unknown): Expectation;
	/** An object of any class with at least these properties, which may be inherited. */
	partial(subset: object): Expectation;
	/** A number that is at most `delta` away. */
	near(expected: number, delta: number): Expectation;
	above(bound: Bound): Expectation;
	below(bound: Bound): Expectation;
	atLeast(bound: Bound): Expectation;
	atMost(bound: Bound): Expectation;
	/** An array or Set with equal members, each as often, in any order. */
	unordered(items: readonly unknown[]): Expectation;
}

/** A placeholder. Each `and…` method returns a new one that asks for more. */
export type Expectation = { readonly [Name in keyof Constraints as `and${Capitalize<Name>}`]: Constraints[Name] };

type Rules = { [Name in keyof Constraints]: (...args: Parameters<Constraints[Name]>) => Constraint['holds'] };

const rules: Rules = {
	same: (expected) => (actual) => Object.is(expected, actual),
	notSame(expected) {
		refusePlaceholder(expected);
		return (actual) => areNotSame(expected, actual);
	},
	equal: (_expected) => undefined,
	notEqual: (expected) => (actual) => areNotEqual(expected, actual),
	true: () => (actual) => actual === true,
	false: () => (actual) => actual === false,
	truthy: () => (actual) => Boolean(refusePromise(actual)),
	falsey: () => (actual) => !actual,
	null: () => (actual) => actual === null,
	notNull: () => (actual) => refusePromise(actual) !== null,
	undefined: () => (actual) => actual === undefined,
	defined: () => (actual) => refusePromise(actual) !== undefined,
	nan: () => (actual) => Number.isNaN(actual),
	contains: (needle) => (actual) => contains(needle, actual) === true,
	notContains: (needle) => (actual) => containsUnwanted(needle, actual) === false,
	hasKey: (key) => (actual) => hasKey(key, actual) === true,
	hasNotKey: (key) => (actual) => hasUnwantedKey(key, actual) === false,
	count(count) {
		checkCount(count);
		return (actual) => countOf(actual) === count;
	},
	type(type) {
		checkType(type);
		return (actual) => hasType(type, actual);
	},
	match(mask) {
		checkMask(mask);
		return (actual) => matches(mask, actual) === true;
	},
	notMatch(mask) {
		checkMask(mask);
		return (actual) => matchesUnwanted(mask, actual) === false;
	},
	that(callback) {
		checkFunction(callback);
		return (actual) => satisfies(callback, actual);
	},
	partial(subset) {
		// Any other object keeps its state where no key would lead, and would match everything.
		const isPlain = isObject(subset) && [Object.prototype, null].includes(Object.getPrototypeOf(subset));
		checkArgument(isPlain, subset, 'a plain object with the properties to compare');
		return undefined;
	},
	near(expected, delta) {
		checkArgument(Number.isFinite(expected), expected, 'a finite number');
		checkArgument(typeof delta === 'number' && delta >= 0, delta, 'a delta of 0 or more');
		// 1.1 - 1 is a little over 0.1 in binary.
		const slack = Number.EPSILON * (Math.abs(expected) + delta);
		return (actual) => typeof actual === 'number' && Math.abs(actual - expected) <= delta + (delta && slack);
	},
	above: bounded((actual, bound) => actual > bound),
	below: bounded((actual, bound) => actual < bound),
	atLeast: bounded((actual, bound) => actual >= bound),
	atMost: bounded((actual, bound) => actual <= bound),
	unordered(items) {
		checkArgument(Array.isArray(items), items, 'an array of the members');
		return undefined;
	},
};

/** JavaScript would convert `null`, a string or an array to a number, and so let it pass. */
function bounded(holds: (actual: Bound, bound: Bound) => boolean): Rules['above'] {
	const kindOf = (value: unknown): string => (types.isDate(value) ? 'date' : typeof value).replace('bigint', 'number');
	return (bound) => {
		const kind = kindOf(bound);
		checkArgument(/date|number/.test(kind) && !Number.isNaN(Number(bound)), bound, 'a number, a BigInt or a date');
		return (actual) => kindOf(actual) === kind && holds(actual as Bound, bound);
	};
}

function satisfies(callback: (actual: unknown) => unknown, actual: unknown): boolean {
	const before = ledger.current.assertions;
	try {
		const result = callback(actual);
		checkArgument(!isThenable(result), result, 'an answer at once, as Expect.that() cannot wait');
		return callbackHolds(callback, result, ledger.current.assertions > before);
	} catch (error) {
		if (!isAssertError(error)) throw error;
		forgiveFailure(error);
		return false;
	}
}

function createExpect(): Constraints {
	const starters: Record<string, unknown> = {};
	const chainers = Placeholder.prototype as unknown as Record<string, unknown>;
	for (const [name, rule] of Object.entries<(...args: never[]) => Constraint['holds']>(rules)) {
		const constraint = (given: never[]): Constraint => {
			// `rows.map(Expect.partial)` passes an index and the array too.
			const args = given.length === 3 && Array.isArray(given[2]) ? given.slice(0, 1) : given;
			const holds = rule(...args);
			if (args.length === rule.length) return { name, args, holds };
			throw new TypeError(
				`Expect.${name}() takes ${plural(rule.length, 'argument')}. It checks nothing by itself, and belongs in the expected value of Assert.equal.`,
			);
		};
		starters[name] = (...args: never[]): Placeholder => new Placeholder([constraint(args)]);
		chainers[`and${name.charAt(0).toUpperCase()}${name.slice(1)}`] = function (...args: never[]): Placeholder {
			return new Placeholder([...(Placeholder.constraintsOf(this) ?? []), constraint(args)]);
		};
	}
	return starters as unknown as Constraints;
}

/** Placeholders that stand anywhere inside the expected value of `Assert.equal`. */
export const Expect: Constraints = createExpect();
reachable.push(Placeholder);
