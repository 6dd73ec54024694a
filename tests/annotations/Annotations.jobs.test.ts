import { Assert, test } from 'plain-tester';
import { assertVerdict, script } from '../support/project.ts';
import { runJobs, statuses } from './support.ts';

const passing = (...annotations) => script('Assert.true(true);', ...annotations);
const major = Number.parseInt(process.versions.node, 10);

test('requirements skip a file, and a fault fails only its own', async () => {
	const verdicts = {
		'@skip not today': 'skipped',
		'@skip': 'skipped',
		'@nodeVersion >=99': 'skipped',
		'@nodeVersion 18': 'passed',
		'@nodeVersion 18.x': 'skipped',
		[`@nodeVersion !=${major}`]: 'skipped',
		'@nodeVersion >= 18, <99': 'passed',
		'@nodeVersion newest': 'failed',
		[`@platform haiku, ${process.platform}`]: 'passed',
		[`@platform !${process.platform}`]: 'skipped',
		'@platform !haiku': 'passed',
		'@platform haiku': 'skipped',
		'@requires import-only, node:fs, @scope/types-only': 'passed',
		'@requires import-only absent': 'skipped',
		'@requires node:absent': 'skipped',
		'@timout 5s': 'failed',
	};
	const lines = Object.keys(verdicts);
	const jobs = await runJobs({
		...Object.fromEntries(lines.map((line, index) => [`${index}.test.js`, passing(line)])),
		'node_modules/import-only/package.json': '{"exports":{"import":"./index.js"}}',
		'node_modules/@scope/types-only/package.json': '{}',
	});
	Assert.equal(verdicts, Object.fromEntries(lines.map((line, index) => [line, jobs[`${index}.test.js`].status])));
	Assert.same('not today', jobs['0.test.js'].why);
	Assert.contains('Needs absent,', jobs['13.test.js'].why);
	Assert.contains('Write @timeout', jobs['15.test.js'].why);
});

test('a misspelt annotation fails the file alone too', async () => {
	await assertVerdict('fail', passing('@forceExti'), { shows: ['@forceExit'] });
});

test('the outcome is judged', async () => {
	const jobs = await runJobs({
		'code.test.js': '/** @exitCode 3 */ process.exit(3);',
		'wrong-code.test.js': '/** @exitCode 3 */',
		'output.test.js': "/** @outputMatch took %d% ms */ console.log('took 12 ms'); console.error('noise');",
		'wrong-output.test.js': "/** @outputMatch took %d% ms */ console.log('took no ms');",
		'not-silent.test.js': "/** @outputMatch */ console.log('x');",
		'bad-mask.test.js': "/** @outputMatch %[z-a]+% */ console.log('x');",
		'in/file.test.js': "/** @outputMatchFile mask.txt */ console.log('žluť\\n12');",
		'in/mask.txt': Buffer.from('\ufeffžluť\r\n%d%\r\n', 'utf16le'),
		'no-file.test.js': '/** @outputMatchFile mask.txt */',
	});
	const passed = Object.keys(jobs).filter((name) => jobs[name].status !== 'failed');
	Assert.equal(['code.test.js', 'in/file.test.js', 'output.test.js'], passed.sort());
	Assert.contains('the exit code 0 should be 3', jobs['wrong-code.test.js'].why);
	Assert.contains('took no ms', jobs['wrong-output.test.js'].why);
	Assert.contains('mask.txt', jobs['no-file.test.js'].why);
});

test('what Node reads at start takes effect among reused workers', async () => {
	const jobs = await runJobs({
		'flag.test.js': script("Assert.type('function', globalThis.gc);", '@nodeOptions --expose-gc'),
		'variable.test.js': script("Assert.type('function', globalThis.gc);", '@env NODE_OPTIONS=--expose-gc'),
		'zone.test.js': script('Assert.same(9, new Date(0).getHours());', '@env TZ=Asia/Tokyo'),
		'plain.test.js': script('Assert.undefined(globalThis.gc);'),
	});
	Assert.equal(['passed', 'passed', 'passed', 'passed'], Object.values(statuses(jobs)));
});

test('sets, copies and repeats multiply, and each job sees its own set', async () => {
	const jobs = await runJobs(
		{
			'a.test.js': script(
				'console.log(Environment.loadData()); Assert.true(true);',
				'@dataProvider a.json',
				'@multiple 2',
			),
			'a.json': '{"x":"X","y":"Y"}',
		},
		['--repeat', '2'],
	);
	Assert.count(8, Object.keys(jobs));
	Assert.same('Y\n', jobs['a.test.js [y, copy 2/2, run 1/2]'].output);
});

test('a job gets its set from the runner, unless JSON would change it or it is large', async () => {
	const sets = `plain: { a: [1, null] }\nendless: .inf\nzero: -0.0\nlarge: ${'x'.repeat(200_000)}\n`;
	const body = `
		import { createRequire } from 'node:module';
		const expected = { plain: { a: [1, null] }, endless: Infinity, zero: -0, large: 'x'.repeat(200_000) };
		const data = Environment.loadData();
		Assert.contains(Expect.equal(data), Object.values(expected));
		Assert.same(data, Environment.loadData());
		Assert.same(!data.a, Object.keys(createRequire(import.meta.url).cache).some((path) => /node_modules.yaml./.test(path)));`;
	const source = script(body, '@dataProvider sets.yaml');
	await assertVerdict('pass', { 'sets.yaml': sets, 'a.test.js': source }, { ways: ['process', 'worker'] });
});
