// What a Vitest config and its flags say about the whole run.
import { resolve } from 'node:path';
import { workerCount } from '../../../runner/shared/cpus.ts';
import { Handover } from '../../../runner/shared/handover.ts';
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import type { DialectFlags } from '../../shared/config/reader.ts';
import type { Traits } from '../versions.ts';
import { listOf, type Test } from './config.ts';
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

export function runOptions({ test, root }: Resolved, flags: DialectFlags, traits: Traits): RunOptions {
	const { bail, passWithNoTests, sequence, changed } = test;
	const options: RunOptions = { jobs: workersOf(test), stopOnFail: bail ? true : undefined, passWithNoTests, changed };
	if (sequence?.sequencer) throw new Handover('a custom sequencer');
	if (sequence?.shuffle === true || Object(sequence?.shuffle).files)
		options.shuffle = sequence?.seed === undefined || sequence.seed >>> 0;
	options.output = outputsOf(test, root, flags, traits);
	return options;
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
