/** What our runner adds to a Mocha suite. */
import { Assert, test } from 'plain-tester';
import { head, run } from './support.ts';

const sharing = {
	'test/a.js': "it('sets', () => { global.shared = 1; });",
	'test/b.js': "it('reads', () => { if (shared !== Number(process.env.WANTED ?? 1)) throw new Error('other'); });",
};

test('files share one process, unless parallel is set', async () => {
	Assert.equal(['passed test/a.js > sets', 'passed test/b.js > reads'], (await run(sharing)).tests);
	Assert.equal(['passed test/a.js > sets', 'failed test/b.js > reads'], (await run(sharing, ['-p', '-j', '2'])).tests);
});

test('--failed runs all the files again, and then none', async () => {
	const { project, tests } = await run({ ...sharing, 'test/c.js': '' }, [], { WANTED: '2' });
	Assert.equal(['passed test/a.js > sets', 'failed test/b.js > reads'], tests);
	Assert.contains('OK (2 tests', (await project.tester(['--failed'])).output);
	Assert.contains('No test file failed', (await project.tester(['--failed'])).output);
});

test('a shard loads all the files, and runs the tests of its own', async () => {
	const files = {
		'test/a.js': "beforeEach(() => { global.hooked = 1; }); it('a', () => {});",
		'test/b.js': "it('b', () => { hooked++; });",
	};
	const { project, tests } = await run(files, ['--shard', '2/2']);
	Assert.equal(['passed test/b.js > b'], tests);
	Assert.count(1, JSON.parse(project.read('report.json')).results);
});

test('a test that never yields is ended and blamed, but loading and a lifted limit have no end', async () => {
	const spin = 'for (const end = Date.now() + 2500; Date.now() < end; );';
	const { tests } = await run(
		{
			'test/a.js': `${spin} it('same', function () { this.timeout(0); ${spin} });`,
			'test/b.js': "it('same', () => { for (;;); }); it('unrun', () => {});",
		},
		['--timeout', '1s'],
	);
	Assert.equal(['passed test/a.js > same', 'failed test/b.js > same', 'skipped test/b.js > unrun'], tests);
});

test("a patch of Mocha's classes ends with its file", async () => {
	const source =
		"const { Context } = require('mocha'); if (Context.prototype.extra) throw 1; Context.prototype.extra = 1; it('t', () => {});";
	Assert.same(
		0,
		(await run({ 'test/a.js': source, 'test/b.js': source, 'test/c.js': source }, ['-p', '-j', '2'])).code,
	);
});

test('any error with expected and actual gets the path, the diff and the code frame', async () => {
	const { output } = await run({
		'test/a.js': `it('own', () => { throw Object.assign(new Error('differs'), { expected: { a: [1] }, actual: { a: [2] } }); });
it('chai', () => require('chai').expect({ b: 1 }).to.eql({ b: 2 })).timeout(0);
it('slow', (done) => {}).timeout(5);`,
	});
	Assert.match(
		'%A%Failed: differs%A%First difference at .a[0]: 2 should be 1%A%-     1,\n  +     2,%A%> 1 |%A%',
		output,
	);
	Assert.match('%A%First difference at .b: 1 should be 2%A%> 2 |%A%Timeout of 5ms exceeded%A%> 3 |%A%', output);
});

test('file:line and -t choose tests, and only their hooks run', async () => {
	const source = `describe('one', () => {
		before(() => { throw new Error('never'); });
		it('a', () => {});
	});
	describe('two', () => {
		it('b', () => {});
		it('c', () => {});
	});`;
	const files = { 'test/a.js': source, 'test/b.js': source, 'test/two.js': "it('d', () => {});" };
	Assert.equal(
		['passed test/a.js > two > c', 'passed test/b.js > two > b'],
		(await run(files, ['test/a.js:7', 'test/b.js:6'])).tests,
	);
	Assert.count(5, (await run(files, ['-t', 'two'])).tests);
});

test('a file that exits, cannot load or never calls run() fails, and what a file leaves open ends with it', async () => {
	const { tests } = await run(
		{
			'test/a.js': "it('exits', () => process.exit(0)); it('unrun', () => {});",
			'test/b.js': "it('unrun', () => {}); require('./missing');",
			'test/c.js': "it('unrun', () => {}); process.exit(0);",
			'test/d.js':
				"it('serves', () => { require('node:net').createServer().listen(0, '127.0.0.1'); setInterval(() => {}, 9); });",
		},
		['-p', '-j', '2'],
	);
	Assert.equal(
		['failed test/a.js > exits', 'failed test/b.js > ', 'failed test/c.js > ', 'passed test/d.js > serves'],
		tests,
	);
	const broken = await run({ 'test/a.js': "it('unrun', () => {});", 'test/b.js': "require('./missing');" });
	Assert.equal(['failed test/b.js > '], broken.tests);
	const delayed = await run({ 'test/a.js': "it('unrun', () => {});" }, ['--delay']);
	Assert.equal(['failed test/a.js > Waiting for run()'], delayed.tests);
});

