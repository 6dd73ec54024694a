/** The flags that steer a run. */
import { readdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { assertVerdict, createProject, script, skipOnWindows } from '../../support/project.ts';

const passing = script('Assert.true(true);');
const failing = script('Assert.true(false);');
const filesRun = async ({ tester }, ...args) =>
	JSON.parse((await tester(['-j', '1', '-o', 'json', ...args])).stdout)
		.results.map(({ file }) => file[0])
		.join('');

test.each([
	[['--no-such-flag']],
	[['missing']],
	[['-j', 'many']],
	[['empty']],
	[['--import', 'nowhere']],
	[['--setup', 'nowhere.js']],
	[['--temp', 'a.test.js']],
])('%s gets one line and exit 2', async (args) => {
	const { code, output } = await createProject({ 'a.test.js': passing, 'empty/readme.txt': '' }).tester(args);
	Assert.same(2, code);
	Assert.match('tester: %a%', output);
});

test('a filter that selects nothing is exit 2', async () => {
	const { code, output } = await createProject({ 'a.test.js': passing }).tester(['-t', 'nothing']);
	Assert.same(2, code);
	Assert.contains("No test has 'nothing'", output);
});

test('--version, -i and --list run nothing', async () => {
	const { tester } = createProject({ 'a.test.js': failing, 'b.test.js': script('', '@multiple 2') });
	Assert.match('%d%.%d%.%d%', (await tester(['--version'])).stdout);
	Assert.contains(process.versions.node, (await tester(['-i'])).stdout);
	Assert.same('a.test.js\nb.test.js [copy 1/2]\nb.test.js [copy 2/2]\n', (await tester(['--list'])).stdout);
});

test("last run's failures go first, and --failed runs only them", async () => {
	const project = createProject({ 'a.test.js': passing, 'b.test.js': failing, 'c.test.js': passing });
	Assert.same('ab', await filesRun(project, '--stop-on-fail'));
	Assert.match('b%w%', await filesRun(project));
	Assert.same('b', await filesRun(project, '--failed'));
	project.write('b.test.js', passing);
	Assert.same('b', await filesRun(project, '--failed'));
	Assert.same(0, (await project.tester(['--failed'])).code);
});

test('a seed repeats its order', async () => {
	const project = createProject(Object.fromEntries([...'abcdefgh'].map((n) => [`${n}.test.js`, ''])));
	const order = await filesRun(project, '--shuffle', '7');
	Assert.same('abcdefgh', [...order].sort().join(''));
	Assert.same(order, await filesRun(project, '--shuffle', '7'));
	Assert.notSame(order, await filesRun(project, '--shuffle', '8'));
});

test('a retry marks only the test that had failed', async () => {
	const { tester } = createProject({
		'a.test.js': script(`import fs from 'node:fs'; const seen = fs.existsSync('seen'); fs.writeFileSync('seen', '');
			test('shaky', () => Assert.true(seen)); test('steady', () => Assert.true(true));`),
		'b.test.js': script(
			"import fs from 'node:fs'; fs.appendFileSync('tries', '.'); Assert.fail('try ' + fs.readFileSync('tries').length);",
		),
	});
	const [shaky, broken] = JSON.parse((await tester(['-j', '1', '--retry', '2', '-o', 'json'])).stdout).results;
	Assert.equal(
		[true, undefined],
		shaky.tests.map(({ flaky }) => flaky),
	);
	Assert.contains('try 3', broken.tests[0].failures[0].message);
});

test('the setup runs once, passes variables on, and is torn down after a failure', async () => {
	const { tester, read } = createProject({
		'setup.ts': `import fs from 'node:fs'; import 'plain-tester';
			export default async (): Promise<() => void> => { process.env.PORT = '7'; fs.appendFileSync('log', 'up '); setInterval(() => {}, 1000); return () => fs.appendFileSync('log', 'down'); };`,
		'a.test.js': script("Assert.same('7', process.env.PORT);"),
		'b.test.js': failing,
	});
	Assert.match('%A%FAILURES! (2 tests, 1 failure, %a%)', (await tester(['--setup', 'setup.ts'])).output);
	Assert.same('up down', read('log'));
});

test.each([
	["throw new Error('no ' + 'database');", 'no database'],
	['export default () => new Promise(() => {});', 'can never settle'],
	["export const teardown = () => { throw new Error('still ' + 'open'); };", 'still open'],
	['process.exit(0);', 'process.exit'],
	[
		"setTimeout(() => { throw new Error('stray ' + 'error'); }); await new Promise((r) => setTimeout(r, 50));",
		'stray error',
	],
])('a setup with %s fails the run', async (source, message) => {
	const { code, output } = await createProject({ 'setup.js': source, 'a.test.js': passing }).tester([
		'--setup',
		'setup.js',
	]);
	Assert.same(1, code);
	Assert.contains(message, output);
});

test('a setup that exits leaves nothing in the temp directory', async () => {
	const { tester, dir } = createProject({ 'setup.js': 'process.exit(0);', 'a.test.js': passing, 'tmp/kept': '' });
	const tmp = join(dir, 'tmp');
	Assert.same(1, (await tester(['--setup', 'setup.js'], { TMPDIR: tmp, TEMP: tmp })).code);
	Assert.equal(['kept'], readdirSync(tmp));
});

test('--import runs anew before each file, and its hooks apply', () => {
	const check = "test('t', () => Assert.equal(['imported', 'set up'], globalThis.log));";
	const files = {
		'before.ts': script("(globalThis.log ??= []).push('imported' as string); setUp(() => { log.push('set up'); });"),
		'a.test.js': script(check),
		'b.test.cjs': `const { Assert, test } = require('plain-tester'); ${check}`,
	};
	return assertVerdict('pass', files, { ways: ['process', 'worker'], args: ['--import', 'before.ts'] });
});

test('-p starts the given Node', async () => {
	skipOnWindows('A link to a file needs a privilege there.');
	const project = createProject({ 'a.test.js': script("Assert.match('%a%other-node', process.argv0);") });
	symlinkSync(realpathSync(process.execPath), join(project.dir, 'other-node'));
	for (const isolate of ['worker', 'process']) {
		Assert.match('OK %a%', (await project.tester(['-p', './other-node', '--isolate', isolate])).output);
	}
});

test('node:test is read point by point, even when a helper imports it', async () => {
	const body = "test('holds', () => {}); test('breaks', () => { throw new Error('no'); });";
	const { tester } = createProject({
		'helper.js': "export { test } from 'node:test';",
		'a.test.js': `import { test } from 'node:test'; ${body}`,
		'b.test.js': `import { test } from './helper.js'; ${body}`,
		'c.test.js': `import { test } from 'node:test'; import { Assert } from 'plain-tester'; Assert.true(true); ${body}`,
	});
	const { results } = JSON.parse((await tester(['-o', 'json'])).stdout);
	Assert.count(3, results);
	for (const { tests } of results)
		Assert.equal(
			['holds passed', 'breaks failed'],
			tests.map(({ title, status }) => `${title} ${status}`),
		);
});

test('a program gets the same run, by import and by require', async () => {
	const body = `const seen = [];
		run({ paths: ['a.test.js', 'b.test.js'], output: ['none', { jobFinished: ({ file }) => { seen.push(file); } }] })
			.then(({ passed, failed, exitCode }) => console.log(passed, failed, exitCode, seen.length))
			.then(() => run({ paths: ['missing'] })).catch(({ name }) => console.log(name));`;
	const { node } = createProject({
		'a.test.js': passing,
		'b.test.js': failing,
		'main.mjs': `import { run } from 'plain-tester/runner'; ${body}`,
		'main.cjs': `const { run } = require('plain-tester/runner'); ${body}`,
	});
	for (const main of ['main.mjs', 'main.cjs']) {
		const { code, output } = await node([main]);
		Assert.equal([0, '1 1 1 2\nUsageError\n'], [code, output]);
	}
});

test('ordinary code keeps its worker', async () => {
	const source =
		script(`import http from 'node:http'; import { once } from 'node:events'; import { AsyncLocalStorage } from 'node:async_hooks';
		import { execFileSync } from 'node:child_process'; import { createHash } from 'node:crypto'; import { gzipSync } from 'node:zlib';
		test('serves', async () => {
			const server = http.createServer((_, response) => response.end('hello')).listen(0, '127.0.0.1');
			await once(server, 'listening');
			const url = 'http://127.0.0.1:' + server.address().port;
			Assert.same('hello', await (await fetch(url, { signal: AbortSignal.timeout(60_000) })).text());
			(await once(http.get(url), 'response'))[0].resume();
			server.close();
		});
		test('mocks', () => { Mock.timers(); Mock.replace(process.env, 'A', 'b'); Mock.spy(console, 'log'); Assert.true(true); });
		test('works', () => new AsyncLocalStorage().run(1, async () => {
			execFileSync(process.execPath, ['-v']); createHash('sha1').update(gzipSync('a')).digest(); console.time('t'); Assert.true(true);
		}));
		test('fails', () => Assert.equal({ a: 'x\\ny' }, { a: 'x\\nz' }));`);
	const { stdout } = await createProject({ 'a.test.js': source }).tester(['-j', '1', '--repeat', '3', '-o', 'json']);
	const { summary, workers } = JSON.parse(stdout);
	Assert.equal([9, 3, []], [summary.passed, summary.failed, workers.reasons]);
});

test('a usage error leaves the last report as it was', async () => {
	const project = createProject({ 'a.test.js': script('Assert.true(true);'), 'out.tap': 'earlier' });
	Assert.same(2, (await project.tester(['--dataprovider', 'absent', '-o', 'tap:out.tap'])).code);
	Assert.same('earlier', project.read('out.tap'));
});

test('shards that ran with different filters do not merge', async () => {
	const body = script("test('one', () => Assert.true(true)); test('two', () => Assert.true(true));");
	const project = createProject({ 'a.test.js': body, 'b.test.js': body });
	const shard = (index, ...flags) => project.tester(['--shard', `${index}/2`, '-o', `tap:${index}.tap`, ...flags]);
	await Promise.all([shard(1, '-t', 'one'), shard(2)]);
	const { code, output } = await project.tester(['merge', '1.tap', '2.tap']);
	Assert.same(1, code);
	Assert.contains('its run selected other tests', output);
	await shard(2, '-t', 'one');
	Assert.same(0, (await project.tester(['merge', '1.tap', '2.tap'])).code);
});

test('compiling to CommonJS keeps the worker, and leaves no test waiting', async () => {
	const files = [1, 2, 3].map((n) => [
		`${n}.test.cts`,
		script(`import 'node:worker_threads'; Assert.same(${n}, ${n});`),
	]);
	const { summary, workers } = JSON.parse(
		(await createProject(Object.fromEntries(files)).tester(['-j', '1', '-o', 'json'])).stdout,
	);
	Assert.same(3, summary.passed);
	Assert.same(0, workers.replaced);
});

test('named files that fit at once get a worker each, and more jobs than that share them', async () => {
	const body = script('test(String(process.pid), () => Assert.true(true));');
	const project = createProject({ 'a.test.js': body, 'b.test.js': body });
	const run = async (...flags) => {
		const { stdout } = await project.tester(['-j', '2', '-o', 'json', 'a.test.js', 'b.test.js', ...flags]);
		return JSON.parse(stdout).results.map(({ tests }) => tests[0].title);
	};
	Assert.count(2, new Set(await run()));
	const repeated = await run('--repeat', '4');
	Assert.count(8, repeated);
	Assert.count(2, new Set(repeated));
});
