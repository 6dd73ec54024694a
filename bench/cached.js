// node bench/cached.js [PART_OF_A_NAME] [--edits 9] [--rounds 3]
// Times `tester --cached` on a published suite: with no edit, as it records, and after an edit that breaks one function.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { commands, fetchSuite, offline } from './fetch-suite.js';
import { compare, run, tester, timed } from './measure.js';
import { suites } from './published-suites.js';

const { values, positionals } = parseArgs({
	allowPositionals: true,
	options: { edits: { type: 'string', default: '9' }, rounds: { type: 'string', default: '3' } },
});
const suite = suites.find(({ name }) => name.includes(positionals[0] ?? 'zod'));
if (!suite) throw new Error(`The suites are ${suites.map(({ name }) => name).join(', ')}.`);
const cwd = fetchSuite(suite);
const own = [process.execPath, ...commands[suite.runner.split('@')[0]]];
const entry = (name, command, before) => ({ name, cwd, command: offline(command), before });

function forgetPasses() {
	const cache = join(cwd, 'node_modules/.cache/plain-tester');
	for (const name of readdirSync(cache)) if (name.startsWith('passes-')) rmSync(join(cache, name));
}

/** The same functions come first on every machine. */
function findFunctions() {
	const rank = (place) => createHash('sha1').update(`${place.name} ${place.at}`).digest('hex');
	return readdirSync(join(cwd, 'src'), { recursive: true })
		.filter((name) => /(?<!\.d)\.[jt]sx?$/.test(name) && !/test|spec|bench|locales/.test(name))
		.flatMap((name) => {
			const heads = readFileSync(join(cwd, 'src', name), 'utf8').matchAll(
				/^(export )?(async )?function \w.*\)(: [^{}\n]+)? \{$/gm,
			);
			return [...heads].map((head) => ({ name, at: head.index + head[0].length }));
		})
		.sort((one, other) => rank(one).localeCompare(rank(other)));
}

/** These commands are meant to fail. */
function attempt(command) {
	const [file, ...args] = offline(command);
	const start = performance.now();
	const { status, stdout } = spawnSync(file, args, { cwd, env: timed, encoding: 'utf8', maxBuffer: 2 ** 28 });
	const points = stdout.match(/^(not )?ok\b.*/gm) ?? [];
	const verdicts = points.map((line) => line.replace(/ok \d+/, 'ok')).sort();
	return { status, verdicts: verdicts.join('\n'), time: performance.now() - start };
}

console.log(`Node ${process.version}, 2 jobs, ${suite.name}`);
const rounds = Number(values.rounds);
compare(
	'Recording',
	[entry('tester', tester()), entry('--cached, with no records', tester('--cached'), forgetPasses)],
	rounds,
);
compare('With no edit', [entry('--cached', tester('--cached')), entry(suite.runner, own)], Math.min(rounds, 1));

console.log('\nAfter an edit');
const ratios = [];
for (const { name, at } of findFunctions()) {
	if (ratios.length >= Number(values.edits)) break;
	run(entry('', tester('--cached')));
	const path = join(cwd, 'src', name);
	const source = readFileSync(path, 'utf8');
	writeFileSync(path, `${source.slice(0, at)}\nif (Date.now()) throw new Error('broken');${source.slice(at)}`);
	try {
		const [cached, full] = [attempt(tester('--cached', '-o', 'tap')), attempt(tester('-o', 'tap'))];
		if (cached.status !== full.status || cached.verdicts !== full.verdicts)
			throw new Error(`--cached and a full run differ after an edit of ${name} at ${at}.`);
		// An edit that no test notices would flatter the ratio.
		if (full.status === 0) continue;
		ratios.push(attempt(own).time / cached.time);
		console.log(
			`  ${name.padEnd(36)}${cached.time.toFixed(0).padStart(7)} ms${ratios.at(-1).toFixed(1).padStart(8)} ×`,
		);
	} finally {
		writeFileSync(path, source);
	}
}
if (ratios.length) console.log(`  The median is ${ratios.sort((a, b) => a - b)[ratios.length >> 1].toFixed(1)} ×.`);