test('--strict finds the tests that cannot fail', async () => {
	const { tests } = await run(
		{
			'test/a.js': `${head} const { expect } = require('chai');
				it('good: node', () => assert(true));
				it('good: strict', () => assert.strict.equal(1, 1));
				it('good: chai', () => { expect(1).to.be.ok; expect({ a: 1, b: 2 }).to.not.include({ a: 2, b: 2 }); });
				it('good: meant to fail', () => { assert.throws(() => assert.fail()); expect(() => expect(1).to.equal(2)).to.throw(); });
				it('good: meant to reject', () => assert.rejects(async () => { await 0; assert.fail(); }));
				it('bad: idle', () => { expect(1); });
				it('bad: swallowed', () => { try { assert.fail('should have thrown'); } catch {} });
				it('bad: swallowed by chai', () => { try { expect.fail(); } catch {} });
				it('bad: not awaited', (done) => { Promise.reject(new Error('x')); assert(true); });`,
			'test/b.mjs':
				"import assert, { equal } from 'assert'; it('good: default', () => assert.ok(1)); it('good: named', () => equal(1, 1));",
		},
		['--strict'],
	);
	Assert.count(11, tests);
	Assert.equal(
		[],
		tests.filter((line) => !/^passed .* good|^failed .* bad/.test(line)),
	);
});

test('coverage counts what the suite runs', async () => {
	const { output } = await run(
		{
			'lib/sum.js': 'exports.used = () => {\n\treturn 1;\n};\nexports.unused = () => {\n\treturn 2;\n};',
			'test/a.js': "it('t', () => require('../lib/sum').used());",
		},
		['--coverage-min', '100', '--coverage-src', 'lib'],
	);
	Assert.match('%A%lib/sum.js %a%75.0%A%', output);
});

test('a named file that imports its functions from mocha needs no config', async () => {
	const source = "import { it } from 'mocha';\nit('runs', function (this: Mocha.Context) { this.timeout(); });";
	Assert.equal(['passed src/a.ts > runs'], (await run({ 'src/a.ts': source }, ['src/a.ts'])).tests);
});

test('a grep that matches nothing fails the run', async () => {
	const { code, output } = await run({ 'test/a.js': "it('t', () => {});" }, ['--grep', 'other']);
	Assert.same(2, code);
	Assert.contains('No test was selected', output);
});

test.each([
	['a timer that throws', "setTimeout(() => { throw new Error('late'); }, 100);", [], 1],
	['the same under --exit', "setTimeout(() => { throw new Error('late'); }, 2000);", ['--exit'], 0],
	['a second done()', 'setTimeout(done, 100);', [], 1],
	['an exit code', 'process.exitCode = 3;', [], 0],
	['a timer that never ends', 'setInterval(() => {}, 100);', [], 0],
])('after the last test, %s', async (_, code, args, expected) => {
	const result = await run({ 'test/a.js': `it('t', (done) => { ${code} done(); });` }, args);
	Assert.equal([expected, 'passed test/a.js > t'], [result.code, result.tests[0]]);
});

test('a global teardown that throws fails the run', async () => {
	const { code, output } = await run(
		{
			'down.js': "exports.mochaGlobalTeardown = () => { throw new Error('left open'); };",
			'test/a.js': "it('t', () => {});",
		},
		['-r', './down.js'],
	);
	Assert.same(1, code);
	Assert.contains('left open', output);
});

test('built-ins that stay stubbed until afterEach reach no report', async () => {
	const { tests, output } = await run({
		'test/a.js': `const stubs = [[Array.prototype, 'filter'], [Array.prototype, 'flatMap'], [Object, 'assign'], [String.prototype, 'split'], [Math, 'abs']];
			const real = stubs.map(([holder, name]) => holder[name]);
			const stub = () => { for (const [holder, name] of stubs) holder[name] = () => { throw new Error('stub'); }; };
			afterEach(() => stubs.forEach(([holder, name], index) => { holder[name] = real[index]; }));
			it('passes', stub);
			it('fails', () => { stub(); throw Object.defineProperties(new Error('differs'), { expected: { value: [1] }, actual: { value: [2] }, showDiff: { value: false } }); });`,
	});
	Assert.equal(['passed test/a.js > passes', 'failed test/a.js > fails'], tests);
	Assert.match('%A%differs%A%> 6 |%A%', output);
});

test('compare agrees on a file that cannot be loaded', async () => {
	const { project } = await run({ 'test/a.js': "it('t', () => {});", 'test/b.js': "require('./missing');" });
	const { output } = await project.tester(['compare', '--use_strict']);
	Assert.match('%A%Mocha:  0 tests, exit code 1%A%tester: 0 tests, exit code 1%A%', output);
	Assert.notContains('They differ', output);
});

test("a workspace root's files are listed, run and compared once each", async () => {
	const { project, tests } = await run(
		{
			'package.json': '{ "workspaces": ["tools"], "devDependencies": { "mocha": "*" } }',
			'tools/package.json': '{}',
			'checks/a.js': sharing['test/a.js'],
			'checks/b.js': sharing['test/b.js'],
		},
		['checks/*.js'],
	);
	Assert.equal(['passed checks/a.js > sets', 'passed checks/b.js > reads'], tests);
	Assert.same('checks/a.js\nchecks/b.js\n', (await project.tester(['--list', 'checks/*.js'])).output);
	Assert.contains('They agree', (await project.tester(['compare', 'checks/*.js'])).output);
});

test('--changed runs all the files for a change that one of them reaches, and none for another', async () => {
	const { project } = await run({
		...sharing,
		'test/c.js': "require('../lib.js');",
		'lib.js': '',
		'other.js': '',
		'.gitignore': 'node_modules\nreport.json',
	});
	const commit = 'git init -q && git add -A && git -c user.name=a -c user.email=a@example.com commit -qm Start';
	await project.run('sh', ['-c', commit]);
	project.write('other.js', '// edited');
	Assert.contains('No test file is affected', (await project.tester(['--changed'])).output);
	project.write('lib.js', '// edited');
	Assert.contains('OK (2 tests', (await project.tester(['--changed'])).output);
});
