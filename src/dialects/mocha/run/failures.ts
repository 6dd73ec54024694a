// Reports what a Mocha suite throws, whichever assertion library it uses.

import { evidenceKey } from '../../../format/diff/evidence.ts';
import { describeFailure } from '../../../format/failure/failure.ts';
import { isObject, readProperty } from '../../../format/values/anatomy.ts';
import type { Failure } from '../../../protocol/results.ts';
import { explainMismatch } from '../../shared/run/expect/explain.ts';

const sharingHint =
	'Each file runs apart from the others. If this one relies on what another sets up, run them in one process: --no-parallel';

export function explainFailure(thrown: unknown, isApart: boolean): Failure {
	if (!isObject(thrown)) return describeFailure(thrown);
	const [expected, actual, showDiff, name, code, message] = [
		'expected',
		'actual',
		'showDiff',
		'name',
		'code',
		'message',
	].map((key) => readProperty(thrown, key));
	const kindOf = (value: unknown): string => Object.prototype.toString.call(value);
	const hasSides = showDiff !== false && expected !== undefined && kindOf(expected) === kindOf(actual);
	if (hasSides && !(evidenceKey in thrown)) {
		// The rest of a message that Node wrote is a diff of its own.
		const isNodes = readProperty(thrown, 'generatedMessage') === true && isObject(expected);
		explainMismatch(thrown, { expected, actual, sentence: isNodes ? String(message).split(/:?\n/)[0] : undefined });
	}
	const failure = describeFailure(thrown);
	const mayShare =
		name === 'ReferenceError' ||
		code === 'EADDRINUSE' ||
		(name === 'TypeError' && /^\s*>.*\.should\b/m.test(failure.text));
	return isApart && mayShare ? { ...failure, text: `${failure.text}\n\n${sharingHint}` } : failure;
}
