// Makes a failed matcher read like one of our own assertions.
import { types } from 'node:util';
import { evidenceKey } from '../../../../format/diff/evidence.ts';
import { describeFailure } from '../../../../format/failure/failure.ts';
import type { Failure } from '../../../../protocol/results.ts';
import { attachEvidence, explainMismatch } from '../../../shared/run/expect/explain.ts';
import type { Libraries } from '../libraries.ts';

type Compared = Error & { actual?: unknown; expected?: unknown; showDiff?: boolean };

export function explain(libraries: Libraries, thrown: unknown): Failure {
	if (types.isNativeError(thrown) && !(evidenceKey in thrown)) addEvidence(libraries, thrown);
	return describeFailure(thrown);
}

function addEvidence(libraries: Libraries, error: Compared): void {
	const { actual, expected, showDiff } = error;
	const isCustom = error.constructor?.name === 'JestExtendError';
	if (!isCustom && !(error instanceof libraries.chai.AssertionError)) return;
	attachEvidence(error, {});
	if (!(showDiff ?? (actual !== undefined && expected !== undefined))) return;
	const { equals, iterableEquality, JEST_MATCHERS_OBJECT } = libraries.expect;
	const testers = [...Reflect.get(globalThis, JEST_MATCHERS_OBJECT).customEqualityTesters, iterableEquality];
	const loosely = (left: unknown, right: unknown): boolean => equals(left, right, testers);
	// Where toEqual() would be content, the matcher was a stricter one.
	explainMismatch(error, { actual, expected, equals: loosely(actual, expected) ? undefined : loosely });
}
