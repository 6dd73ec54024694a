// What a Vitest config and its flags say about the whole run.
import { resolve } from 'node:path';
import { workerCount } from '../../../runner/shared/cpus.ts';
import { Handover } from '../../../runner/shared/handover.ts';
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import { coverageOptions, limitsOf } from '../../shared/config/coverage.ts';
import type { DialectFlags, Threshold } from '../../shared/config/reader.ts';
import type { Traits } from '../versions.ts';
import { isPlain, listOf, type Test } from './config.ts';
import type { Resolved } from './workspace.ts';

type ReporterOptions = { outputFile?: string; stdout?: boolean };

const formats: Record<string, string> = {
	verbose: 'console-lines',
	tree: 'console-lines',
	junit: 'junit',
	tap: 'tap',
	'tap-flat': 'tap',
	'github-actions': 'github',
};

/** These print to the terminal, and cannot fail the run. */
const forTerminal = /^(default|basic|dot|minimal|agent|hanging-process|verbose|tree|tap|tap-flat|github-actions)$/;

export function workersOf({ fileParallelism, maxWorkers, poolOptions, pool }: Test): number | undefined {
	const { singleFork, singleThread, maxForks, maxThreads } = poolOptions?.[pool || 'forks'] ?? {};
	if (fileParallelism === false || singleFork || singleThread) return 1;
	const count = process.env.VITEST_MAX_WORKERS ?? maxForks ?? maxThreads ?? maxWorkers;
	return count ? workerCount(String(count)) : undefined;
}

export function runOptions(
	{ test, root }: Resolved,
	flags: DialectFlags,
	traits: Traits,
	setupFiles: string[],
): RunOptions {
	const { coverage, bail, passWithNoTests, sequence, changed } = test;
	const options: RunOptions = { jobs: workersOf(test), stopOnFail: bail ? true : undefined, passWithNoTests, changed };
	if (sequence?.sequencer) throw new Handover('a custom sequencer');
	if (sequence?.shuffle === true || Object(sequence?.shuffle).files)
		options.shuffle = sequence?.seed === undefined || sequence.seed >>> 0;
	options.output = outputsOf(test, root, flags, traits);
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

/** The flags choose the reporters, or else the config does. Of the config's, only those that write a file count. */
function outputsOf(test: Test, root: string, flags: DialectFlags, traits: Traits): string[] | undefined {
	const configured = listOf<unknown>(test.reporters).map((each) => listOf(each) as [unknown, ReporterOptions?]);
	const names = flags.reporters ? listOf(flags.reporters) : configured.map(([name]) => name);
	const outputs = names.flatMap((name) => {
		if (typeof name !== 'string') throw new Handover('a custom reporter');
		const format = formats[name] ?? 'console';
		const { outputFile, stdout }: ReporterOptions = configured.find(([each]) => each === name)?.[1] ?? {};
		const flagged = /^(junit|tap)$/.test(format) && (flags[`outputFile.${name}`] ?? flags.outputFile);
		if (forTerminal.test(name)) return flagged ? `${format}:${flagged}` : flags.reporters ? format : [];
		if (name !== 'junit') throw new Handover(`the reporter ${name}`);
		const common = typeof test.outputFile === 'object' ? test.outputFile.junit : test.outputFile;
		const usual = traits.hasDefaultReportFiles && !stdout && '.vitest/junit/output.xml';
		const file = outputFile || flagged || common || usual;
		return file ? `junit:${resolve(root, String(file))}` : flags.reporters ? 'junit' : [];
	});
	return outputs.length ? [...new Set(outputs)] : undefined;
}
