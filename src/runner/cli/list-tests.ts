// Prints what `--list-tests` has found.

import type { DeclaredTest } from '../../../reporters/types.ts';
import { inertLine, inertText } from '../../format/text/inert.ts';
import type { Listing } from '../run/list-tests.ts';
import { nameOf } from '../select/discovery.ts';

/** Returns a line for each test. A file whose tests only a run can tell gets one for itself. */
export function describeTests(listings: readonly Listing[]): string {
	const linesOf = ({ file, variant, tests, failures }: Listing): string[] => {
		const line = (place: string, title = ''): string =>
			`${inertLine([place, variant && `[${variant}]`, title].filter(Boolean).join(' '))}\n`;
		if (!tests) return failures.length ? [] : [line(`${file}:1`)];
		return leavesOf(tests).map(({ location, title }) =>
			line(`${file}:${location && nameOf(location.file) === file ? location.line : 1}`, title),
		);
	};
	return listings.flatMap(linesOf).join('');
}

export function describeFaults(listings: readonly Listing[]): string {
	return listings
		.flatMap(({ file, failures }) =>
			failures.map(({ text }) => `${inertLine(file)} could not be loaded: ${inertText(text)}\n`),
		)
		.join('');
}

function leavesOf(tests: readonly DeclaredTest[]): DeclaredTest[] {
	return tests.flatMap((test) => (test.children ? leavesOf(test.children) : test));
}
