import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { readOptionalText } from '../base/fs/read-text.ts';
import { type Opened, openPrivate } from '../bypass/private-view.ts';
import { countAssertion, onScopeEnd } from '../context/scope.ts';
import { settings } from '../context/settings.ts';
import { defineWildcard, isWildcardName } from '../format/diff/mask.ts';
import { compareWithMask } from '../format/diff/mismatch.ts';
import { pathFromStart } from '../format/failure/stack.ts';
import { isObject } from '../format/values/anatomy.ts';
import { preview } from '../format/values/shape.ts';
import { type EqualOptions, findDifference, seemEqual } from './equality.ts';
import { type EventuallyOptions, retry } from './eventually.ts';
import { expectException } from './exception.ts';
import { contrast, explainDifference, sentenceOf, showActual } from './explain.ts';
import { type FailureDetails, fail, finishLater } from './fail.ts';
import {
	type Class,
	checkArgument,
	checkCount,
	checkFunction,
	checkMask,
	checkOptions,
	contains,
	containsUnwanted,
	countOf,
	hasKey,
	hasType,
	hasUnwantedKey,
	type Mask,
	matches,
	matchesUnwanted,
	membersOf,
	type NamedTypes,
} from './predicates.ts';
import { areNotEqual, areNotSame, refuseFreshLiteral, refusePlaceholder, refusePromise } from './refusals.ts';
import { matchSnapshot } from './snapshot/snapshot.ts';
import { type ExpectedWarning, expectWarnings } from './warnings.ts';

/** `Value`, or a promise of it if a callback's `Result` is a promise. */
type Outcome<Result, Value> = 0 extends 1 & Result
	? Value
	: [Result] extends [never]
		? Value
		: Result extends PromiseLike<unknown>
			? Promise<Value>
			: Value;

type Falsey = false | 0 | 0n | '' | null | undefined;
type Haystack = string | ArrayLike<unknown> | ReadonlySet<unknown> | ReadonlyMap<unknown, unknown>;

/** The expected value comes first, and an optional description last. */
export class Assert {
	/** Compares by `Object.is`, so two objects must be the very same one. */
	static same<Expected>(expected: Expected, actual: unknown, description?: string): asserts actual is Expected {
		countAssertion();
		if (!Object.is(expected, actual)) failSame(expected, actual, description);
	}

	static notSame(expected: unknown, actual: unknown, description?: string): void;
	static notSame(...values: [unknown, unknown, string?]): void {
		const [expected, actual, description] = bothValues(values);
		refusePlaceholder(expected);
		if (!areNotSame(expected, actual)) fail(contrast(expected, 'should not be', actual), { description });
		refuseFreshLiteral(expected, actual);
	}

	/** Compares deeply, with classes and #private fields. `Expect` placeholders may stand in `expected`. */
	static equal(expected: unknown, actual: unknown, options?: string | EqualOptions): void {
		countAssertion();
		const chosen = readOptions(options);
		const difference = findDifference(expected, actual, chosen);
		if (!difference) return;
		const evidence = explainDifference(expected, actual, difference, chosen);
		fail(sentenceOf(expected, 'should be equal to', actual, difference), {
			...evidence,
			description: chosen?.description,
		});
	}

	static notEqual(expected: unknown, actual: unknown, options?: string | EqualOptions): void;
	static notEqual(...values: [unknown, unknown, (string | EqualOptions)?]): void {
		const [expected, actual, options] = bothValues(values);
		const chosen = readOptions(options);
		if (areNotEqual(expected, actual, chosen)) return;
		fail(contrast(expected, 'should not be equal to', actual), { description: chosen?.description });
	}

	static true(actual: unknown, description?: string): asserts actual {
		check(actual === true, actual, 'should be true', description);
	}

	static false(actual: unknown, description?: string): asserts actual is false {
		check(actual === false, actual, 'should be false', description);
	}

