import { relative } from 'node:path';
import { slashed } from '../../base/fs/paths.ts';
import type { Failure, Location, TestResult } from '../../protocol/results.ts';
import { distinctSides, inertLine, inertText } from './inert.ts';

export const tapVersion: string = 'TAP version 13\n';

/** Returns a test point with its YAML block, ending in a line break. */
export function tapPoint(number: number, name: string, result: TestResult): string {
	const point = `ok ${number} - ${escapeLine(name)}`;
	const reason = result.reason ? ` ${escapeLine(result.reason)}` : '';
	switch (result.status) {
		case 'passed':
			return `${point}\n`;
		case 'skipped':
			return `${point} # SKIP${reason}\n`;
		case 'todo':
			return `not ${point} # TODO${reason}\n`;
		case 'failed':
			return `not ${point}\n${diagnostics(result.failures)}`;
	}
}

/** Turns any text into TAP comments. */
export function tapComment(text: string): string {
	const lines = inertText(text).replace(/\n$/, '').split('\n');
	// `# Subtest` is syntax.
	return lines.map((line) => `# ${line.replace(/^Subtest/, ' $&')}\n`).join('');
}

/** Returns the location with a path that means the same in another checkout. */
export function portableLocation(location: Location): Location {
	return { ...location, file: slashed(relative('.', location.file)) };
}

function escapeLine(text: string): string {
	// A brace at the end of a line would open a subtest.
	return inertLine(text).trim().replace(/\{$/, '\\x7b').replace(/[\\#]/g, '\\$&');
}

function diagnostics([first, ...further]: Failure[]): string {
	if (!first) return '';
	const lines = failureLines(first);
	if (further.length) lines.push('further:');
	for (const failure of further) {
		lines.push(`  - ${failureLines(failure).join('\n    ')}`);
	}
	return `  ---\n${lines.join('\n').replace(/^/gm, '  ')}\n  ...\n`;
}

function failureLines({ kind, message, location, text, ...sides }: Failure): string[] {
	// Some readers drop the blanks at the ends of lines.
	const { expected, actual } = distinctSides(sides, (side) =>
		inertText(side)
			.split('\n')
			.map((line) => line.trimEnd())
			.join('\n')
			.trim(),
	);
	const at = location && portableLocation(location);
	return [
		`kind: ${kind}`,
		...field('message', message),
		...(at
			? ['at:', `  file: ${JSON.stringify(inertLine(at.file))}`, `  line: ${at.line}`, `  column: ${at.column}`]
			: []),
		...field('expected', expected),
		...field('actual', actual),
		...field('text', text),
	];
}

// Perl reads only a subset of YAML: no `|-`, no block that starts with white space, no very long quoted string.
function field(key: string, value: string | undefined): string[] {
	if (value === undefined) return [];
	const text = inertText(value).trim();
	if (text.length < 1000 && !text.includes('\n')) return [`${key}: ${JSON.stringify(text)}`];
	return [`${key}: |`, ...text.split('\n').map((line) => `  ${line}`)];
}
