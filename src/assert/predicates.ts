// The questions that Assert and Expect share. Undefined means that the question does not apply to the value,
// which fails an assertion and its negation alike.
import { types } from 'node:util';
import { matchesMask } from '../format/diff/mask.ts';
import { isObject } from '../format/values/anatomy.ts';
import { Placeholder } from '../format/values/placeholder.ts';
import { preview } from '../format/values/shape.ts';
import { findDifference } from './equality.ts';
import { refusePromise, refuseTwin, refuseUnknownWildcard } from './refusals.ts';

export interface NamedTypes {
	array: unknown[];
	bigint: bigint;
	boolean: boolean;
	// biome-ignore lint/complexity/noBannedTypes: this is what `typeof` narrows to
	function: Function;
	int: number;
	null: null;
	number: number;
	object: object;
	string: string;
	symbol: symbol;
	undefined: undefined;
}

/** Any class, also an abstract one or one with a private constructor. */
// biome-ignore lint/complexity/noBannedTypes: a private constructor fits no construct signature
export type Class<Instance = unknown> = Function & { prototype: Instance };

export type Mask = string | RegExp;

const typeNames = [
	'array',
	'bigint',
	'boolean',
	'function',
	'int',
	'null',
	'number',
	'object',
	'string',
	'symbol',
	'undefined',
];

export function contains(needle: unknown, haystack: unknown): boolean | undefined {
	if (typeof haystack === 'string') return typeof needle === 'string' ? haystack.includes(needle) : undefined;
	if (Placeholder.constraintsOf(needle)) return membersOf(haystack)?.some((member) => !findDifference(needle, member));
	// No text or buffer is a member of a buffer, so the negation could never fail.
	if (types.isTypedArray(haystack) && typeof needle !== 'number' && typeof needle !== 'bigint') return undefined;
	return types.isSet(haystack) ? haystack.has(needle) : membersOf(haystack)?.includes(needle);
}

/** Asks what `contains` asks, where the answer is hoped to be no. */
export function containsUnwanted(needle: unknown, haystack: unknown): boolean | undefined {
	const found = contains(needle, haystack);
	const members = found === false ? membersOf(haystack) : undefined;
	if (members)
		refuseTwin(needle, members, 'Look for Expect.equal(needle), or Expect.same(needle) if you mean identity.');
	return found;
}

export function hasUnwantedKey(key: unknown, container: unknown): boolean | undefined {
	const found = hasKey(key, container);
	if (found === false) refusePromise(container);
	const isInMember = (member: unknown): boolean => member === key || hasKey(key, member) === true;
	if (found === false && Array.isArray(container) && Number.isNaN(Number(String(key))) && container.some(isInMember)) {
		throw new TypeError(`The keys of an array are its indexes. To look at its members, use Assert.notContains.`);
	}
	if (found === false && isObject(key) && (isMap(container) || isSet(container)))
		refuseTwin(key, [...container.keys()], 'If you mean identity, assert that has(key) is false.');
	return found;
}

export function matchesUnwanted(mask: Mask, value: unknown): boolean | undefined {
	const found = matches(mask, value);
	if (found === false) refuseUnknownWildcard(mask, value as string);
	return found;
}

export function membersOf(haystack: unknown): unknown[] | undefined {
	if (Array.isArray(haystack)) return haystack;
	const isCollection = isMap(haystack) || isSet(haystack) || types.isTypedArray(haystack);
	return isCollection ? [...haystack.values()] : undefined;
}

export function hasKey(key: unknown, container: unknown): boolean | undefined {
	if (isMap(container) || isSet(container) || types.isWeakMap(container)) return container.has(key as object);
	if (!isObject(container) && typeof container !== 'function') return undefined;
	if (types.isPromise(container) || !['string', 'number', 'symbol'].includes(typeof key)) return undefined;
	const tag = Reflect.get(container, Symbol.toStringTag);
	if (tag === 'Headers' || tag === 'URLSearchParams' || tag === 'FormData')
		return (container as Headers).has(String(key));
	return Object.hasOwn(container, key as PropertyKey);
}

export function countOf(value: unknown): number | undefined {
	if (typeof value === 'string') return value.length;
	if (!isObject(value)) return undefined;
	const prototype = Object.getPrototypeOf(value);
	if (prototype === Object.prototype || prototype === null) return Object.keys(value).length;
	const { length, size } = value as { length?: unknown; size?: unknown };
	return typeof length === 'number' ? length : typeof size === 'number' ? size : undefined;
}

