// Times commands in turns, so that noise falls on all of them.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { install } from '../tests/packages/install.js';

export const root = join(import.meta.dirname, '..');
export const home = join(tmpdir(), 'plain-tester-bench');
export const tester = (...flags) => [process.execPath, join(root, 'bin/tester.js'), '-j', '2', ...flags];

/** Bun's install script would only move this file. */
export async function findBun() {
	const platform = `${process.platform}-${process.arch.replace('arm64', 'aarch64')}`;
	return join(await install(['bun@1.5.0']), `@oven/bun-${platform}/bin/bun`);
}

// Extra certificates slow every start of Node, and so would favour us against runners that start many.
const { NODE_EXTRA_CA_CERTS: _certificates, CI: _ci, ...timed } = process.env;

export { timed };

/** Returns what the command printed. If it fails, that throws, or marks an entry that is a `rival`. */
export function run(entry) {
	const {
		cwd,
		command: [file, ...args],
		env = timed,
	} = entry;
	const { status, stdout, stderr } = spawnSync(file, args, {
		cwd,
		env,
		encoding: 'utf8',
		maxBuffer: 2 ** 28,
		timeout: entry.rival && 120_000,
	});
	if (status !== 0 && entry.rival) entry.fault = status === null ? 'does not end' : 'fails tests';
	else if (status !== 0) throw new Error(`${file} ${args.join(' ')} failed:\n${`${stdout}${stderr}`.slice(-3000)}`);
	return stdout;
}

function time(entry) {
	entry.before?.();
	const start = performance.now();
	run(entry);
	return performance.now() - start;
}

/** The table gives medians, and their ratios to the first entry. A first round only fills the caches. */
export function compare(title, entries, rounds) {
	const samples = Array.from({ length: rounds + 1 }, () => entries.map(time)).slice(1);
	const medians = entries.map((_, index) => samples.map((row) => row[index]).sort((a, b) => a - b)[rounds >> 1]);
	console.log(`\n${title}`);
	entries.forEach(({ name, fault }, index) => {
		const ratio = (medians[index] / medians[0]).toFixed(2);
		console.log(
			`  ${name.padEnd(26)}${medians[index].toFixed(0).padStart(7)} ms${ratio.padStart(8)} ×${fault ? `  ${fault}` : ''}`,
		);
	});
}

/** Runs the suite once more, and prints the workers that were replaced and the peak of the largest process. */
export function describeProcesses(cwd, wrap = (command) => command) {
	// Each process notes its peak as it exits, and a worker, which is killed, before each file.
	const note = `require('fs').appendFileSync(${JSON.stringify(join(cwd, 'peaks'))}, process.resourceUsage().maxRSS + ' ')`;
	writeFileSync(join(cwd, 'runner.cjs'), `process.on('exit', () => ${note});`);
	writeFileSync(join(cwd, 'worker.cjs'), note);
	const [node, ...args] = tester('--import', './worker.cjs', '-o', 'json');
	const { workers, summary } = JSON.parse(run({ cwd, command: wrap([node, '--require', './runner.cjs', ...args]) }));
	const peak = Math.max(...readFileSync(join(cwd, 'peaks'), 'utf8').trim().split(' ').map(Number)) / 1024;
	for (const name of ['peaks', 'runner.cjs', 'worker.cjs']) rmSync(join(cwd, name));
	console.log(`  ${summary.passed} tests passed; the largest process took ${peak.toFixed(0)} MB`);
	for (const { reason, count } of workers.reasons) console.log(`  ${count} workers replaced: ${reason}`);
}
