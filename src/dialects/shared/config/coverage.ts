// Another runner's settings for coverage, in our words.

import { join, resolve } from 'node:path';
import { displayPath } from '../../../base/fs/read-text.ts';
import { expand } from '../../../lookup/glob.ts';
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import type { Threshold } from './reader.ts';

/** Istanbul's reporters that we have, each with the format and name of its files. */
const reports: Record<string, [format: string, name: string][]> = {
	html: [['html', 'index.html']],
	lcov: [
		['lcov', 'lcov.info'],
		['html', 'lcov-report/index.html'],
	],
	lcovonly: [['lcov', 'lcov.info']],
	clover: [['clover', 'clover.xml']],
	cobertura: [['cobertura', 'cobertura-coverage.xml']],
};

/** The paths and globs start at `root`. An included one that matches nothing is no fault there. */
export function coverageOptions(
	root: string,
	directory = 'coverage',
	reporters: string[],
	include: string[],
	exclude: string[],
): RunOptions {
	const anchor = (pattern: string): string =>
		pattern.replace(/[^!].*/s, (rest) => displayPath(resolve(root, rest)) || '.');
	const matches = (pattern: string): boolean => pattern.startsWith('!') || expand(pattern).length > 0;
	const files = [...new Set(reporters)].flatMap((name) => (Object.hasOwn(reports, name) ? (reports[name] ?? []) : []));
	return {
		coverage: [...new Set(files.map(([format, name]) => `${format}:${anchor(join(directory, name))}`))],
		coverageSrc: [
			...include.map(anchor).filter(matches),
			...exclude.filter((each) => /^[^!]/.test(each)).map((each) => `!${anchor(each)}`),
		],
		coverageMin: 0,
	};
}

export function limitsOf({ lines, statements, branches, functions }: Record<string, unknown>): Threshold['limits'] {
	const given = Object.entries({ lines, statements, branches, functions }).filter(([, limit]) => limit !== undefined);
	return Object.fromEntries(given.map(([metric, limit]) => [metric, Number(limit)]));
}
