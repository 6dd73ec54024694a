/** @timeout 5m */
// What the project's own runner runs for us, and `tester compare`.
import { Assert, test } from 'plain-tester';
import { version } from '../../dialects/jest/support.ts';
import { projectWith } from '../../dialects/support.ts';
import { script } from '../../support/project.ts';

const jest = [`jest@${version}`];
const sums = (body = '') => `const { equal } = require('assert');
describe('sums', () => {
	it('adds', () => equal(1 + 1, 2));
	it('errs', () => equal(1 + 1, 3));
	it.skip('waits', () => {});
	${body}
});`;

async function points(project, ...args) {
	const { code, output } = await project.tester(['-o', 'console', '-o', 'tap:out.tap', ...args]);
	const lines = project.read('out.tap').match(/^(not )?ok .*/gm) ?? [];
	return { code, output, lines: lines.map((line) => line.replace(/ \d+ -| # SKIP.*/g, '')).sort() };
}

test.each([
	['vitest@0.34.6', 'Vitest', { 'vitest.config.js': 'export default { test: { globals: true } };' }],
	['vitest@2.1.9', 'Vitest', { 'vitest.config.js': 'export default { test: { globals: true } };' }],
	['jest@28.1.3', 'Jest', {}],
	['mocha@7.2.0', 'Mocha', {}],
])('%s is handed over, with its verdicts, our filter and our list', async (name, title, config) => {
	const project = await projectWith([name], {
		...config,
		'test/a.test.js': sums(),
		'test/b.test.js': "it('b', () => {});",
	});
	const { code, output, lines } = await points(project);
	const inA = [
		'not ok test/a.test.js > sums > errs',
		'ok test/a.test.js > sums > adds',
		'ok test/a.test.js > sums > waits',
	];
	Assert.equal([1, [...inA, 'ok test/b.test.js > b']], [code, lines], output);
	Assert.match(
		`%A%${title} itself runs 2 files, because of its version, ${title} %A%(4 tests, 1 failure, 1 skipped%A%`,
		output,
	);
	Assert.same(0, (await project.tester(['--filter', 'adds', 'test/a.test.js'])).code);
	Assert.same('test/b.test.js\n', (await project.tester(['--list', 'b.test'])).stdout);

	const stopped = await project.tester(['--no-handover']);
	Assert.same(2, stopped.code);
	Assert.contains(`Only ${title} itself can run test/a.test.js, because of its version`, stopped.output);
});

test('a runner that fails outside its tests fails the run, with what it printed', async () => {
	const project = await projectWith(['vitest@2.1.9'], {
		'a.test.js':
			"import { it } from 'vitest';\nit('leaks', () => void Promise.reject(new Error('nobody ' + 'waits')));",
	});
	const { code, output } = await project.tester([]);
	Assert.same(1, code);
	Assert.match('%A%Vitest exited with code 1:%A%nobody waits%A%FAILURES!%A%', output);
});

test('only the project that needs its runner is handed over, and its coverage counts', async () => {
	const projects = [
		{ displayName: 'ours', testMatch: ['<rootDir>/a.test.js'] },
		{ displayName: 'theirs', testMatch: ['<rootDir>/*.test.js'], runner: './runner.js' },
	];
	const coverage = { coverageReporters: ['lcovonly'], coverageThreshold: { global: { functions: 100 } } };
	const project = await projectWith(jest, {
		'jest.config.js': `module.exports = ${JSON.stringify({ projects, ...coverage })};`,
		'runner.js': "module.exports = class extends require('jest-runner').default {};",
		'cups.js': 'exports.tea = () => {\n\treturn 1;\n};\nexports.milk = () => {\n\treturn 2;\n};\n',
		'a.test.js': "test('tea', () => { if (process.env.TESTER_THREAD) require('./cups').tea(); });",
		'b.test.js': "test('milk', () => expect(require('./cups').milk()).toBe(2));",
		'c.spec.js': script('Assert.true(true);')
			.replace('import {', 'const {')
			.replace(/from (.*);/, '= require($1);'),
	});
	const { code, output, lines } = await points(project, '--coverage');
	Assert.same(0, code, output);
	Assert.equal(
		['ok a.test.js [ours] > tea', 'ok a.test.js [theirs] > tea', 'ok b.test.js > milk', 'ok c.spec.js'],
		lines,
	);
	Assert.contains('Jest itself runs 2 files', output);
	Assert.equal(['DA:2,1', 'DA:5,1'], project.read('coverage/lcov.info').match(/^DA:[25],.*/gm));
});

test("a tool that makes up Jest's config is handed the suite", async () => {
	const project = await projectWith(jest, {
		'package.json': '{ "scripts": { "test": "CUPS=2 react-scripts test --ci" } }',
		'node_modules/react-scripts/package.json': '{ "bin": { "react-scripts": "start.js" } }',
		'node_modules/react-scripts/start.js': `const config = { globals: { cups: process.env.CUPS } };
			require('jest').run([...process.argv.slice(3), '--config', JSON.stringify(config)]);`,
		'a.test.js': "test('has ' + cups, () => {});",
	});
	const { output, lines } = await points(project);
	Assert.equal(['ok a.test.js > has 2'], lines);
	Assert.contains('because of its start through react-scripts', output);
});

test("a flag for Jest's own report gets that report", async () => {
	const project = await projectWith(jest, { 'a.test.js': sums() });
	const { code, output } = await project.tester(['--json', '--outputFile', 'jest.json']);
	Assert.same(1, code);
	Assert.contains('because of the flag --json', output);
	Assert.same(1, JSON.parse(project.read('jest.json')).numFailedTests);
});

test.each([[jest], [['mocha@12.0.3']], [['vitest@3.2.7']]])('compare lists what differs under %s', async (packages) => {
	const project = await projectWith(packages, {
		...(packages[0].startsWith('vitest') && { 'vitest.config.js': 'export default { test: { globals: true } };' }),
		'test/a.test.js': sums("it('adds'.repeat(300), () => {});"),
		'test/b.test.js': sums(
			"it('minds', () => equal(process.env.TESTER_THREAD, undefined));\nif (process.env.TESTER_THREAD) it('is new', () => {});",
		),
	});
	const same = await project.tester(['compare', 'test/a.test.js']);
	Assert.match(
		'%w%: %s?%4 tests, exit code 1, %f% seconds\ntester: 4 tests, exit code 1, %f% seconds\nThey agree.',
		same.stdout,
	);
	Assert.same(0, same.code);

	const { code, stdout } = await project.tester(['compare']);
	Assert.match(
		`test/b.test.js > sums > is new: absent under %w%, passed under tester
test/b.test.js > sums > minds: passed under %w%, failed under tester
%A%They differ in 2 verdicts.`,
		stdout,
	);
	Assert.same(1, code);
});

test('compare does not agree on a run that only one of them fails, nor on no test at all', async () => {
	const project = await projectWith(['mocha@12.0.3'], {
		'test/a.js': "it('holds', () => {});\nif (!process.env.TESTER_THREAD) after(() => process.exit(3));",
		'test/empty.js': '',
	});
	const differing = await project.tester(['compare']);
	Assert.equal([1, 'Their exit codes differ.'], [differing.code, differing.stdout.trim().split('\n').at(-1)]);
	Assert.same(1, (await project.tester(['compare', 'test/empty.js'])).code);
});

test('a Jest that stays alive after its report is ended, and its verdict counts', async () => {
	const project = await projectWith(jest, {
		'package.json': '{ "scripts": { "test": "jest -i --json --outputFile jest.json" } }',
		'a.test.js': "test('leaves a server', () => void require('node:net').createServer().listen(0, '127.0.0.1'));",
	});
	const { code, output } = await project.tester([]);
	Assert.match('%A%OK (1 test%a%', output);
	Assert.same(0, code);
});

test('compare gets the counts of a config that it cannot read from the runner itself', async () => {
	const project = await projectWith(['jest@28.1.3'], {
		'half.js': 'exports.used = () => 1;\nexports.unused = () => 2;',
		'a.test.js': "test('uses one', () => expect(require('./half').used()).toBe(1));",
	});
	const { stdout } = await project.tester(['compare', '--coverage']);
	Assert.match('%A%Coverage under tester: %a% 50.0% of functions, in 1 file\nThey agree.', stdout);
});
