/** Tests, hooks and their `this` behave as under the real Mocha. */
import { Assert, test } from 'plain-tester';
import { compare } from '../support.ts';
import { head, mocha, versions } from './support.ts';

const endings = `${head}
describe('endings', function () {
	it('returns', () => {});
	it('resolves', async () => {});
	it('throws', () => { throw new Error('x'); });
	it('throws nothing', () => { throw undefined; });
	it('rejects with nothing', () => Promise.reject());
	it('calls back', (done) => { setTimeout(done, 1, null); });
	it('calls back with a text', (done) => done('text'));
	it('calls back twice', (done) => { done(); done(); });
	it('calls back and returns a promise', async (done) => { setTimeout(done, 1); });
	it('throws after done', (done) => { done(); throw new Error('lost'); });
	it('throws in a timer', (done) => { setTimeout(() => assert.fail(), 1); });
	it('leaves a rejection', (done) => { Promise.reject(new Error('nobody')); setTimeout(done, 5); });
	it('takes over uncaught errors', (done) => {
		const own = process.listeners('uncaughtException').pop();
		process.removeListener('uncaughtException', own);
		process.once('uncaughtException', () => { process.on('uncaughtException', own); done(); });
		setTimeout(() => { throw new Error('meant'); });
	});
	it('waits too long', (done) => {}).timeout(10);
	it('is busy too long', function () { this.timeout('5ms'); for (const end = Date.now() + 30; Date.now() < end; ); });
	it('lifts its limit', function (done) { this.timeout(0); setTimeout(done, 40); }).timeout(10);
	it('skips', function () { this.skip(); assert.fail(); });
	it('skips later', function (done) { setTimeout(() => this.skip(), 1); });
	it('skips in a promise', async function () { await 0; this.skip(); });
	it('has no body');
	xit('is crossed out', () => assert.fail());
	describe.skip('skipped', () => { before(() => log('never')); it('inside', () => assert.fail()); });
	describe('limits', function () {
		it('is declared before', function () { log(this.timeout(), this.retries(), this.slow()); });
		this.timeout('3s').retries(1).slow(5);
		it('is declared after', function () { log(this.timeout(), this.retries(), this.slow()); });
	});
});`;

const hooks = `${head}
const trace = () => {
	for (const hook of [before, beforeEach, afterEach, after]) {
		hook(function () { log(this.test.fullTitle(), this.currentTest?.title, this.currentTest?.state); });
	}
};
const body = function () { log(this.test.titlePath(), this.shared, this.test.currentRetry()); };
const fail = () => { throw new Error('hook'); };
const skip = function () { this.skip(); };
trace();
describe('order', function () {
	before('named', function () { this.shared = 'outer'; });
	describe('inner', () => { before(function () { this.shared = 'inner'; }); trace(); it('comes last', body); });
	it('comes first', body);
	it('is retried', function () { this.retries(2); body.call(this); assert.equal(this.test.currentRetry(), 2); });
	it('is retried in vain', function () { this.retries(1); assert.fail(); });
});
for (const [name, hook] of Object.entries({ before, beforeEach, afterEach, after })) {
	for (const action of [fail, skip]) {
		describe(name + ' ' + action.name, () => {
			hook(action);
			trace();
			it('one', body);
			it('two', body);
			describe('inner', () => { trace(); it('three', body); });
		});
	}
}
describe('fails from outside', () => {
	beforeEach(function () { if (this.currentTest.title === 'deep') fail(); });
	describe('first', () => { trace(); it('deep', body); });
	describe('second', () => { trace(); it('unreached', body); });
});
describe('objects', () => {
	afterEach(function () { this.test.error(new Error('objection')); });
	it('passes at first', body);
});
describe('bails', function () { this.bail(true); it('unrun, since others have failed', body); });
describe('empty', () => trace());
describe('grows', function () {
	before(() => {
		this.addTest(Object.assign(new (require('mocha').Test)('added', body), { file: __filename }));
		describe('late', () => it('is run', body));
	});
	it('stands in', body);
});`;

const plugin = `${head}
	exports.mochaHooks = { beforeAll() { log('root', require.main?.filename.replace(/.*mocha.bin/, ''), /mocha.bin/.test(process.argv[1])); } };
	exports.mochaGlobalTeardown = () => log('down');`;

test.each(versions)('each way for a test to end, in %s', async (...packages) => {
	const files = { '.mocharc.json': '{ "require": "plugin.js" }', 'plugin.js': plugin, 'test/a.js': endings };
	const { tests } = await compare(packages, files);
	Assert.contains('passed test/a.js > endings lifts its limit', tests);
});

test('hooks run in the same order, and end or skip the same tests', async () => {
	const { output, project } = await compare(mocha, { 'test/a.js': hooks });
	Assert.contains('FAILED test/a.js > beforeEach fail > "before each" hook: fail for "one"', output);
	Assert.contains('late,is run', project.read('log.txt'));
});

test('only hides the same tests', async () => {
	const { tests } = await compare(mocha, {
		'test/a.js': `it('hidden', () => {});
			describe.only('whole', () => { it('a', () => {}); describe('inner', () => it('b', () => {})); });
			describe.only('narrowed', () => { it('hidden', () => {}); describe('inner', () => it.only('c', () => {})); });
			describe('beside', () => { it.only('d', () => {}); describe.only('inner', () => it('hidden', () => {})); });`,
	});
	Assert.count(4, tests);
});

test.each([
	[
		'tdd',
		"suite('s', () => { suiteSetup(() => log(1)); setup(() => log(2)); teardown(() => log(3)); suiteTeardown(() => log(4)); test('t', () => log(typeof it)); test.skip('u'); });",
	],
	['qunit', "suite('s'); before(() => log(1)); test('t', () => log(2)); suite('next'); test('u', () => log(3));"],
	['./ui.js', "check('t', () => log(1)); check('u', () => assert.fail());"],
	[
		'exports',
		'module.exports = { s: { beforeEach() { log(1); }, t() { log(2); }, inner: { u() { assert.fail(); } } } };',
	],
])('the interface %s', async (ui, source) => {
	const custom = `module.exports = (suite) => suite.on('pre-require', (context, file) => {
		context.check = (title, body) => suite.addTest(Object.assign(new (require('mocha').Test)(title, body), { file }));
	});`;
	const files = { '.mocharc.json': '{}', 'ui.js': custom, 'test/a.js': head + source };
	Assert.count(2, (await compare(mocha, files, { args: ['--ui', ui] })).tests);
});

test.each([mocha, ['mocha@10.8.2']])('files import their functions from %s', async (...packages) => {
	const { tests } = await compare(
		packages,
		{
			'test/a.cjs': `const { describe, it, Runnable } = require('mocha');
				const { run } = Runnable.prototype;
				Runnable.prototype.run = function (done) { this.ctx.patched = true; run.call(this, done); };
				describe('required', () => it('is patched', function () { if (!this.patched || require.main === module) throw 1; }));`,
			'test/b.mjs': "import { describe, it } from 'mocha'; await 0; describe('imported', () => it('runs', () => {}));",
			'test/c.js': `const { Mocha = require('mocha') } = require('mocha');
				it('runs a Mocha of its own', (done) => {
					const inner = new Mocha({ reporter: class extends Mocha.reporters.Base {} });
					inner.run((failures) => done(failures));
				}).timeout(0);`,
		},
		{ args: ['--parallel', '--jobs', '2'] },
	);
	Assert.equal(
		['passed', 'passed', 'passed'],
		tests.map((line) => line.split(' ')[0]),
	);
});