export function hasType(type: keyof NamedTypes | Class, value: unknown): boolean {
	if (type === 'object' || type === Object) refusePromise(value);
	if (typeof type === 'function') return value instanceof type;
	if (type === 'array') return Array.isArray(value);
	if (type === 'int') return Number.isInteger(value);
	if (type === 'null') return value === null;
	if (type === 'object') return isObject(value);
	if (typeof value === type) return true;
	checkType(type);
	return false;
}

export function matches(mask: Mask, value: unknown): boolean | undefined {
	checkMask(mask);
	return typeof value === 'string' ? matchesMask(mask, value) : undefined;
}

export function checkType(type: unknown): void {
	checkArgument(
		typeof type === 'function' || typeNames.includes(type as string),
		type,
		`a class or one of ${typeNames.join(', ')}`,
	);
}

export function checkMask(mask: unknown): void {
	checkArgument(typeof mask === 'string' || types.isRegExp(mask), mask, 'a mask or a RegExp');
}

export function checkCount(count: number): void {
	checkArgument(Number.isInteger(count) && count >= 0, count, 'a count, which comes first');
}

export function checkFunction(callback: unknown): void {
	checkArgument(typeof callback === 'function', callback, 'a function to call, such as () => work()');
	checkArgument(!types.isGeneratorFunction(callback), callback, 'a function that runs when called, not a generator');
}

/** Misuse is a TypeError and no failed assertion, so that neither a negation nor a retry can hide it. */
export function checkArgument(isValid: boolean, argument: unknown, wanted: string): void {
	if (!isValid) throw new TypeError(`The assertion got ${preview(argument)} where it needs ${wanted}.`);
}

/** Refuses an option that would be ignored, such as a misspelt one. */
export function checkOptions(options: object, known: string[]): void {
	checkArgument(isObject(options), options, `options (${known.join(', ')})`);
	for (const key of Object.keys(options)) checkArgument(known.includes(key), key, `an option (${known.join(', ')})`);
}

/**
 * Judges a callback that did not throw: it may be a predicate, or a series of assertions.
 * `() => list.find(…)` must not pass by returning undefined, while a block without `return` has nothing else to return.
 */
export function callbackHolds(callback: unknown, result: unknown, hasAsserted: boolean): boolean {
	if (result !== undefined) return Boolean(result);
	const source = String(callback);
	const isExpression = /^(async\b\s*)?([\w$]+|\((?:[^()]|\([^()]*\))*\))\s*=>\s*[^\s{]/.test(source);
	if (hasAsserted) {
		const returned = isExpression ? source : /.*\breturn\b *([^;\s](?:[^;]*[^;\s])?)[;\s]*\}$/s.exec(source)?.[1];
		return returned === undefined || !looksUp(returned);
	}
	const isBlock = !isExpression && source.endsWith('}') && !/\breturn\b|\[native code\]/.test(source);
	if (isBlock && dropsAnswer(source)) throw new TypeError('The callback drops its answer. Is a return missing?');
	return isBlock;
}

/** Tells whether a block's last statement only asks a question, as in `{ list.length > 0; }`. */
function dropsAnswer(block: string): boolean {
	let bare = block.replace(/(['"`])(?:\\.|(?!\1)[^\\])*\1|\/\/.*|\/\*[\s\S]*?\*\//g, '');
	for (let before = ''; before !== bare; ) [before, bare] = [bare, bare.replace(/\([^()]*\)/g, '…')];
	const last = /[{};\n]([^{};\n]+?)[\s;]*\}$/.exec(bare)?.[1] ?? '';
	const asks = / (?:[=!]==?|[<>]=?|instanceof) |^\s*\S+\.(?:includes|has|some|every|startsWith|endsWith)…$/;
	return asks.test(last) && !/ = |\b(?:throw|should)\b/.test(last);
}

/** Tells whether an expression ends by reading a value, so that the assertions on the way were only some helper's. */
function looksUp(expression: string): boolean {
	if (!expression.endsWith(')')) return /(\]|\.\s*[\w$#]+)$/.test(expression);
	let start = expression.length - 1;
	for (let depth = 1; depth && start > 0; ) depth += { ')': 1, '(': -1 }[expression[--start] as string] ?? 0;
	return /\b(at|pop|shift|(find|get|search|lookup|query|first|last|peek)([A-Z]\w*)?)(\?\.)?$/.test(
		expression.slice(0, start),
	);
}

function isMap(value: unknown): value is Map<unknown, unknown> {
	return value instanceof Map || types.isMap(value);
}

function isSet(value: unknown): value is Set<unknown> {
	return value instanceof Set || types.isSet(value);
}
