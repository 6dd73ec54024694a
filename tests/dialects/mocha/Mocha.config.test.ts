/** Mocha's options choose the same files and give the same verdicts. */
import { Assert, test } from 'plain-tester';
import { compare } from '../support.ts';
import { head, mocha, run } from './support.ts';

const passing = "it('runs', () => {});";
const showsLimit = `${head} it('runs', function () { log(this.timeout(), this.retries(), global.order); });`;

test('the command line, the variable, the config and package.json add up', async () => {
	const order = (name) => `global.order = [global.order, '${name}'].join();`;
	const { project } = await compare(
		mocha,
		{
			'package.json': '{ "mocha": { "require": "c.js", "timeout": 1, "retries": 3, "spec": "checks" } }',
			'.mocharc.yml': 'require: [./b]\ntimeout: 2\nextension: [check.js]\nignore: ["**/no.*"]\nrecursive: true',
			...Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`${name}.js`, order(name)])),
			'checks/deep/one.check.js': showsLimit,
			'checks/no.check.js': passing,
			'checks/.hidden.check.js': passing,
			'checks/other.js': passing,
		},
		{ args: ['-t', '4000', '-r', 'a.js', '--exit'], env: { MOCHA_OPTIONS: '--require "./d.js"' } },
	);
	Assert.same('4000 3 ,a,d,b,c\n', project.read('log.txt'));
});

test.each([
	['.mocharc.jsonc', '\ufeff{\r\n// why\r\n"timeout": "3s" /* too */, "spec": "t//*.js" }'],
	['.mocharc.json', Buffer.from('\ufeff{ "timeouts": 3000, "spec": ["t/a"] }', 'utf16le')],
	['.mocharc.cjs', "module.exports = { timeout: 3000, spec: 't' };"],
	['.mocharc.mjs', "export default { t: 3000, spec: 't/a.js' };"],
	[
		'package.json',
		'{ "scripts": { "test": "eslint . && npm run unit -- -t 3000", "unit": "cross-env A=1 mocha t/**.js 2>&1" }, "devDependencies": { "mocha": "*" } }',
	],
])('%s is read', async (name, content) => {
	const { project, output } = await run({ [name]: content, 't/a.js': showsLimit });
	Assert.same('3000 -1 \n', project.read('log.txt'));
	Assert.contains(name, output);
});

const mixed = `describe('cart', () => {
	it('adds', () => { global.leaked = global.allowed1 = 1; });
	it('removes (all)', async () => {});
	it('waits');
	describe('broken', () => { before(() => { throw 1; }); it('is affected', () => {}); });
});`;

test.each([
	[['--grep', '/CART a/i']],
	[['-f', '(all)', '-i']],
	[['--check-leaks', '--global', 'allowed*']],
	[['--async-only', '--forbid-pending', '--fail-hook-affected-tests']],
	[['--bail', '-A']],
	[['-c', 'test/a.js', '-s', '5', '--throw-deprecation', '--exclude', 'test/b.js', '-p', '-j', '1']],
])('the flags %j', async (args) => {
	Assert.notSame(0, (await compare(mocha, { 'test/a.js': mixed, 'test/b.js': passing }, { args })).tests.length);
});

const fixtures = `${head}
	exports.mochaGlobalSetup = async function () { this.note = 'kept'; process.env.PORT = '1'; global.shared = 1; log('up'); };
	exports.mochaGlobalTeardown = [function () { log('down', this.note); }];`;
const reads = (name) =>
	`${head} it('${name}', function () { assert.deepEqual([process.env.PORT, this.hooked], ['1', true]); });`;

test.each([{}, { parallel: true, jobs: 2 }])('root hooks and global fixtures, with %j', async (more) => {
	const { project, failed } = await compare(
		mocha,
		{
			'.mocharc.json': JSON.stringify({ require: ['fixtures.js', 'hooks.mjs'], ...more }),
			'fixtures.js': fixtures,
			'hooks.mjs':
				'export const mochaHooks = async () => ({ beforeEach: [function (done) { this.hooked = true; done(); }] });',
			'test/a.js': reads('a'),
			'test/b.js': reads('b'),
		},
		{ args: ['-j', '2'] },
	);
	Assert.equal([false, 'up\ndown kept\n'], [failed, project.read('log.txt')]);
});