	static truthy(actual: unknown, description?: string): asserts actual {
		check(Boolean(refusePromise(actual)), actual, 'should be truthy', description);
	}

	static falsey<Actual>(actual: Actual, description?: string): asserts actual is Actual & Falsey {
		check(!actual, actual, 'should be falsey', description);
	}

	static null(actual: unknown, description?: string): asserts actual is null {
		check(actual === null, actual, 'should be null', description);
	}

	/** Lets `undefined` pass; `defined` refuses that. */
	static notNull<Actual>(actual: Actual, description?: string): asserts actual is Exclude<Actual, null> {
		check(refusePromise(actual) !== null, actual, 'should not be null', description);
	}

	static undefined(actual: unknown, description?: string): asserts actual is undefined {
		check(actual === undefined, actual, 'should be undefined', description);
	}

	/** Lets `null` pass; `notNull` refuses that. */
	static defined<Actual>(actual: Actual, description?: string): asserts actual is Exclude<Actual, undefined> {
		check(refusePromise(actual) !== undefined, actual, 'should be defined', description);
	}

	static nan(actual: unknown, description?: string): asserts actual is number {
		check(Number.isNaN(actual), actual, 'should be NaN', description);
	}

	/** Looks for a substring, or for a member of an array or Set or a value of a Map, by identity or by placeholder. */
	static contains(needle: unknown, haystack: Haystack | null | undefined, description?: string): void {
		countAssertion();
		const found = contains(needle, haystack);
		if (found !== true) failContains(needle, haystack, found, description);
	}

	static notContains(needle: unknown, haystack: Haystack | null | undefined, description?: string): void {
		countAssertion();
		const found = containsUnwanted(needle, haystack);
		if (found !== false) failContains(needle, haystack, found, description);
	}

	/** Looks for an own property, or for a key of a Map, Set, Headers, URLSearchParams or FormData. */
	static hasKey(key: unknown, container: object | null | undefined, description?: string): void {
		countAssertion();
		const found = hasKey(key, container);
		if (found !== true) failKey(key, container, found, description);
	}

	static hasNotKey(key: unknown, container: object | null | undefined, description?: string): void {
		countAssertion();
		const found = hasUnwantedKey(key, container);
		if (found !== false) failKey(key, container, found, description);
	}

	/** Checks a `length`, a `size`, or the number of a plain object's keys. */
	static count(count: number, actual: string | object | null | undefined, description?: string): void {
		countAssertion();
		checkCount(count);
		const found = countOf(actual);
		if (found === undefined) reject(actual, 'should have a length or a size', description);
		if (found !== count)
			fail(`Count ${found} should be ${count} in ${preview(actual)}`, { description, ...showActual(actual) });
	}

	/** Takes a class, a name that `typeof` gives, 'array', 'int' or 'null'. Null is no 'object'. */
	static type<Name extends keyof NamedTypes>(
		type: Name,
		actual: unknown,
		description?: string,
	): asserts actual is NamedTypes[Name];
	static type<Instance>(type: Class<Instance>, actual: unknown, description?: string): asserts actual is Instance;
	static type(type: keyof NamedTypes | Class, actual: unknown, description?: string): void {
		countAssertion();
		if (hasType(type, actual)) return;
		reject(
			actual,
			`should be ${typeof type === 'string' ? `of type ${type}` : `an instance of ${type.name}`}`,
			description,
		);
	}

	/** Returns what was thrown, or a promise of it if the callback is async. The message is a mask or a RegExp. */
	static exception<Result, Thrown>(
		callback: () => Result,
		type: Class<Thrown>,
		message?: Mask,
		code?: string | number,
	): Outcome<Result, Thrown> {
		countAssertion();
		return expectException(callback, type, message, code) as Outcome<Result, Thrown>;
	}

	/** Another name for `exception`. */
	static throws: typeof Assert.exception = Assert.exception;

