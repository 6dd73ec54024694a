// Reports what a Mocha suite throws, whichever assertion library it uses.

import { sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { evidenceKey } from '../../../format/diff/evidence.ts';
import { describeFailure } from '../../../format/failure/failure.ts';
import { stackTail, userFrames } from '../../../format/failure/stack.ts';
import { isObject, readProperty } from '../../../format/values/anatomy.ts';
import type { Failure } from '../../../protocol/results.ts';
import { explainMismatch } from '../../shared/run/expect/explain.ts';

export function explainFailure(thrown: unknown): Failure {
	if (!isObject(thrown)) return describeFailure(thrown);
	const [expected, actual, showDiff, message] = ['expected', 'actual', 'showDiff', 'message'].map((key) =>
		readProperty(thrown, key),
	);
	const kindOf = (value: unknown): string => Object.prototype.toString.call(value);
	const hasSides = showDiff !== false && expected !== undefined && kindOf(expected) === kindOf(actual);
	if (hasSides && !(evidenceKey in thrown)) {
		// The rest of a message that Node wrote is a diff of its own.
		const isNodes = readProperty(thrown, 'generatedMessage') === true && isObject(expected);
		explainMismatch(thrown, { expected, actual, sentence: isNodes ? String(message).split(/:?\n/)[0] : undefined });
	}
	return describeFailure(thrown);
}

/** Drops Mocha's frames from an error's stack. One that Mocha made, as for a timeout, then points at the declaration. */
export function withOwnFrames<Thrown>(thrown: Thrown, home: string, site?: Error): Thrown {
	const stack = isObject(thrown) && readProperty(thrown, 'stack');
	if (typeof stack !== 'string') return thrown;
	const places = [home + sep, `${pathToFileURL(home).href}/`];
	const isMochas = (line: string): boolean => /^\s+at /.test(line) && places.some((place) => line.includes(place));
	const strip = (text: string): string =>
		text
			.split('\n')
			.filter((line) => !isMochas(line))
			.join('\n');
	const own = strip(stack);
	const value = site && !userFrames(own).length ? `${own}\n${strip(stackTail(String(site.stack)))}` : own;
	Reflect.defineProperty(thrown as object, 'stack', { value, writable: true, configurable: true });
	return thrown;
}
