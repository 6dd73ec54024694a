/** @timeout 5m */
// Jest's config and flags, and our own features on its files.
import { execFileSync } from 'node:child_process';
import { Assert, test } from 'plain-tester';
import { compare, projectWith } from '../support.ts';
import { config, packages } from './support.ts';

const passing = 'test("a", () => expect(1).toBe(1));';
const run = async (files, args = []) => (await projectWith(packages, files)).tester(['-j', '1', ...args]);

test('an async config with a preset, projects and a global set-up', async () => {
	const append = (text) =>
		`module.exports = async () => { process.env.PORT = '80'; require('fs').appendFileSync('log.txt', '${text} '); };`;
	const { tests, project } = await compare(packages, {
		'jest.config.mjs': `export default async () => ({
			globalSetup: './up.js', globalTeardown: './down.js', testTimeout: 50,
			projects: ['<rootDir>/packages/*', { displayName: 'inline', preset: './preset/jest-preset.json', testRegex: 'check\\\\.js$', globalSetup: './up.js', setupFiles: ['./own.js'], moduleNameMapper: { '^a$': './own.js' } }],
		});`,
		'up.js': append('up'),
		'down.js': append('down'),
		'preset/jest-preset.json':
			'{ "setupFiles": ["./first.js"], "moduleNameMapper": { "^[ab]$": "./first.js" }, "globals": { "TEA": 1 } }',
		'first.js': 'globalThis.order = ["preset"]; module.exports = "first";',
		'own.js': 'order.push("own"); module.exports = "own";',
		'check.js': `test('merged', () => expect([order, require('a'), require('b'), TEA, process.env.PORT]).toEqual([['preset', 'own'], 'own', 'first', 1, '80']));`,
		'packages/notes.md': '',
		'packages/one/package.json':
			'{ "name": "one", "jest": { "testMatch": ["<rootDir>/(spec|other)/*.js", "!**/helper.js"] } }',
		'packages/one/spec/a.js': 'test("slow", () => new Promise((resolve) => setTimeout(resolve, 1000)));',
		'packages/one/spec/helper.js': 'throw 1;',
		'packages/two/jest.config.json': '{ /* a comment */ "modulePathIgnorePatterns": ["<rootDir>/dist"] }',
		'packages/two/__tests__/a.js': passing,
		'packages/two/dist/a.test.js': 'throw 1;',
	});
	Assert.equal(
		['passed check.js > merged', 'failed packages/one/spec/a.js > slow', 'passed packages/two/__tests__/a.js > a'],
		tests,
	);
	Assert.same('up down ', project.read('log.txt'));
});

test('the flags of a test script', async () => {
	const files = {
		'cart.test.js': 'test("adds", () => expect(typeof window).toBe("object")); test("other", () => {});',
		'mail.test.js': passing,
	};
	const args = ['--ci', '--silent', '--forceExit', '--no-cache', '--env=jsdom', '--testNamePattern=^a', 'c.rt'];
	const { tests } = await compare(packages, files, {
		args: ['--runInBand', '--maxWorkers=50%', ...args],
		theirArgs: args,
	});
	Assert.equal(['passed cart.test.js > adds', 'skipped cart.test.js > other'], tests);
});

const refusals = [
	[{ preset: 'none' }, [], 'Preset none not found'],
	[{ setupFiles: ['./none'] }, [], 'Module ./none in the setupFiles option was not found'],
	[{ roots: 'src' }, [], 'Option "roots" must be of type'],
];
test.each(refusals)('%j and %j stop the run', async (value, args, message) => {
	const { code, output } = await run({ ...config(value), 'a.test.js': passing }, args);
	Assert.contains(message, output);
	Assert.same(2, code);
});

test('a misspelt key is named', async () => {
	const { code, output } = await run({ ...config({ clearMock: true }), 'a.test.js': passing });
	Assert.contains('Did you mean "clearMocks"?', output);
	Assert.same(0, code);
});

test("--changed follows an import to the file that Jest's settings choose, and to its manual mock", async () => {
	const project = await projectWith(packages, {
		...config({ moduleFileExtensions: ['web.js', 'js'] }),
		'.gitignore': 'node_modules',
		'tea.js': 'module.exports = 1;',
		'tea.web.js': 'module.exports = 1;',
		'cup.js': '',
		'size.js': 'module.exports = 1;',
		'__mocks__/cup.js': 'module.exports = require("../size");',
		'tea.test.js': 'test("tea", () => expect(require("./tea")).toBe(1));',
		'cup.test.js': 'jest.mock("./cup"); test("cup", () => expect(require("./cup")).toBe(1));',
		'other.test.js': 'test("other", () => expect(require("./tea.js")).toBe(1));',
	});
	const git = (...words) =>
		execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...words], { cwd: project.dir });
	for (const words of [
		['init', '-q'],
		['add', '-A'],
		['commit', '-qm', 'Start'],
	])
		git(...words);
	for (const name of ['tea.web.js', 'size.js']) project.write(name, 'module.exports = 2;');
	Assert.contains('FAILURES! (2 tests, 2 failures', (await project.tester(['--changed'])).output);
});