	/** Expects just one process warning, such as 'DeprecationWarning', or just those of a list. They are not printed. */
	static error<Result>(callback: () => Result, name: string, message?: Mask): Outcome<Result, void>;
	static error<Result>(callback: () => Result, warnings: readonly ExpectedWarning[]): Outcome<Result, void>;
	static error(callback: () => unknown, expected: string | readonly ExpectedWarning[], message?: Mask): unknown {
		countAssertion();
		if (Array.isArray(expected)) checkArgument(message === undefined, message, 'each message beside its name');
		return expectWarnings('error', callback, Array.isArray(expected) ? expected : [[expected as string, message]]);
	}

	/** Expects neither a process warning nor an exception. */
	static noError<Result>(callback: () => Result): Outcome<Result, void> {
		countAssertion();
		return expectWarnings('noError', callback, []) as Outcome<Result, void>;
	}

	/** A mask, such as `took %d% ms`, must match the whole string; a RegExp, any part of it. */
	static match(mask: Mask, actual: unknown, description?: string): asserts actual is string {
		countAssertion();
		if (!matches(mask, actual)) failMatch(mask, preview(mask), actual, description);
	}

	static notMatch(mask: Mask, actual: unknown, description?: string): asserts actual is string {
		countAssertion();
		const found = matchesUnwanted(mask, actual);
		if (found === undefined) reject(actual, 'should be a string', description);
		if (found) reject(actual, `should not match ${preview(mask)}`, description);
	}

	/** Takes the mask from a file, whose path is relative to the test file. */
	static matchFile(file: string | URL, actual: unknown, description?: string): asserts actual is string {
		countAssertion();
		checkArgument(typeof file === 'string' || file instanceof URL, file, 'the path of a file with a mask');
		const path = typeof file === 'string' ? resolve(dirname(settings.file), file) : fileURLToPath(file);
		const mask = readOptionalText(path)?.replace(/\r\n?/g, '\n');
		if (mask === undefined)
			throw new Error(`The mask file ${pathFromStart(path)} does not exist. Its path is relative to the test file.`);
		if (!matches(mask, actual)) failMatch(mask, pathFromStart(path), actual, description);
	}

	/** Compares with the value stored in the `.snap` file beside the test. `tester -u` updates it. */
	static snapshot(actual: unknown, name?: string): void {
		countAssertion();
		matchSnapshot(actual, name);
	}

	/** Calls the callback until its assertions hold or it returns something truthy, and resolves with its result. */
	static eventually<Result>(
		callback: () => Result,
		options: EventuallyOptions = {},
	): Promise<Exclude<Awaited<Result>, Falsey>> {
		countAssertion();
		return retry(callback, options) as Promise<never>;
	}

	/** Passes the callback a view of the object with its private members open, `#name` as `view['#name']`. */
	static with<Target extends object, Result>(target: Target, callback: (view: Opened<Target>) => Result): Result {
		checkFunction(callback);
		const result = callback(openPrivate(target));
		return types.isPromise(result) ? (finishLater('with', () => result) as Result) : result;
	}

	/** With both `expected` and `actual`, the report has their diff. */
	static fail(message: string, values?: { expected?: unknown; actual?: unknown; cause?: unknown }): never {
		countAssertion();
		fail(String(message ?? 'Assert.fail() was reached'), values === undefined ? {} : detailsOf(values));
	}

	/** Lets masks have `%name%` until the running test ends, or the file if none runs. */
	static wildcard(name: string, meaning: Mask): void {
		checkArgument(isWildcardName(name), name, "a name of two or more letters, such as 'uuid', but not 'ds'");
		checkMask(meaning);
		onScopeEnd(defineWildcard(name, meaning));
	}
}

