// The coverage that a Vitest config asks for: by its provider, or else by our own counting.
import { join, resolve } from 'node:path';
import { displayPath } from '../../../base/fs/read-text.ts';
import { expand } from '../../../lookup/glob.ts';
import { findPackage } from '../../../lookup/packages.ts';
import { Handover } from '../../../runner/shared/handover.ts';
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import type { CoverageProvider, Threshold } from '../../shared/config/coverage.ts';
import type { DialectConfig } from '../../shared/config/reader.ts';
import { type Coverage, isPlain, listOf } from './config.ts';
import type { Server } from './server.ts';
import type { Resolved } from './workspace.ts';

/** Istanbul's reporters that write files, each with our format and the names of those. */
const reports = new Map([
	['html', ['html:index.html']],
	['lcov', ['lcov:lcov.info', 'html:lcov-report/index.html']],
	['lcovonly', ['lcov:lcov.info']],
	['clover', ['clover:clover.xml']],
	['cobertura', ['cobertura:cobertura-coverage.xml']],
	['json', ['json:coverage-final.json']],
	['json-summary', ['json-summary:coverage-summary.json']],
]);

/** `vitest` is where it is installed. */
export function coverageOf(
	{ test: { coverage = {} }, root }: Resolved,
	vitest: string | undefined,
	server: Server,
	setupFiles: string[],
): Pick<DialectConfig, 'coverage' | 'options' | 'thresholds'> {
	const { enabled, provider: name = 'v8' } = coverage;
	const isKnown = name === 'v8' || name === 'istanbul';
	if (enabled && !isKnown) throw new Handover('a custom provider of coverage');
	if (enabled && coverage.autoAttachSubprocess) throw new Handover('coverage of child processes');
	const isInstalled = isKnown && vitest && [vitest, root].some((from) => findPackage(`@vitest/coverage-${name}`, from));
	if (!isInstalled)
		return enabled ? { options: ownOptions(coverage, root, setupFiles), thresholds: thresholdsOf(coverage, root) } : {};
	const provider: CoverageProvider = {
		counters: name === 'istanbul' ? '__VITEST_COVERAGE__' : undefined,
		start(roots = [root]): void {
			server.measuring = { roots: [...new Set(roots)], settings: JSON.stringify(coverage) };
		},
		count: (recorded) => server.tell({ hook: 'count', recorded }),
		report: (map, round) => server.tell({ hook: 'report', map, round }),
	};
	return { coverage: provider, options: enabled ? { coverageMin: 0 } : {} };
}

/** An included pattern that matches nothing is no fault to Vitest. */
function ownOptions(coverage: Coverage, root: string, setupFiles: string[]): RunOptions {
	const { reportsDirectory = 'coverage', reporter = ['html', 'clover', 'json'], include, exclude } = coverage;
	const anchor = (pattern: string): string =>
		pattern.replace(/[^!].*/s, (rest) => displayPath(resolve(root, rest)) || '.');
	const matches = (pattern: string): boolean => pattern.startsWith('!') || expand(pattern).length > 0;
	const targets = listOf(reporter).flatMap((each) => reports.get(listOf(each)[0] as string) ?? []);
	return {
		coverage: [...new Set(targets)].map((each) =>
			each.replace(/(?<=:).*/, (name) => anchor(join(reportsDirectory, name))),
		),
		coverageSrc: [
			...listOf(include).map(anchor).filter(matches),
			...[...listOf(exclude), ...setupFiles].filter((each) => /^[^!]/.test(each)).map((each) => `!${anchor(each)}`),
		],
		coverageMin: 0,
	};
}

/** A key that is no metric and no switch is a glob with limits of its own. */
function thresholdsOf({ thresholds: all = {} }: Coverage, root: string): Threshold[] {
	const make = (given: Record<string, unknown>, files?: string[]): Threshold => ({
		root,
		files,
		limits: Object.fromEntries(
			['lines', 'statements', 'branches', 'functions'].map((metric) => [
				metric,
				given[100] ? 100 : Number(given[metric] ?? 0),
			]),
		),
		perFile: (given.perFile ?? all.perFile) === true,
	});
	const globs = Object.entries(all).flatMap(([key, value]) =>
		isPlain(value) && key !== 'perFile' ? make(value, [key]) : [],
	);
	return [make(all), ...globs, ...(isPlain(all.perFile) ? [{ ...make(all.perFile), perFile: true }] : [])];
}
