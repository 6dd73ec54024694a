import { existsSync } from 'node:fs';
import { Assert, test } from 'plain-tester';
import { createProject, script, skipUnderWine } from '../support/project.ts';

// Locks span the machine, so each run of this file takes names of its own.
const name = (suffix) => JSON.stringify(`${process.pid} ${suffix}`);
const head = "import fs from 'node:fs'; const wait = (time) => new Promise((resolve) => setTimeout(resolve, time));\n";
const copies = (source, count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`${n}.test.js`, source]));

test('a lock admits one file at a time, is re-entrant, and its wait is not timed', async () => {
	skipUnderWine('Wine lets two servers listen on one pipe.');
	const body = `await Environment.lock(${name('one')}); await Environment.lock(${name('one')});
		fs.appendFileSync('log', '('); await wait(700); fs.appendFileSync('log', ')'); Assert.true(true);`;
	const { tester, read } = createProject(copies(script(head + body), 4));
	const { code, stdout } = await tester(['-j', '4', '--timeout', '2s', '-o', 'json']);
	Assert.same(0, code, stdout);
	Assert.same('()()()()', read('log'));
	Assert.same(0, JSON.parse(stdout).workers.replaced);
});

test('a crash frees the lock', async () => {
	const { start, node } = createProject({
		'holder.js': script(`await Environment.lock(${name('crash')}); console.log('held'); setInterval(() => {}, 1000);`),
		'waiter.js': script(`await Environment.lock(${name('crash')}); Assert.true(true);`),
	});
	const holder = start(process.execPath, ['holder.js']);
	await holder.printed('held');
	const waiter = node(['waiter.js']);
	holder.child.kill('SIGKILL');
	Assert.same(0, (await waiter).code);
});

test('a deadlock fails one file and lets the other finish', async () => {
	skipUnderWine('Wine lets two servers listen on one pipe.');
	const crossing = (first, second) =>
		script(`${head}await Environment.lock(${name(first)}); fs.writeFileSync('${first}', '');
			while (!fs.existsSync('${second}')) await wait(10);
			await Environment.lock(${name(second)}); Assert.true(true);`);
	const { stdout } = await createProject({ 'a.test.js': crossing('x', 'y'), 'b.test.js': crossing('y', 'x') }).tester([
		'-j',
		'2',
	]);
	Assert.match('%A%Deadlock: %A%FAILURES! (2 tests, 1 failure, %a%)', stdout);
});

test.each(['worker', 'process'])(
	'each %s has a thread number and each job a directory that is removed',
	async (isolate) => {
		const body = `Assert.equal([], fs.readdirSync(Environment.tempDir())); fs.writeFileSync(Environment.tempDir() + '/left', '');
		Assert.same(process.env.TESTER_THREAD, String(Environment.thread));
		fs.appendFileSync('log', JSON.stringify([Environment.thread, Environment.tempDir()]) + '\\n');`;
		const { tester, read } = createProject(copies(script(head + body), 4));
		Assert.same(0, (await tester(['-j', '2', '--isolate', isolate])).code);
		const rows = read('log')
			.trim()
			.split('\n')
			.map((line) => JSON.parse(line));
		Assert.equal(new Set([1, 2]), new Set(rows.map(([thread]) => thread)));
		Assert.equal(
			[],
			rows.filter(([, directory]) => existsSync(directory)),
		);
	},
);