/** Wrong arguments must not turn the failure into an error that the tested code could swallow. */
function detailsOf(values: unknown): FailureDetails {
	const given = isObject(values) ? (values as Record<string, unknown>) : {};
	const keys = Object.keys(given);
	if (!keys.length || keys.some((key) => !/^(expected|actual|cause)$/.test(key))) {
		return { notes: [`To show values, pass { expected, actual }, not ${preview(values)}.`] };
	}
	const { expected, actual } = given;
	const cause = 'cause' in given && { cause: given.cause };
	if (!('expected' in given && 'actual' in given)) {
		const notes = keys.filter((key) => key !== 'cause').map((key) => `The ${key} value is ${preview(given[key])}.`);
		return { notes, ...showActual(actual), ...cause };
	}
	const difference = findDifference(expected, actual);
	if (!difference) return { notes: [`Both values are ${preview(actual)}.`], ...cause };
	// The user's sentence may show neither side.
	return { ...explainDifference(expected, actual, difference), obvious: false, ...cause };
}

/** Nearly any value differs from one that was left out. */
function bothValues<Values extends unknown[]>(values: Values): Values {
	countAssertion();
	checkArgument(values.length > 1, values[0], 'two values to compare');
	return values;
}

function check(holds: boolean, actual: unknown, demand: string, description?: string): void {
	countAssertion();
	// Assert.true(true, actual) would hold for any actual value.
	if (description !== undefined)
		checkArgument(
			typeof description === 'string',
			description,
			'a description. To compare two values, use Assert.same',
		);
	if (!holds) reject(actual, demand, description);
}

function reject(actual: unknown, demand: string, description?: string, notes: string[] = []): never {
	if (types.isPromise(actual)) notes.push('Is an await missing?');
	fail(`${preview(actual)} ${demand}`, { description, notes, ...showActual(actual) });
}

function readOptions(options: string | EqualOptions | undefined): EqualOptions | undefined {
	if (options === undefined) return undefined;
	if (typeof options === 'string') return { description: options };
	checkOptions(options, ['description', 'matchOrder', 'matchIdentity', 'tolerance']);
	const { tolerance = 0 } = options;
	checkArgument(
		typeof tolerance === 'number' && tolerance >= 0 && tolerance < 1,
		tolerance,
		'a relative tolerance, from 0 to under 1. For a distance, use Expect.near',
	);
	return options;
}

function failSame(expected: unknown, actual: unknown, description?: string): never {
	refusePlaceholder(expected);
	const difference = findDifference(expected, actual);
	if (difference) {
		const evidence = explainDifference(expected, actual, difference);
		fail(sentenceOf(expected, 'should be', actual, difference), { description, ...evidence });
	}
	const note = isObject(expected)
		? 'They are equal, but not the same object. To compare contents, use Assert.equal.'
		: 'They differ only by rounding. To allow for that, use Assert.equal.';
	fail(contrast(expected, 'should be', actual), { description, notes: [note] });
}

function failContains(needle: unknown, haystack: unknown, found: boolean | undefined, description?: string): never {
	if (found === undefined) {
		if (typeof haystack === 'string') reject(needle, 'should be a string, to be looked for in a string', description);
		if (types.isTypedArray(haystack))
			reject(needle, 'should be a number, to be looked for in a typed array', description);
		reject(haystack, 'should be a string, an array, a Set or a Map', description);
	}
	const hasTwin = !found && membersOf(haystack)?.some((member) => seemEqual(needle, member));
	const notes = hasTwin ? ['It has an equal member, but not the same one. Look for Expect.equal(needle).'] : [];
	reject(haystack, `should ${found ? 'not ' : ''}contain ${preview(needle)}`, description, notes);
}

function failKey(key: unknown, container: unknown, found: boolean | undefined, description?: string): never {
	if (found === undefined)
		reject(container, `should be an object or a Map that could have the key ${preview(key)}`, description);
	reject(container, `should ${found ? 'not ' : ''}have the key ${preview(key)}`, description);
}

function failMatch(mask: Mask, name: string, actual: unknown, description?: string): never {
	if (typeof actual !== 'string') reject(actual, `should be a string that matches ${name}`, description);
	fail(`${preview(actual)} should match ${name}`, { description, ...compareWithMask(mask, actual) });
}
