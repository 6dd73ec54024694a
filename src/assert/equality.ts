import { types } from 'node:util';
import { commonPrefixLength } from '../format/text/escape.ts';
import {
	type Anatomy,
	anatomyOf,
	enumerableSymbols,
	fieldName,
	GetterThrew,
	hole,
	isObject,
	readProperty,
} from '../format/values/anatomy.ts';
import { closeInspector } from '../format/values/inspector.ts';
import { type Constraint, Placeholder } from '../format/values/placeholder.ts';
import type { Difference, Step, Walk } from './pairing.ts';
import { type Pair, pairUp } from './pairing.ts';
import { isPlainlyEqual } from './plain-equality.ts';

export interface EqualOptions {
	description?: string;
	/** Keys, Map entries and Set members must come in the same order. */
	matchOrder?: boolean;
	/** Objects must be the very same, except for arrays and the outermost plain object, Map or Set. */
	matchIdentity?: boolean;
	/** How far any two numbers may be apart, as a fraction of the larger one. */
	tolerance?: number;
}

const defaultTolerance = 1e-14;
const maxDepth = 200_000;

/** Returns the first difference, or nothing if the values are equal. */
export function findDifference(expected: unknown, actual: unknown, options?: EqualOptions): Difference | undefined {
	if (!options?.matchOrder && !options?.matchIdentity && isPlainlyEqual(expected, actual)) return undefined;
	try {
		return new Comparison(options ?? {}).run(expected, actual);
	} finally {
		closeInspector();
	}
}

/** Tells whether two values are equal where a comparison that cannot be made is no fault. */
export function seemEqual(expected: unknown, actual: unknown, options?: EqualOptions): boolean {
	try {
		return !findDifference(expected, actual, options);
	} catch {
		return false;
	}
}

/** Tells whether a literal stands for an object without a prototype, such as a row of node:sqlite or a parsed query. */
export function isBareRecord(expected: object, actual: object): boolean {
	if (types.isProxy(expected) || types.isProxy(actual)) return false;
	return Object.getPrototypeOf(expected) === Object.prototype && Object.getPrototypeOf(actual) === null;
}

export function areClose(expected: unknown, actual: unknown, { tolerance }: EqualOptions): boolean {
	if (typeof expected !== 'number' || typeof actual !== 'number') return false;
	if (tolerance === undefined && Number.isInteger(expected) && Number.isInteger(actual)) return false;
	const gap = Math.abs(expected - actual);
	return gap < Infinity && gap <= (tolerance ?? defaultTolerance) * Math.max(Math.abs(expected), Math.abs(actual));
}

/** Tells which objects `matchIdentity` compares by identity. */
export function needsIdentity(object: object, depth: number): boolean {
	if (Array.isArray(object)) return false;
	return depth > 0 || ![Object.prototype, null, Map.prototype, Set.prototype].includes(Object.getPrototypeOf(object));
}

/** Returns the fields that `Expect.partial(subset)` asks for, each with its key. */
export function subsetKeys(subset: object): [key: string | symbol, field: string | symbol][] {
	return [...Object.keys(subset), ...enumerableSymbols(subset)].map((key) => [
		key,
		typeof key === 'string' ? fieldName(key) : key,
	]);
}

class Comparison {
	readonly #options: EqualOptions;
	readonly #walks: Walk[] = [];
	/** Pairs that are equal or still being compared. Taking them for equal ends cycles and skips repeats. */
	readonly #assumed = new Map<object, Set<object>>();
	readonly #trail: [partners: Set<object>, actual: object][] = [];
	#depth = 0;

	constructor(options: EqualOptions) {
		this.#options = options;
	}

	run(expected: unknown, actual: unknown): Difference | undefined {
		let result = this.#start(expected, actual);
		for (let walk = this.#walks.at(-1); walk; walk = this.#walks.at(-1)) {
			const next = walk.next(result);
			if (next.done) this.#walks.pop();
			result = next.done ? next.value : this.#start(next.value[0], next.value[1]);
		}
		return result;
	}

	/** Decides at once, or pushes the walk that will. */
	#start(expected: unknown, actual: unknown): Difference | undefined {
		if (Object.is(expected, actual)) return undefined;
		if (Placeholder.constraintsOf(actual)) {
			throw new TypeError('The actual value holds an Expect placeholder. Pass the expected value first.');
		}
		const constraints = Placeholder.constraintsOf(expected);
		if (constraints) {
			// These stand for the lack of a value, and would pass for a truthy one.
			if (actual === hole || GetterThrew.is(actual)) return differ(expected, actual);
			this.#walks.push(this.#constraints(constraints, expected, actual));
		} else if (!isObject(expected) || !isObject(actual)) {
			if (!areClose(expected, actual, this.#options)) return differ(expected, actual);
		} else if (this.#options.matchIdentity && needsIdentity(expected, this.#depth)) {
			return differ(expected, actual, 'identity');
		} else if (!this.#assumed.get(expected)?.has(actual)) {
			this.#walks.push(this.#objects(expected, actual));
		}
		if (this.#walks.length > maxDepth) {
			throw new RangeError(
				`The values are nested over ${maxDepth} levels deep. Does a getter make new objects without end?`,
			);
		}
		return undefined;
	}

	*#constraints(constraints: readonly Constraint[], expected: unknown, actual: unknown): Walk {
		for (const { name, args, holds } of constraints) {
			if (holds && !holds(actual)) return differ(expected, actual);
			if (holds) continue;
			const walk = { partial: this.#subset, unordered }[name];
			const difference = walk ? yield* walk.call(this, args[0] as never, actual) : yield [args[0], actual];
			if (difference) return difference;
		}
		return undefined;
	}

	*#subset(subset: object, actual: unknown): Walk {
		if (!isObject(actual) && typeof actual !== 'function') return differ(subset, actual);
		this.#depth++;
		let difference: Difference | undefined;
		for (const [key, field] of subsetKeys(subset)) {
			const wanted = readProperty(subset, key);
			difference = key in actual ? yield [wanted, readProperty(actual, key)] : differ(wanted, undefined, 'missing');
			if (difference?.steps.push(field)) break;
		}
		this.#depth--;
		return difference;
	}