test('file and delay hold the run back, and results keep their files', async () => {
	const { tests } = await compare(mocha, {
		'.mocharc.json': '{ "file": "first.js", "delay": true }',
		'first.js': `${head} before(() => log('once')); setTimeout(() => { global.count = 0; run(); }, 20);`,
		'test/a.js': `${head} it('a', () => assert.equal(++count, 1));`,
		'test/b.js': `${head} it('b', () => assert.equal(++count, 2));`,
	});
	Assert.equal(['passed test/a.js > a', 'passed test/b.js > b'], tests);
});

test('a spec that only sets things up serves each of the others', async () => {
	const { failed } = await compare(mocha, {
		'test/_setup.js': "global.expect = require('chai').expect; require('../generate.js');",
		'generate.js': "it('is declared once', () => {});",
		'test/a.js': "it('a', function () { expect(this.hooked).to.equal(true); });",
		'test/hooks.js': 'beforeEach(function () { this.hooked = true; });',
	});
	Assert.false(failed);
});

test.each([
	['{ "parallel": true, "sort": true }', "Mocha's sort cannot go with parallel"],
	['{ "require": "none" }', 'require names none, but there is no such file or package'],
	['{ "timeout": "soon" }', 'timeout must be a time'],
	['{ "spec": [1] }', 'spec must be a text'],
	['{\n"spec": }', '.mocharc.json:2'],
	['[]', 'must hold an object'],
])('%s is refused', async (config, message) => {
	const { code, output } = await run({ '.mocharc.json': config, 'test/a.js': passing });
	Assert.same(2, code);
	Assert.contains(message, output);
});

test('a reporter writes its file, and may fail the run', async () => {
	const xunit = await run({ 'test/a.js': passing }, ['-R', 'xunit', '-O', 'output=out.xml']);
	Assert.contains('<testcase classname="" name="runs"', xunit.project.read('out.xml'));
	const { code, tests } = await run({
		'.mocharc.json': '{ "reporter": "./strict.js", "reporterOption": { "most": 0 } }',
		'strict.js': `module.exports = class {
			constructor(runner, { reporterOption }) { this.done = (_, end) => setTimeout(end, 5, runner.total - reporterOption.most); }
		};`,
		'test/a.js': passing,
	});
	Assert.equal([1, ['passed test/a.js > runs', 'failed test/a.js > ']], [code, tests]);
});

test('a dry run passes no test, and nothing lets a failed test pass the run', async () => {
	const files = { 'test/a.js': "it('fails', () => { throw 1; });" };
	Assert.equal(['skipped test/a.js > fails'], (await run(files, ['--dry-run'])).tests);
	Assert.same(1, (await run(files, ['--pass-on-failing-test-suite'])).code);
});

test('under parallel, only fails its file, and a fixture may come from another module', async () => {
	const { tests } = await run(
		{
			'.mocharc.json': '{ "parallel": true, "require": ["./all.js", "modern"] }',
			'node_modules/modern/package.json': '{ "exports": { "import": "./main.mjs" } }',
			'node_modules/modern/main.mjs': "export const mochaGlobalSetup = () => { process.env.MODERN = '1'; };",
			'all.js': "module.exports = require('./fixtures.js');",
			'fixtures.js': "exports.mochaGlobalSetup = () => { process.env.READY = '1'; };",
			'test/a.js': "it.only('marked', () => {});",
			'test/b.js': "it('ready', () => { process.env.READY.length + process.env.MODERN.length; });",
		},
		['-j', '2'],
	);
	Assert.equal(['failed test/a.js > ', 'passed test/b.js > ready'], tests);
});
