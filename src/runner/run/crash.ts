// The error that ended a process before the library had loaded. Only Node's own report of it has the place of a
// syntax error, so that report is what is read.

import { ownDirectory } from '../../base/fs/paths.ts';
import { describeFailure } from '../../format/failure/failure.ts';
import { pathOf } from '../../format/failure/stack.ts';
import { inertLine } from '../../format/text/inert.ts';
import type { Failure } from '../../protocol/results.ts';

export interface Crash {
	failure: Failure;
	/** What was printed before the report. */
	output: string;
}

const heading = /^(?<name>[\w$]*(?:Error|Exception)\w*|[\w$]+(?= \[Error\]))(?: \[\w+\])?(?:: (?<message>.*))?$/;
/** A place, its line of source and the carets under it. */
const pointer = /(?<=^|\n)\n?((.+):\d+\n.*\n[ \t]*\^+)\n*$/;

export function readCrash(printed: string): Crash | undefined {
	const [, report] = /^(.*)\n\nNode\.js v\d\S*\n$/s.exec(printed.replaceAll('\r\n', '\n')) ?? [];
	const lines = report?.split('\n') ?? [];
	const end = lines.findLastIndex((line) => /^ {4}at /.test(line)) + 1;
	const start = lines.slice(0, end).findLastIndex((line) => heading.test(line));
	const rest = lines.slice(end);
	// Frames that a script printed itself are followed by the report of something else.
	if (start < 0 || (rest.length > 0 && !lines[end - 1]?.endsWith(' {'))) return undefined;

	const { name = '', message = '' } = heading.exec(lines[start] ?? '')?.groups ?? {};
	const body = lines.slice(start + 1, end);
	const firstFrame = body.findIndex((line) => /^ {4}at /.test(line));
	const frames = body.slice(firstFrame).flatMap((line) => (/^ {4}at /.test(line) ? line.replace(/ \{$/, '') : []));
	let before = lines.slice(0, start).join('\n');
	let top = '';
	// An error from the thread of the module hooks has two places, of which one is Node's own.
	for (let found = pointer.exec(before); found; found = pointer.exec(before)) {
		if (name === 'SyntaxError' && pathOf(found[2] ?? '')) top ||= `${found[1]}\n`;
		before = before.slice(0, found.index).replace(/\n$/, '');
	}
	const text = [message, ...body.slice(0, firstFrame)].join('\n');
	const error = new Error(text);
	const failure = describeFailure(
		Object.assign(error, { name, stack: `${top}${name}: ${text}\n${frames.join('\n')}` }),
	);
	const isNoise = (line: string): boolean =>
		/^\s+(at .*\bnode:|\.\.\. \d+ lines|url:|requireStack:)/.test(line) || line.includes(ownDirectory);
	const fields = rest
		.slice(0, -1)
		.filter((line) => !isNoise(line))
		.map((line) => inertLine(line.replace(/,$/, '')));
	if (fields.length) failure.text = failure.text.replace(/\n\n|$/, (gap) => `\n${fields.join('\n')}${gap}`);
	return { failure, output: before && `${before.trimEnd()}\n` };
}
