// node bench/published.js [PART_OF_A_NAME...] [--rounds 3] [--cold]
// Times published suites under their own runner and under tester. It needs Linux, whose `unshare` keeps them off the network.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { compare, describeProcesses, home, run, tester } from './measure.js';
import { suites } from './published-suites.js';

const { values, positionals } = parseArgs({
	allowPositionals: true,
	options: { rounds: { type: 'string', default: '3' }, cold: { type: 'boolean' } },
});
const commands = {
	vitest: ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=2'],
	jest: ['node_modules/jest/bin/jest.js', '--maxWorkers=2', '--cacheDirectory=node_modules/.cache/jest'],
	mocha: ['node_modules/mocha/bin/mocha.js'],
};
/** Nothing published later is installed, so every machine gets the same packages. */
const lastDay = '2027-01-01';
const user = process.getuid() === 0 ? [] : ['--map-root-user'];
const offline = (command) => ['unshare', '--net', ...user, 'sh', '-c', 'ip link set lo up; exec "$@"', '-', ...command];

function fetchSuite({ name, runner, install, without, files = {} }) {
	const directory = join(home, 'published', name.replace(/\W+/g, '-'));
	if (!existsSync(directory)) {
		// An interrupted download must not pass for a whole one.
		const cwd = `${directory}-partial`;
		rmSync(cwd, { recursive: true, force: true });
		mkdirSync(cwd, { recursive: true });
		const npm = (...args) =>
			run({ cwd, env: process.env, command: ['npm', ...args, '--ignore-scripts', '--no-audit', '--no-fund'] });
		run({ cwd, command: ['tar', 'xzf', npm('pack', '--silent', name).trim(), '--strip-components=1'] });
		for (const path of readdirSync(cwd, { recursive: true })) if (without?.test(path)) rmSync(join(cwd, path));
		const manifest = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
		for (const key of ['devDependencies', 'peerDependencies', 'packageManager', 'scripts']) delete manifest[key];
		writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
		npm('install', '--save-dev', `--before=${lastDay}`, runner, ...install);
		renameSync(cwd, directory);
	}
	for (const [path, text] of Object.entries(files)) writeFileSync(join(directory, path), text);
	return directory;
}

const chosen = suites.filter(({ name }) => !positionals.length || positionals.some((part) => name.includes(part)));
if (!chosen.length) throw new Error(`The suites are ${suites.map(({ name }) => name).join(', ')}.`);
console.log(`Node ${process.version}, 2 jobs, ${values.cold ? 'empty' : 'warm'} caches`);
for (const suite of chosen) {
	const cwd = fetchSuite(suite);
	const empty = (name) => rmSync(join(cwd, 'node_modules', name), { recursive: true, force: true });
	const before = values.cold ? () => ['.cache', '.vite', '.vitest-cache'].forEach(empty) : undefined;
	const own = [process.execPath, ...commands[suite.runner.split('@')[0]]];
	const entries = [
		{ name: 'tester', cwd, before, command: offline(tester()) },
		{ name: suite.runner, cwd, before, command: offline(own) },
	];
	compare(suite.name, entries, Number(values.rounds));
	describeProcesses(cwd, offline);
}
