import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { realPath } from '../../base/fs/files.ts';
import { ownDirectory, upwardFrom } from '../../base/fs/paths.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import type { TestResult } from '../../protocol/results.ts';
import { defaultOptions, type Options } from '../options/resolve.ts';
import { flagOf } from '../options/table.ts';
import type { Job } from '../plan/job.ts';
import { quote } from '../shared/shell.ts';

/** These can change a verdict. */
const carried = [
	'filter',
	'config',
	'dialect',
	'script',
	'strict',
	'environment',
	'isolate',
	'timeout',
	'setup',
	'node',
	'temp',
	'bypassFinals',
	'allowCaughtFailures',
	'allowNoAssertions',
	'forceExit',
] as const;

/** Set in the config file, these could keep the job from running. */
const dropped = ['shard', 'changed', 'failed', 'cached'] as const;

let launcher: { directory: string; words: string[] } | undefined;

/** Returns the command that runs just the job's failed tests from the same directory. It leaves out what the config file says. */
export function rerunCommand(job: Job, options: Options, tests: readonly TestResult[] = []): string {
	const directory = process.cwd();
	if (launcher?.directory !== directory) launcher = { directory, words: findLauncher(directory) };
	const file = /^(-|merge$)/.test(job.file) ? `./${job.file}` : job.file;
	const places = job.together
		? options.paths
		: ((linesOf(job, tests) ?? job.lines)?.map((line) => `${file}:${line}`) ?? [file]);
	const words = [...launcher.words, ...places];
	if (job.label !== undefined) words.push(`--project=${job.label}`);
	if (job.dataSet !== undefined) words.push(`--dataprovider=${job.dataSet}`);
	if (job.method !== undefined) words.push(`--method=${job.method}`);

	const unasked = { ...defaultOptions(), ...options.configured?.options };
	const turnOff = (key: string): number => words.push(flagOf(key).replace('--', '--no-'));
	for (const key of carried) {
		const value = key === 'filter' ? job.project.options.filter : options[key];
		if (value === unasked[key]) continue;
		if (value === false || value === undefined) turnOff(key);
		else words.push(value === true ? flagOf(key) : `${flagOf(key)}=${value}`);
	}
	for (const path of options.given.envFile ?? []) words.push(`--env-file=${path}`);
	for (const path of options.import) if (!unasked.import.includes(path)) words.push(`--import=${path}`);
	if (job.dialect) words.push(...(options.line?.carried ?? []));
	for (const key of dropped) if (unasked[key]) turnOff(key);
	if (unasked.coverageMin) turnOff('coverage');
	return words.map((word) => quote(word, process.platform)).join(' ');
}

/** Returns nothing where the file itself has failed, or too many of its tests have. */
function linesOf({ path }: Job, tests: readonly TestResult[]): number[] | undefined {
	const failed = tests.filter(({ status }) => status === 'failed');
	const lines = new Set(failed.map(({ location }) => (location?.file === path ? location.line : 0)));
	return lines.size && lines.size <= 5 && !lines.has(0) ? [...lines] : undefined;
}

/** Where our command is not installed, `npx tester` would fetch and run a stranger's package of that name. */
function findLauncher(start: string): string[] {
	// Only Yarn can start a command that lies in one of its archives.
	if (process.versions.pnp && ownDirectory.includes('.zip')) return ['yarn', 'tester'];
	const bin = join(ownDirectory, '..', 'bin', 'tester.js');
	for (const directory of upwardFrom(start)) {
		const installed = join(directory, 'node_modules', 'plain-tester', 'bin', 'tester.js');
		if (existsSync(installed) && realPath(installed) === realPath(bin)) {
			const linked = existsSync(join(directory, 'node_modules', '.bin', 'tester'));
			return linked ? ['npx', 'tester'] : ['node', displayPath(installed)];
		}
	}
	return ['node', displayPath(bin).startsWith('../') ? bin : displayPath(bin)];
}
