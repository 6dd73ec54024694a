/** @timeout 5m */
// What fails a run of Jest's besides its tests.
import { Assert, test } from 'plain-tester';
import { compare, projectWith } from '../support.ts';
import { config, failedOf, is30, packages } from './support.ts';

const passing = 'test("a", () => expect(1).toBe(1));';
const inBand = { args: ['--runInBand'], theirArgs: [] };

const leftovers = {
	'an open assertion': 'expect(new Promise((resolve) => setTimeout(resolve, 800))).rejects.toThrow();',
	'a timer': 'setTimeout(() => setTimeout(() => expect(1).toBe(2), 20), 20);',
	'a read': 'require("fs").readFile(__filename, () => expect(1).toBe(2));',
	'a log': 'setTimeout(() => console.log("late"), 20);',
	'a require': 'setTimeout(() => require("./late"), 20);',
	'a fake timer': 'setTimeout(() => jest.clearAllTimers(), 20);',
	'a late test': '}); Promise.resolve().then(() => { test("b", () => {});',
	'an exit code': 'process.exitCode = 3;',
};

test('what the last test leaves behind can fail the file', async () => {
	const files = Object.entries(leftovers).map(([name, body]) => [`${name}.test.js`, `test('a', () => { ${body} });`]);
	const project = await projectWith(packages, {
		...Object.fromEntries(files),
		'late.js': '',
		'harmless.test.js':
			'test("a", () => { setTimeout(() => expect(1).toBe(1), 20); expect(new Promise(() => {})).toBeTruthy(); });',
		'window.test.js': `/** @jest-environment jsdom */ test('a', () => { ${leftovers['a timer']} });`,
	});
	for (const name of [...Object.keys(leftovers), 'harmless', 'window']) {
		const { code } = await project.node(['node_modules/jest/bin/jest.js', '--runTestsByPath', `${name}.test.js`]);
		Assert.same(name in leftovers, code !== 0, name);
	}
	const { output } = await project.tester(['--runInBand']);
	Assert.equal(Object.keys(leftovers).sort(), output.match(/(?<=^FAILED ).*(?=\.test\.js)/gm).sort());
	Assert.same(0, (await project.tester(['--runInBand', '--forceExit', 'a log.test.js', 'a timer.test.js'])).code);
});

test('a rejection that is handled late, the start of concurrent tests, and a random order', async () => {
	const files = {
		'late.test.js': `const pause = () => new Promise((resolve) => setTimeout(resolve, 5));
			test('handled late', async () => { const promise = Promise.reject(new Error('no')); await pause(); promise.catch(() => {}); await pause(); });
			test('never handled', async () => { Promise.reject(new Error('no')); await pause(); });`,
		'stack.test.js': `test('no frames but those of the test, Jest and Node', () => expect(new Error().stack).not.toMatch(/dist.*bundle/));`,
		...config({ setupFiles: ['./early.js'] }),
		'early.js': 'require("expect");',
		'expect.test.js': `test('one expect', () => expect(() => expect(1).toBe(2)).toThrow(require('expect').JestAssertionError));`,
		'concurrent.test.js': `describe('group', () => {
			let isReady = false;
			beforeAll(() => { isReady = true; });
			test.concurrent('starts after the hook', async () => expect(isReady).toBe(true));
		});`,
		'order.test.js': `const note = (name) => test(name, () => require('fs').appendFileSync('order.txt', name));
			[...'abc'].forEach(note); describe('x', () => [...'def'].forEach(note)); describe('y', () => [...'ghi'].forEach(note));`,
	};
	const result = await compare(packages, files, { args: ['--randomize', '--seed=7'] });
	Assert.equal(
		is30 ? ['never handled'] : ['starts after the hook', 'one expect', 'handled late', 'never handled'],
		failedOf(result),
	);
	Assert.notSame('abcdefghi', result.project.read('order.txt'));
});