	*#objects(expected: object, actual: object): Walk {
		const left = anatomyOf(expected);
		const right = anatomyOf(actual);
		if (left.prototype !== right.prototype && !isBareRecord(expected, actual)) return differ(expected, actual, 'class');
		if (left.kind === 'opaque' || right.kind === 'opaque') return differ(expected, actual, 'identity');
		if (left.kind !== right.kind || left.core !== right.core) return differ(expected, actual);

		const mark = this.#trail.length;
		const partners = this.#assumed.get(expected) ?? new Set();
		this.#assumed.set(expected, partners.add(actual));
		this.#trail.push([partners, actual]);

		this.#depth++;
		const difference = (yield* this.#items(left, right)) ?? (yield* this.#fields(left, right));
		this.#depth--;
		// The search for a Set's member goes on after a difference, and must not build on what was assumed on the way.
		if (difference) for (const [others, other] of this.#trail.splice(mark)) others.delete(other);
		return difference?.reason === 'order' && !difference.expected ? differ(expected, actual, 'order') : difference;
	}

	*#items({ kind, items: expected }: Anatomy, { items: actual }: Anatomy): Walk {
		if (kind === 'object') return undefined;
		if (kind === 'list' || kind === 'bytes' || this.#options.matchOrder) {
			return yield* kind === 'map' ? orderedEntries(expected as Pair[], actual as Pair[]) : list(expected, actual);
		}
		if (kind === 'map') return yield* entries(expected as Pair[], actual as Pair[]);
		const [wanted, found] = [new Set(expected as unknown[]), new Set(actual as unknown[])];
		return yield* unordered(
			[...wanted].filter((member) => !found.has(member)),
			[...found].filter((member) => !wanted.has(member)),
		);
	}

	*#fields({ fields: expected }: Anatomy, { fields: actual }: Anatomy): Walk {
		for (const [field, value] of expected) {
			if (!actual.has(field)) return within(field, differ(value, undefined, 'missing'));
			const difference = yield [value, actual.get(field)];
			if (difference) return within(field, difference);
		}
		for (const [field, value] of actual) {
			if (!expected.has(field)) return within(field, differ(undefined, value, 'extra'));
		}
		const isOrdered =
			!this.#options.matchOrder || commonPrefixLength([...expected.keys()], [...actual.keys()]) === actual.size;
		return isOrdered ? undefined : differ(undefined, undefined, 'order');
	}
}

function* list(expected: ArrayLike<unknown>, actual: ArrayLike<unknown>): Walk {
	const shared = Math.min(expected.length, actual.length);
	for (let index = 0; index < shared; index++) {
		const difference = Object.is(expected[index], actual[index]) ? undefined : yield [expected[index], actual[index]];
		if (difference) return within(index, difference);
	}
	if (expected.length === actual.length) return undefined;
	return within(shared, differ(expected[shared], actual[shared], expected.length > shared ? 'missing' : 'extra'));
}

function* unordered(expected: unknown[], actual: unknown): Walk {
	if (!Array.isArray(actual) && !types.isSet(actual)) return differ(expected, actual);
	const { missing, extra } = yield* pairUp(expected, [...actual]);
	if (missing.length) return differ(missing[0], undefined, 'missingMember');
	return extra.length ? differ(undefined, extra[0], 'extraMember') : undefined;
}

function* orderedEntries(expected: Pair[], actual: Pair[]): Walk {
	const difference = yield* entries(expected, actual);
	return difference ?? ((yield* list(expected, actual)) && differ(undefined, undefined, 'order'));
}

function* entries(expected: Pair[], actual: Pair[]): Walk {
	const unpaired = new Map(actual.map((entry) => [entry[0], entry]));
	const rest: Pair[] = [];
	for (const entry of expected) {
		const [key, value] = entry;
		const partner = unpaired.get(key);
		const difference = partner && (yield [value, partner[1]]);
		// A key that is an object may have an equal twin with the right value.
		if (difference && !isObject(key)) return within({ key }, difference);
		if (partner && !difference) unpaired.delete(key);
		else rest.push(entry);
	}
	const { missing, extra } = yield* pairUp(rest, [...unpaired.values()]);
	if (!missing[0]) return extra[0] && within({ key: extra[0][0] }, differ(undefined, extra[0][1], 'extra'));
	const [key, value] = missing[0];
	for (const [otherKey, otherValue] of extra) {
		const difference = (yield [key, otherKey]) ? undefined : yield [value, otherValue];
		if (difference) return within({ key }, difference);
	}
	return within({ key }, differ(value, undefined, 'missing'));
}

function differ(expected: unknown, actual: unknown, reason?: Difference['reason']): Difference {
	return { steps: [], expected, actual, reason };
}

function within(step: Step, difference: Difference): Difference {
	difference.steps.push(step);
	return difference;
}
