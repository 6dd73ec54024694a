// An assertion that cannot fail as it is written is refused, since it would pass whatever the tested code did.
import { types } from 'node:util';
import { unknownWildcard } from '../format/diff/mask.ts';
import { SourceReader } from '../format/failure/source-reader.ts';
import { userFrames } from '../format/failure/stack.ts';
import { isObject, readProperty } from '../format/values/anatomy.ts';
import { Placeholder } from '../format/values/placeholder.ts';
import { preview } from '../format/values/shape.ts';
import { type EqualOptions, findDifference, seemEqual } from './equality.ts';

/** The query of a database client is often no Promise, but has a `then` all the same. */
function isAwaitable(value: unknown): boolean {
	return isObject(value) && typeof readProperty(value, 'then') === 'function';
}

/** Returns the value, unless it is a promise. */
export function refusePromise(value: unknown): unknown {
	if (!isAwaitable(value)) return value;
	throw new TypeError(
		'The assertion got a promise, so it could not fail. Put await before it, or check for the type Promise.',
	);
}

export function refusePlaceholder(expected: unknown): void {
	if (Placeholder.constraintsOf(expected)) {
		throw new TypeError('An Expect placeholder is never the same as a value. Use Assert.equal or Assert.notEqual.');
	}
}

/** Two promises may be told apart, as a test of a cache does. */
export function areNotSame(expected: unknown, actual: unknown): boolean {
	if (isAwaitable(expected) !== isAwaitable(actual)) [expected, actual].forEach(refusePromise);
	return !Object.is(expected, actual);
}

export function areNotEqual(expected: unknown, actual: unknown, options?: EqualOptions): boolean {
	const difference = findDifference(expected, actual, options);
	if (difference && !difference.reason?.match(/^(missing|extra)/))
		[difference.expected, difference.actual].forEach(refusePromise);
	return difference !== undefined;
}

/** A copy is rightly not the same as its original, so only the call's text tells that the object was made on the spot. */
export function refuseFreshLiteral(expected: unknown, actual: unknown): void {
	if (!isObject(expected) || !seemEqual(expected, actual)) return;
	const [call] = userFrames(String(new Error().stack));
	if (call && /^notSame\(\s*[[{]/.test(new SourceReader().textFrom(call))) {
		throw new TypeError(`No value is ever the same as a new ${preview(expected)}. Use Assert.notEqual.`);
	}
}

/** Is for a needle that was not found among the members, which were compared by identity. */
export function refuseTwin(needle: unknown, members: unknown[], remedy: string): void {
	if (isAwaitable(needle) !== members.some(isAwaitable)) [needle, ...members].forEach(refusePromise);
	if (!isObject(needle) || Placeholder.constraintsOf(needle)) return;
	if (types.isRegExp(needle) && members.some((member) => typeof member === 'string')) {
		throw new TypeError(`A RegExp is never the same as a string. Look for Expect.match(${needle}).`);
	}
	if (members.some((member) => isObject(member) && (seemEqual(needle, member) || seemEqual(member, needle)))) {
		throw new TypeError(`${preview(needle)} is looked for by identity, but an equal one is there. ${remedy}`);
	}
}

/** Is for a mask that did not match where it should not. */
export function refuseUnknownWildcard(mask: string | RegExp, text: string): void {
	const unknown = unknownWildcard(mask, text);
	if (unknown) throw new TypeError(unknown);
}
