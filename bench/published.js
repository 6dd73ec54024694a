// node bench/published.js [PART_OF_A_NAME...] [--rounds 3] [--cold] [--coverage] [--rivals]
// Times published suites under their own runner and under tester. It needs Linux, whose `unshare` keeps them off the network.

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { commands, fetchSuite, offline } from './fetch-suite.js';
import { compare, describeProcesses, findBun, tester } from './measure.js';
import { suites } from './published-suites.js';

const { values, positionals } = parseArgs({
	allowPositionals: true,
	options: {
		rounds: { type: 'string', default: '3' },
		cold: { type: 'boolean' },
		coverage: { type: 'boolean' },
		rivals: { type: 'boolean' },
	},
});
const flags = values.coverage ? ['--coverage'] : [];
// Mocha has no coverage of its own.
const eligible = suites.filter(({ runner }) => !values.coverage || !runner.startsWith('mocha@'));
const chosen = eligible.filter(({ name }) => !positionals.length || positionals.some((part) => name.includes(part)));
if (!chosen.length) throw new Error(`The suites are ${eligible.map(({ name }) => name).join(', ')}.`);
console.log(`Node ${process.version}, 2 jobs, ${values.cold ? 'empty' : 'warm'} caches`);
for (const suite of chosen) {
	const provider = suite.runner.startsWith('vitest@') ? [suite.runner.replace('vitest', '@vitest/coverage-v8')] : [];
	const cwd = values.coverage
		? fetchSuite({ ...suite, install: [...suite.install, ...provider] }, '-coverage')
		: fetchSuite(suite);
	const empty = (name) => rmSync(join(cwd, 'node_modules', name), { recursive: true, force: true });
	const before = values.cold ? () => ['.cache', '.vite', '.vitest-cache'].forEach(empty) : undefined;
	const own = [process.execPath, ...commands[suite.runner.split('@')[0]], ...flags];
	const entries = [
		{ name: 'tester', cwd, before, command: offline(tester(...flags)) },
		{ name: suite.runner, cwd, before, command: offline(own) },
	];
	if (values.rivals) {
		const modes = suite.runner.startsWith('vitest@') ? ['--pool=vmThreads', '--no-isolate'] : [];
		const rivals = [
			...modes.map((flag) => [`vitest ${flag}`, [...own, flag]]),
			['bun', [await findBun(), 'test', '--parallel=2']],
		];
		entries.push(...rivals.map(([name, command]) => ({ name, cwd, before, command: offline(command), rival: true })));
	}
	compare(suite.name, entries, Number(values.rounds));
	if (!values.coverage && !values.rivals) describeProcesses(cwd, offline);
}
