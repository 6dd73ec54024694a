import { refuseUnknownWildcard } from '../../assert/refusals.ts';
import type { Evidence } from '../../format/diff/evidence.ts';
import { matchesMask } from '../../format/diff/mask.ts';
import { compareWithMask } from '../../format/diff/mismatch.ts';
import { preview } from '../../format/values/shape.ts';

/** The whole text, a RegExp, a predicate, or a part to contain and a mask to match. */
export type TextExpectation =
	| string
	| RegExp
	| ((text: string) => boolean)
	| { contains: string; matches?: string | RegExp }
	| { contains?: string; matches: string | RegExp };

export interface Condition {
	holds: boolean;
	/** Follows "should" or "should not". */
	wording: string;
	/** Shows why the condition does not hold. */
	evidence?: () => Evidence;
	/** Throws if the condition could never have held. */
	checkDenial?: () => void;
}

/** Tests a text against each part of an expectation. */
export function testText(expected: TextExpectation, text: string): Condition[] {
	if (typeof expected === 'function') return [testPredicate(expected, text)];
	if (expected instanceof RegExp) return [testMask(expected, text)];
	if (typeof expected === 'string') {
		const evidence = (): Evidence => ({ expected, actual: text, raw: true });
		return [{ holds: text === expected, wording: `be ${preview(expected)}`, evidence }];
	}

	// A misspelt or undefined part would check nothing.
	const parts = typeof expected === 'object' && expected ? Object.entries(expected) : [];
	const conditions = parts.flatMap(([name, value]): Condition[] => {
		if (name === 'matches' && (typeof value === 'string' || value instanceof RegExp)) return [testMask(value, text)];
		if (name !== 'contains' || typeof value !== 'string' || !value) return [];
		return [{ holds: text.includes(value), wording: `contain ${preview(value)}` }];
	});
	if (conditions.length && conditions.length === parts.length) return conditions;
	throw new TypeError(
		`Expect a string, a RegExp, a function, { contains: text } or { matches: mask }, not ${preview(expected)}. For JSON, use expectJson().`,
	);
}

export function testPredicate<Value>(predicate: (value: Value) => boolean, value: Value): Condition {
	const holds: unknown = predicate(value);
	// A promise would pass every expectation, and a forgotten `return` every denial.
	if (typeof holds !== 'boolean')
		throw new TypeError(`The predicate must return true or false, not ${preview(holds)}.`);
	return { holds, wording: `satisfy ${preview(String(predicate), 80)}` };
}

function testMask(mask: string | RegExp, text: string): Condition {
	return {
		holds: matchesMask(mask, text),
		wording: `match ${preview(mask)}`,
		evidence: () => compareWithMask(mask, text),
		checkDenial: () => refuseUnknownWildcard(mask, text),
	};
}