test('reporters and the results processor get the results, and can fail the run', async () => {
	const files = {
		...config({
			reporters: ['default', ['./list.js', { file: 'list.txt' }]],
			testResultsProcessor: './count.js',
			globalSetup: './up.js',
		}),
		'list.js': `module.exports = class {
			lines = [];
			constructor(_, { file }) { this.file = file; }
			onTestResult({ path }, { testResults }) { this.lines.push(...testResults.map((each) => [require('path').basename(path), each.ancestorTitles, each.title, each.status].join())); }
			onRunComplete(_, all) { this.skips = all.numPendingTests; require('fs').writeFileSync(this.file, this.lines.sort().join('\\n')); }
			getLastError() { return this.skips ? new Error('no skips') : undefined; }
		};`,
		'count.js': `module.exports = (all) => { require('fs').writeFileSync('count.txt', [all.numPassedTests, all.success].join()); return { ...all, success: all.success && !process.env.STRICT }; };`,
		'up.js': `module.exports = ({ maxWorkers }) => { process.env.WORKERS = maxWorkers; };`,
		'a.test.js': `describe('group', () => { test.skip('later', () => {}); test('a', () => expect(process.env.WORKERS).toBe('1')); });`,
		'b.test.js': passing,
	};
	const { failed, project, output } = await compare(packages, files, inBand);
	Assert.equal([true, '2,false'], [failed, project.read('count.txt')]);
	Assert.contains('no skips', output);
	Assert.same(0, (await project.tester(['b.test.js'])).code);
	Assert.contains('testResultsProcessor has failed', (await project.tester(['b.test.js'], { STRICT: '1' })).output);
});

test('a snapshot file without its test fails the run, until -u removes it', async () => {
	const files = { 'a.test.js': passing, '__snapshots__/gone.test.js.snap': '// Jest Snapshot v1\n' };
	const { failed, output } = await compare(packages, files);
	Assert.true(failed);
	Assert.contains('gone.test.js.snap has no test file', output);
	Assert.false((await compare(packages, files, { args: ['-u'] })).failed);
});

test("a change to the matchers' utilities stays in its file, and --no-cache transforms anew", async () => {
	const source = `expect.extend({ toBeUnmarked() { const pass = !this.utils.stringify.marked; this.utils.stringify.marked = true; return { pass, message: String }; } });
		test('a', () => { expect(0).toBeUnmarked(); expect(require('./note.txt')).toBe('tea'); });`;
	const project = await projectWith(packages, {
		...config({ transform: { '\\.txt$': './text.js' } }),
		'text.js': 'exports.process = () => ({ code: require("fs").readFileSync("made", "utf8") });',
		made: 'module.exports = "tea";',
		'note.txt': '',
		'a.test.js': source,
		'b.test.js': source,
	});
	Assert.same(0, (await project.tester(['-j', '1'])).code);
	project.write('made', 'module.exports = "mud";');
	Assert.contains('Received: "mud"', (await project.tester(['--no-cache'])).output);
});

test('Jest says which files a filter leaves', async () => {
	const { failed, tests } = await compare(packages, {
		...config({ filter: './filter.js' }),
		'filter.js': `module.exports = async (paths) => ({ filtered: paths.filter((path) => path.endsWith('a.test.js')).map((test) => ${is30} ? test : { test }) });`,
		'a.test.js': passing,
		'b.test.js': 'throw 1;',
	});
	Assert.equal([false, ['passed a.test.js > a']], [failed, tests]);
});

test.each([
	[{ resolver: './later.js' }, 'an asynchronous resolver'],
	[{ detectLeaks: true }, 'the setting detectLeaks'],
	[{ haste: { throwOnModuleCollision: true } }, 'the setting haste.throwOnModuleCollision'],
	[{ reporters: ['./quiet.js'] }, "a reporter that needs Jest's own results"],
])('%j is left to Jest', async (value, cause) => {
	const files = {
		'later.js': 'exports.async = async (name, options) => options.defaultResolver(name, options);',
		'quiet.js': 'module.exports = class { onTestResult(_, result) { result.console; } };',
	};
	const project = await projectWith(packages, { ...config(value), ...files, 'a.test.js': passing });
	Assert.contains(`because of ${cause}.`, (await project.tester(['--no-handover'])).output);
});