test('a failure has our diff, and file:line chooses its test', async () => {
	const source = `test('other', () => { throw new Error('not chosen'); });
		test('cart', () => {
			expect({ id: 1, items: [2] }).toEqual({ id: expect.any(Number), items: [3] });
		});`;
	const { output } = await run({ 'a.test.js': source }, ['a.test.js:3']);
	for (const text of ['First difference at .items[0]: 2 should be 3', 'at a.test.js:3:34', '1 test, 1 failure']) {
		Assert.contains(text, output);
	}
});

test('a rejection that the last test leaves unhandled fails the file', async () => {
	const { code, output } = await run({ 'a.test.js': 'test("a", () => { Promise.reject(new Error("no tea")); });' });
	Assert.contains('no tea', output);
	Assert.same(1, code);
});

test('--strict finds the tests that cannot fail', async () => {
	const files = {
		'a.test.js': `test('nothing', () => { expect(false); });
			test('caught', () => { try { expect(1).toBe(2); } catch {} });
			test('not awaited', () => { expect(Promise.resolve(1)).resolves.toBe(1); });
			test('sound', async () => { await expect(Promise.resolve(1)).resolves.not.toBe(2); expect(() => expect(1).toBe(2)).toThrow(); });
			test.failing('meant to fail', () => expect(1).toBe(2));`,
	};
	Assert.same(0, (await run(files)).code);
	const { output } = await run(files, ['--strict']);
	Assert.equal(['nothing', 'caught', 'not awaited'], output.match(/(?<=^FAILED a\.test\.js > ).*/gm));
});

test('coverage follows the config, with its thresholds', async () => {
	const files = {
		...config({
			transform: { '\\.ts$': '@swc/jest' },
			collectCoverageFrom: ['<rootDir>/src/**'],
			coveragePathIgnorePatterns: ['/made/'],
			coverageReporters: ['lcovonly'],
			coverageThreshold: { global: { functions: 100 } },
		}),
		'src/sum.ts':
			'export function used(): number {\n\treturn 1;\n}\nexport function unused(): number {\n\treturn 2;\n}\n',
		'src/made/big.ts': 'export const a = () => 1;',
		'a.test.ts': 'import { used } from "./src/sum"; test("a", () => expect(used()).toBe(1));',
	};
	const project = await projectWith(packages, files);
	Assert.same(0, (await project.tester([])).code);
	const { code, output } = await project.tester(['--coverage']);
	Assert.match(/functions.*\b50%/, output);
	Assert.same(1, code);
	Assert.equal(['DA:1,1', 'DA:2,1', 'DA:4,0', 'DA:5,0'], project.read('coverage/lcov.info').match(/^DA:.*/gm));
});

test('watch mode reruns a file when a mapped module changes', async () => {
	const project = await projectWith(packages, {
		...config({ moduleNameMapper: { '^rate$': '<rootDir>/rate.js' } }),
		'rate.js': 'module.exports = 1;',
		'a.test.js': 'test("a", () => expect(require("rate")).toBe(1));',
	});
	const watching = project.start(process.execPath, ['node_modules/plain-tester/bin/tester.js', '--watchAll']);
	try {
		await watching.printed('OK (1 test');
		project.write('rate.js', 'module.exports = 22;');
		await watching.printed('FAILURES');
		Assert.contains('22', watching.seen.output);
	} finally {
		watching.child.kill();
		await watching.ended;
	}
});

test('-i runs the tests in band', async () => {
	const { code, output } = await run({ 'a.test.js': 'test("a", () => expect(1).toBe(2));' }, ['-i']);
	Assert.contains('1 failure', output);
	Assert.same(1, code);
});

test('compare knows a test without a title under both runners', async () => {
	const project = await projectWith(packages, {
		'a.test.js': 'describe("", () => { test("", () => {}); }); describe("a", () => { it("", () => {}); });',
	});
	Assert.contains('They agree.', (await project.tester(['compare'])).output);
});
