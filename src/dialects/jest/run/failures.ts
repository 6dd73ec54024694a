import { stripVTControlCharacters } from 'node:util';
import { evidenceKey } from '../../../format/diff/evidence.ts';
import { describeFailure } from '../../../format/failure/failure.ts';
import type { Failure } from '../../../protocol/results.ts';
import { attachEvidence, explainMismatch, explainTexts } from '../../shared/run/expect/explain.ts';

interface MatcherResult {
	message: string;
	pass: boolean;
	name?: string;
	actual?: unknown;
	expected?: unknown;
}

/** Tells whether the matcher of that name accepts the pair. */
export type Accepts = (matcher: string, actual: unknown, expected: unknown) => boolean;

export function explainFailure(thrown: unknown, accepts: Accepts): Failure {
	const result: MatcherResult | undefined = Object(thrown).matcherResult;
	if (result) addEvidence(thrown as Error, result, accepts);
	else if (thrown instanceof Error && /^expect[.(]/.test(stripVTControlCharacters(thrown.message)))
		attachEvidence(thrown, {});
	return describeFailure(thrown);
}

function addEvidence(
	error: Error,
	{ message, pass, name = '', actual, expected }: MatcherResult,
	accepts: Accepts,
): void {
	const [sentence = '', ...lines] = stripVTControlCharacters(message).split('\n');
	// Someone has added to the message, as the waitFor() of Testing Library does.
	if (error.message !== message || pass) attachEvidence(error, {});
	else if (name.endsWith('Snapshot') && typeof expected === 'string' && typeof actual === 'string') {
		const notes = [...lines.filter((line) => line.startsWith('Snapshot name')), 'If the change is right, run with -u.'];
		explainTexts(error, expected, actual, notes, { sentence, expectedName: 'snapshot' });
	} else if (/^to(Be|Equal|StrictEqual)$/.test(name) && !(name === 'toBe' && accepts('toEqual', actual, expected))) {
		const matcher = name === 'toBe' ? 'toStrictEqual' : name;
		explainMismatch(error, { actual, expected, sentence, equals: (one, other) => accepts(matcher, one, other) });
		// Our own assertions have short values in their sentence. Jest has them in the lines below it.
		if (Reflect.get(error, evidenceKey)?.obvious) attachEvidence(error, {});
	} else attachEvidence(error, {});
}
