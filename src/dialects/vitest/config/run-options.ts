// What a Vitest config and its flags say about the whole run.
import { workerCount } from '../../../runner/shared/cpus.ts';
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import { coverageOptions, limitsOf } from '../../shared/config/coverage.ts';
import type { DialectFlags, Threshold } from '../../shared/config/reader.ts';
import { isPlain, listOf, type Test } from './config.ts';
import type { Resolved } from './workspace.ts';

const formats: Record<string, string> = {
	verbose: 'console-lines',
	tree: 'console-lines',
	junit: 'junit',
	tap: 'tap',
	'tap-flat': 'tap',
	'github-actions': 'github',
};

export function workersOf({ fileParallelism, maxWorkers, poolOptions, pool }: Test): number | undefined {
	const { singleFork, singleThread, maxForks, maxThreads } = poolOptions?.[pool || 'forks'] ?? {};
	if (fileParallelism === false || singleFork || singleThread) return 1;
	const count = maxForks ?? maxThreads ?? maxWorkers;
	return count ? workerCount(String(count)) : undefined;
}

export function runOptions({ test, root }: Resolved, flags: DialectFlags, setupFiles: string[]): RunOptions {
	const { coverage, bail, passWithNoTests, sequence } = test;
	const options: RunOptions = { jobs: workersOf(test), stopOnFail: bail ? true : undefined, passWithNoTests };
	if (sequence?.shuffle === true || Object(sequence?.shuffle).files)
		options.shuffle = sequence?.seed === undefined || sequence.seed >>> 0;
	if (flags.reporters) options.output = outputsOf(flags);
	if (!coverage?.enabled) return options;
	const reporters = listOf(coverage.reporter ?? ['html', 'clover']).map((each) => listOf(each)[0] as string);
	const exclude = [...listOf(coverage.exclude), ...setupFiles];
	return {
		...options,
		...coverageOptions(root, coverage.reportsDirectory, reporters, listOf(coverage.include), exclude),
	};
}

/** A key that is no metric and no switch is a glob with limits of its own. */
export function thresholdsOf({ test: { coverage }, root }: Resolved): Threshold[] {
	const all = coverage?.thresholds ?? {};
	const make = (given: Record<string, unknown>, files?: string[]): Threshold => ({
		root,
		files,
		limits: given[100] ? { lines: 100, statements: 100, branches: 100, functions: 100 } : limitsOf(given),
		perFile: (given.perFile ?? all.perFile) === true,
	});
	const globs = Object.entries(all).flatMap(([key, value]) =>
		isPlain(value) && key !== 'perFile' ? make(value, [key]) : [],
	);
	return [make(all), ...globs, ...(isPlain(all.perFile) ? [{ ...make(all.perFile), perFile: true }] : [])];
}

function outputsOf(flags: DialectFlags): string[] {
	const outputs = listOf(flags.reporters).map((name) => {
		const format = formats[String(name)] ?? 'console';
		const file = /^(junit|tap)$/.test(format) && (flags[`outputFile.${name}`] ?? flags.outputFile);
		return file ? `${format}:${file}` : format;
	});
	return [...new Set(outputs)];
}
