// Gives the error of another library's matcher the evidence that our own assertions carry.
import { stripVTControlCharacters } from 'node:util';
import { findDifference } from '../../../../assert/equality.ts';
import { explainDifference } from '../../../../assert/explain.ts';
import { type Evidence, evidenceKey } from '../../../../format/diff/evidence.ts';
import { isObject } from '../../../../format/values/anatomy.ts';
import { Placeholder } from '../../../../format/values/placeholder.ts';

export interface Mismatch {
	expected: unknown;
	actual: unknown;
	/** The matcher's own equality. What it accepts is not shown as a difference. */
	equals?: (actual: unknown, expected: unknown) => boolean;
	/** The actual value may have more properties, at any depth. */
	subset?: boolean;
	expectedName?: string;
	/** Is shown in place of the error's message. */
	sentence?: string;
}

interface AsymmetricMatcher {
	asymmetricMatch(actual: unknown): boolean;
	toAsymmetricMatcher?(): string;
	sample?: unknown;
	inverse?: boolean;
}

const maxDepth = 60;
const exactly = { tolerance: 0 };

/** Adds the path of the first difference and a diff. It never throws. */
export function explainMismatch(error: object, mismatch: Mismatch): void {
	const { actual, expectedName, sentence } = mismatch;
	try {
		const expected = new Alignment(mismatch).run(mismatch.expected, actual, mismatch.subset === true, 0);
		const difference = findDifference(expected, actual, exactly);
		const evidence = difference && explainDifference(expected, actual, difference, exactly);
		attachEvidence(error, { ...evidence, ...(expectedName && { expectedName }), sentence });
	} catch {
		// A getter or a custom equality threw. The matcher's own message still stands.
	}
}

/** Adds the diff of two texts, such as a snapshot and what was printed now. */
export function explainTexts(
	error: object,
	expected: string | undefined,
	actual: string,
	notes?: string[],
	more?: Evidence,
): void {
	attachEvidence(error, { expected, actual, notes, raw: true, ...more });
}

/** Has the error reported as a failed assertion. */
export function attachEvidence(error: object, evidence: Evidence): void {
	const sentence = evidence.sentence ?? stripVTControlCharacters(String((error as Error).message));
	Reflect.defineProperty(error, evidenceKey, { value: { ...evidence, sentence }, configurable: true });
}

/** Rebuilds an expected value so that it differs from the actual one only where the matcher objects. */
class Alignment {
	readonly #equals: NonNullable<Mismatch['equals']>;
	readonly #open = new Set<unknown>();

	constructor({ equals = (actual, expected) => !findDifference(expected, actual, exactly) }: Mismatch) {
		this.#equals = equals;
	}

	run(expected: unknown, actual: unknown, subset: boolean, depth: number): unknown {
		if (this.#equals(actual, expected)) return actual;
		if (!isObject(expected) || depth > maxDepth || this.#open.has(expected)) return expected;
		this.#open.add(expected);
		const part = (wanted: unknown, found: unknown): unknown => this.run(wanted, found, subset, depth + 1);
		const aligned = this.#container(expected, actual, subset, part);
		this.#open.delete(expected);
		return aligned;
	}

	#container(expected: object, actual: unknown, subset: boolean, part: Align): unknown {
		if (isMatcher(expected)) {
			const isOpen = String(expected) === 'ObjectContaining' && !expected.inverse && isRecord(actual);
			return isOpen ? this.#record(expected.sample as object, actual, true, part) : nameMatcher(expected);
		}
		if (Array.isArray(expected)) return expected.map((item, index) => part(item, Object(actual)[index]));
		if (expected instanceof Map && actual instanceof Map) {
			return new Map([...expected].map(([key, value]) => [key, part(value, actual.get(key))]));
		}
		return isRecord(expected) && isRecord(actual) ? this.#record(expected, actual, subset, part) : expected;
	}

	#record(expected: object, actual: object, subset: boolean, part: Align): object {
		class Other {}
		const ignoresClass = subset || this.#equals(new Other(), {});
		const ignoresUndefined = this.#equals({ key: undefined }, {});
		const copy = Object.create(Object.getPrototypeOf(ignoresClass ? actual : expected));
		const put = (key: string | symbol, value: unknown): unknown =>
			Object.defineProperty(copy, key, { value, enumerable: true, configurable: true });
		for (const [key, value] of entriesOf(actual))
			if (subset || (ignoresUndefined && value === undefined)) put(key, value);
		for (const [key, value] of entriesOf(expected)) {
			const found = Reflect.get(actual, key);
			const aligned = part(value, found);
			// What matches, though it is no property of the actual object's own, would show as missing.
			const isImplied = Object.is(aligned, found) && (key in actual ? subset : ignoresUndefined && !subset);
			if (Object.hasOwn(actual, key) || !isImplied) put(key, aligned);
		}
		return copy;
	}
}

type Align = (expected: unknown, actual: unknown) => unknown;

function entriesOf(object: object): [string | symbol, unknown][] {
	const keys = Reflect.ownKeys(object).filter((key) => Object.prototype.propertyIsEnumerable.call(object, key));
	return keys.map((key) => [key, Reflect.get(object, key)]);
}

function isRecord(value: unknown): value is object {
	return /^\[object (Object|Module)\]$/.test(Object.prototype.toString.call(value));
}

function isMatcher(value: object): value is AsymmetricMatcher {
	return typeof (value as AsymmetricMatcher).asymmetricMatch === 'function';
}

function nameMatcher(matcher: AsymmetricMatcher): Placeholder {
	const name = matcher.toAsymmetricMatcher?.();
	const args = name ? [] : [matcher.sample];
	return new Placeholder([{ name: name ?? String(matcher), args, holds: () => false, isForeign: true }]);
}
