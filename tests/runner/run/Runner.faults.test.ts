/** Whatever befalls a test, a worker or the runner, the verdict is true and nothing hangs or stays behind. */
import { readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, describe, Environment, setUp, test } from 'plain-tester';
import { assertVerdict, bin, createProject, script, until } from '../../support/project.ts';

const passing = script('Assert.true(true);');
const spinning = script(
	"import fs from 'node:fs'; test('spins', () => { fs.writeFileSync('pid', String(process.pid)); console.log('begun'); for (;;); });",
);
const underRunner = { ways: ['process', 'worker'] };
const posixOnly = () => process.platform === 'win32' && Environment.skip('needs POSIX signals');

async function assertGone(project, file) {
	const pid = project.read(file);
	for (let tries = 50; ; tries--) {
		const { stdout } = await project.run('ps', ['-o', 'stat=', '-p', pid]);
		if (!/^[^Z]/.test(stdout.trim()) || !tries)
			return Assert.match(/^(Z.*)?$/, stdout.trim(), `process ${pid} is gone`);
		await new Promise((resolve) => setTimeout(resolve, 100));
	}
}

function hasText(project, file) {
	return until(() => statSync(join(project.dir, file), { throwIfNoEntry: false })?.size);
}

test.each([
	['spins', spinning, ['a.test.js > spins', 'Timed out after 3 s', 'begun']],
	[
		'overruns its own limit',
		script(
			"test('slow', async () => { await new Promise((r) => setTimeout(r, 400)); Assert.true(true); });",
			'@timeout 390',
		),
		['Timed out after 390 ms'],
	],
	[
		'aborts',
		script("test('one', () => Assert.true(true)); test('dies', () => process.kill(process.pid, 'SIGKILL'));"),
		['a.test.js > dies', 'while this test was running'],
	],
	[
		'exits past the harness',
		"const { reallyExit } = process; const { Assert } = await import('plain-tester'); Assert.true(true); reallyExit(0);",
		['exited with code 0 before the file had ended'],
	],
	['throws without the library', "throw new TypeError('plain' + 'ly');", ['TypeError: plainly']],
	['cannot be parsed', 'syntax error here', ['SyntaxError', 'a.test.js:1']],
	[
		'floods its output',
		script(
			"for (let i = 0; i < 1000; i++) console.log('x'.repeat(50_000)); console.log('the ' + 'end'); Assert.same(1, 2);",
		),
		['2 should be 1', 'left out', 'the end'],
	],
	['closes its stdout', script("import fs from 'node:fs'; fs.closeSync(1); Assert.same(1, 2);"), ['2 should be 1']],
])('a file that %s fails, and the next one runs', (_name, source, shows) =>
	assertVerdict(
		'fail',
		{ 'a.test.js': source, 'b.test.js': passing },
		{
			...underRunner,
			args: source === spinning ? ['--timeout', '3s'] : [],
			shows: [...shows, /\([23] tests, 1 failure/],
		},
	),
);

test('a file that runs out of memory says so', () =>
	assertVerdict(
		'fail',
		{
			'a.test.js': script("test('grows', () => { for (const all = []; ; ) all.push(new Array(1e5).fill(1.5)); });"),
			'b.test.js': passing,
		},
		{
			...underRunner,
			env: { NODE_OPTIONS: '--max-old-space-size=64' },
			shows: ['a.test.js > grows', 'It ran out of memory', '2 tests, 1 failure'],
		},
	));

test('the time limit is for each test', () =>
	assertVerdict(
		'pass',
		script(
			"test.each([1, 2, 3, 4])('waits', async () => { await new Promise((r) => setTimeout(r, 900)); Assert.true(true); });",
			'@timeout 3s',
		),
		underRunner,
	));

test('a grandchild that holds the pipes does not hold the run', async () => {
	const project = createProject({
		'a.test.js': script(`import fs from 'node:fs'; import { spawn } from 'node:child_process';
			const child = spawn(process.execPath, ['-e', 'setTimeout(() => {}, 100_000)'], { stdio: 'inherit', detached: process.platform === 'win32' });
			child.unref(); fs.appendFileSync('pids', child.pid + ' '); Assert.true(true);`),
		'b.test.js': passing,
	});
	const codes = [];
	for (const isolate of ['worker', 'process'])
		codes.push((await project.tester(['-j', '1', '--isolate', isolate])).code);
	// Killing them proves that the runs ended while they were alive.
	for (const pid of project.read('pids').trim().split(' ')) Assert.true(process.kill(Number(pid)));
	Assert.equal([0, 0], codes);
});

test('output stays with its own file', async () => {
	const files = Object.fromEntries(
		[...'abcdef'].map((n) => [
			`${n}.test.js`,
			`process.stdout.write('${n}'.repeat(3000) + '\\0'); process.stderr.write('${n}');`,
		]),
	);
	const { results } = JSON.parse((await createProject(files).tester(['-j', '2', '-o', 'json'])).stdout);
	Assert.count(6, results);
	for (const { file, output } of results) Assert.same(file[0].repeat(3001), output.replace('\0', ''));
});

test('output stays with its own file among quick and silent ones', async () => {
	const bodies = [
		'',
		"console.log('NAME');",
		'',
		'',
		"console.error('NAME');",
		"require('fs').writeSync(1, 'NAME\\n');",
	];
	const names = Array.from({ length: 120 }, (_, n) => `${n}.test.cjs`);
	const files = Object.fromEntries(names.map((name, n) => [name, bodies[n % 6].replace('NAME', name)]));
	const { results } = JSON.parse((await createProject(files).tester(['-j', '2', '-o', 'json'])).stdout);
	Assert.count(120, results);
	for (const { file, output } of results) Assert.same(files[file] && `${file}\n`, output);
});

test('every file of a batch gets its own verdict, once', async () => {
	const endings = {
		20: 'process.exit(3);',
		45: "process.kill(process.pid, 'SIGKILL');",
		70: 'for (;;);',
		90: 'process.exitCode = 4;',
	};
	const source = (n) =>
		`${n === 70 ? '/** @timeout 1s */' : ''} require('fs').appendFileSync('log', '${n} '); ${endings[n] ?? ''}`;
	const numbers = Array.from({ length: 120 }, (_, n) => n);
	const project = createProject(Object.fromEntries(numbers.map((n) => [`${n + 100}.test.cjs`, source(n)])));
	const { results } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
	const failed = results
		.filter(({ tests }) => tests[0].status === 'failed')
		.map(({ file }) => Number.parseInt(file, 10) - 100);
	Assert.equal([20, 45, 70, 90], failed);
	Assert.same(`${numbers.join(' ')} `, project.read('log'));
});

test('files that change in mid-run are read anew', async () => {
	const step = (n, change) => `import fs from 'node:fs'; import assert from 'node:assert';
		assert.equal((await import('./value.js')).default, ${n}); assert.equal((await import('./nearest')).default, ${n});
		assert.equal((await import('pkg')).default, ${n}); ${change}`;
	const { tester } = createProject({
		'value.js': 'export default 1;',
		'nearest/index.ts': 'export default 1;',
		'node_modules/pkg/package.json': '{ "exports": "./1.js" }',
		'node_modules/pkg/1.js': 'module.exports = 1;',
		'node_modules/pkg/2.js': 'module.exports = 2;',
		'a.test.ts': step(
			1,
			`fs.writeFileSync('value.js', 'export default 2;'); fs.writeFileSync('nearest.ts', 'export default 2;');
			fs.writeFileSync('node_modules/pkg/package.json', '{ "exports": "./2.js" }');`,
		),
		'b.test.ts': step(2, ''),
	});
	Assert.match('OK (2 tests, %a%)', (await tester(['-j', '1'])).output);
});

describe('the cache', () => {
	const files = {
		'sum.ts': 'export const sum = (a: number): number => a + 1;',
		'a.test.ts': script("import { sum } from './sum.ts'; Assert.same(2, sum(1));"),
	};
	const entries = ({ dir }) => readdirSync(join(dir, 'cache', 'code')).map((name) => join(dir, 'cache', 'code', name));
	const run = async ({ tester }) => (await tester(['--temp', 'cache'])).code;

	test('may be cut short or altered', async () => {
		const project = createProject(files);
		Assert.same(0, await run(project));
		for (const path of entries(project)) truncateSync(path, statSync(path).size - 9);
		project.write('cache/records.json', '[1, {');
		Assert.same(0, await run(project));
		for (const path of entries(project))
			writeFileSync(path, project.read(path.slice(project.dir.length)).replace('(a) => a + 1', '(a) => a + 2'));
		Assert.same(0, await run(project));
	});

	test('may refuse every write', async () => {
		Assert.same(0, await run(createProject({ ...files, 'cache/code': '', 'cache/records.json/inside': '' })));
	});

	test('never serves an edited file', async () => {
		const project = createProject(files);
		Assert.same(0, await run(project));
		project.write('sum.ts', files['sum.ts'].replace('+ 1', '+ 2'));
		Assert.same(1, await run(project));
	});

	test('is shared by runs at once', async () => {
		const project = createProject(files);
		Assert.equal([0, 0, 0], await Promise.all([run(project), run(project), run(project)]));
		Assert.equal(
			[],
			entries(project).filter((path) => !/[\\/][\da-z]+-[\da-z]+$/.test(path)),
			'no temporary file is left',
		);
	});
});

describe('signals', () => {
	setUp(posixOnly);

	test('a worker killed at any moment never makes a failing file pass', async () => {
		const failing = script(
			"test('t', async () => { await new Promise((r) => setTimeout(r, 30)); Assert.same(1, 2); });",
		);
		const project = createProject(Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`${n}.test.js`, failing])));
		const { child, ended } = project.start(process.execPath, [bin, '-j', '2', '-o', 'json']);
		let kills = 0;
		for (let pause = 0; child.exitCode === null && kills < 12; pause = (pause + 37) % 150) {
			await new Promise((resolve) => setTimeout(resolve, pause));
			if ((await project.run('pkill', ['-KILL', '-n', '-P', String(child.pid), '-f', 'preload'])).code === 0) kills++;
		}
		const { results } = JSON.parse((await ended).stdout);
		Assert.notSame(0, kills);
		Assert.count(
			30,
			results.filter(({ tests }) => tests.some(({ status }) => status === 'failed')),
		);
	});

	test('a timeout ends what the test has started', async () => {
		const project = createProject({
			'a.test.js':
				"import { spawnSync } from 'node:child_process'; spawnSync('sh', ['-c', 'echo -n $$ > pid; exec sleep 100']);",
		});
		Assert.same(1, (await project.tester(['--timeout', '3s'])).code);
		await assertGone(project, 'pid');
	});

	test.each([
		['worker', []],
		['lone worker', ['a.test.js']],
		['process', ['--isolate', 'process']],
	])('a spinning %s does not outlive a killed runner', async (_name, args) => {
		const project = createProject({ 'a.test.js': spinning });
		const { child } = project.start(process.execPath, [bin, ...args]);
		await hasText(project, 'pid');
		child.kill('SIGKILL');
		await assertGone(project, 'pid');
	});

	test('the first interrupt completes the reports and the teardown', async () => {
		const project = createProject({
			'setup.js': "import fs from 'node:fs'; export default () => () => fs.writeFileSync('torn', 'down');",
			'a.test.js': passing,
			'b.test.js': spinning,
			'c.test.js': passing,
		});
		const { child, ended } = project.start(process.execPath, [
			bin,
			'-j',
			'1',
			'--setup',
			'setup.js',
			'-o',
			'console',
			'-o',
			'json:out.json',
		]);
		await hasText(project, 'pid');
		child.kill('SIGINT');
		const { code, stdout } = await ended;
		Assert.same(130, code);
		Assert.contains('interrupted', stdout);
		Assert.same(1, JSON.parse(project.read('out.json')).summary.passed);
		Assert.same('down', project.read('torn'));
		await assertGone(project, 'pid');
	});

	test('the second interrupt does not wait', async () => {
		const project = createProject({
			'setup.js':
				"export const teardown = () => { console.log('tearing'); return new Promise((r) => setTimeout(r, 100_000)); };",
			'a.test.js': spinning,
		});
		const { child, ended, printed } = project.start(process.execPath, [bin, '--setup', 'setup.js']);
		await hasText(project, 'pid');
		child.kill('SIGINT');
		await printed('tearing');
		const again = setInterval(() => child.kill('SIGINT'), 150);
		Assert.same(130, (await ended).code);
		clearInterval(again);
	});
});

test('a closed stdout changes no verdict', async () => {
	const { start } = createProject({ 'a.test.js': script('Assert.same(1, 2);') });
	const { child, ended } = start(process.execPath, [bin]);
	child.stdout.destroy();
	const { code, stderr } = await ended;
	Assert.same(1, code);
	Assert.notContains('    at ', stderr);
});
