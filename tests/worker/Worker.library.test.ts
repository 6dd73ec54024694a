/**
 * A worker keeps the library for its next file, which must find it as good as new.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseSync, Visitor } from 'oxc-parser';
import { Assert, setUpAll, test } from 'plain-tester';
import { createProject, root, script } from '../support/project.ts';

const names = 'Assert, AssertError, DomQuery, Environment, Expect, FileMock, Json, JsonError, Mock, TestCase';
const head = `import { ${names}, describe, setUp, test } from 'plain-tester';
const show = (value) => test(String(value), () => Assert.true(true));
const require = (id) => process.getBuiltinModule('module').createRequire(import.meta.url)(id);`;
const patched = (holder) => `show(typeof ${holder}.extra); ${holder}.extra = 1;`;

const files = {
	'tests and hooks':
		"let calls = 0; setUp(() => calls++); describe('d', () => test('t', () => Assert.same(1, calls)));",
	'only, which hides no test of another file': "test.only('a', () => Assert.true(true)); show('b');",
	'a failed test': "test('a', () => Assert.same(1, 2)); show('b');",
	'a dropped failure': 'try { Assert.fail("dropped"); } catch {}',
	'no assertion': '',
	'a top-level assertion': 'Assert.true(true);',
	'a TestCase that is run': 'class Idle extends TestCase { testOne() { Assert.true(true); } }\nnew Idle().run();',
	'a TestCase that is never run': 'class Idle extends TestCase { testOne() {} }\nAssert.true(true);',
	'a data set': 'show(Environment.loadData().name);',
	'another data set': 'show(Environment.loadData().name);',
	snapshots: "test('s', () => Assert.snapshot('one'));",
	'other snapshots': "test('s', () => Assert.snapshot('two'));",
	'the temporary directory':
		"show(require('path').basename(FileMock.create())); show(require('fs').readdirSync(Environment.tempDir()));",
	'a lock':
		"const { calls } = Mock.spy(require('net'), 'createServer'); await Environment.lock(import.meta.url); show(calls.length);",
	'mocks at the top level': 'show(Math.random.calls); Mock.spy(Math, "random"); show(Mock.timers({ now: 5 }).now);',
	'a warning that is awaited in vain':
		"test('w', () => { Assert.noError(() => new Promise(() => {})); }); test('x', () => Assert.error(() => process.emitWarning('x'), 'Warning'));",
	'the packages of DomQuery':
		"DomQuery.fromHtml('<p>').has('p'); show(Object.keys(process.getBuiltinModule('module')._cache).some((path) => path.includes('css-select')));",
	'a replaced assertion': 'show(Assert.same.name); Assert.same = function fake() {};',
	'a property of a method': patched('Assert.same'),
	'a property of test': patched('test'),
	'the class of failures': patched('AssertError.prototype'),
	'the class of placeholders': patched('Object.getPrototypeOf(Expect.null())'),
	'the data providers of TestCase': patched('TestCase.dataProviders'),
	Json: patched('Json'),
	'the exports of require': patched("require('plain-tester')"),
	'one instance for import and require':
		"show([require('plain-tester').Assert === Assert, require('plain-tester/safe').JsonError === JsonError]);",
};
const entries = Object.entries(files).map(([name, body], index) => [name, `${index}.test.js`, body]);
const docblock = (name) => (name.endsWith('data set') ? `/** @dataProvider ${name.split(' ')[0]}.json */\n` : '');
const reports = {};

setUpAll(async () => {
	for (const isolate of ['worker', 'process']) {
		const project = createProject({
			'a.json': '{ "set": { "name": "one" } }',
			'another.json': '{ "set": { "name": "two" } }',
			...Object.fromEntries(entries.map(([name, file, body]) => [file, `${docblock(name)}${head}\n${body}`])),
		});
		const { stdout } = await project.tester(['-j', '1', '--repeat', '2', '--isolate', isolate, '-o', 'json']);
		reports[isolate] = JSON.parse(stdout).results;
	}
});

test.each(entries)('%s', (_name, file) => {
	const [worker, process] = ['worker', 'process'].map((isolate) =>
		reports[isolate]
			.filter((result) => result.file === file)
			.map(({ tests, notices, retired }) => ({
				tests: tests.map(({ title, status, failures }) => [title, status, failures.map(({ message }) => message)]),
				notices,
				retired,
			})),
	);
	Assert.count(2, worker);
	Assert.equal(process, worker);
});

test('a file that fakes something before it imports the library has an instance of its own', async () => {
	const writing = (exists) =>
		`import { existsSync } from 'node:fs';\n${script(`Assert.same(${exists}, existsSync(FileMock.create()));`)}`;
	const project = createProject({
		'fake.js': "import fs from 'node:fs'; fs.writeFileSync = () => {};",
		'1.test.js': `import './fake.js';\n${writing(false)}`,
		'2.test.js': writing(true),
		'3.test.js': `import './fake.js';\n${writing(false)}`,
	});
	Assert.match('OK (3 tests, %a%)', (await project.tester(['-j', '1'])).output);
});

test('each variable of the library that can change is set for each file', () => {
	const path = join(root, 'dist', 'index.bundle.cjs');
	const code = readFileSync(path, 'utf8');
	const { program } = parseSync(path, code);
	const textOf = (node) => code.slice(node.start, node.end);
	const setUps = program.body
		.filter((node) => node.expression?.callee?.name === 'forEachFile')
		.map(textOf)
		.join();
	const isSetUp = (name) => new RegExp(`\\b${name} = `).test(setUps);
	// The bundle also holds the decoder's package, whose variables are tables of encodings.
	const isOwn = ({ start }) => !code.startsWith('\n// node_modules/', code.lastIndexOf('\n// ', start));
	const variables = program.body
		.filter(isOwn)
		.flatMap((node) => node.declarations ?? [])
		.filter(({ id }) => id.name);
	const assigned = new Set();
	new Visitor({
		AssignmentExpression: ({ left }) => assigned.add(left.name),
		UpdateExpression: ({ argument }) => assigned.add(argument.name),
	}).visit(program);
	const perFile = variables.map(({ id }) => id.name).filter(isSetUp);
	const isStateful = new RegExp(
		`^(\\[\\]|\\{\\}|new (Map|Set)\\b)|process\\.(cwd|env|argv)|\\b(${perFile.join('|')})\\.`,
	);
	const changeable = variables.filter(
		({ id, init }) =>
			!init || assigned.has(id.name) || (init.type !== 'ClassExpression' && isStateful.test(textOf(init))),
	);

	Assert.contains('settings', perFile);
	// These are filled as the library loads, or last only as long as one synchronous call.
	const harmless = ['finalChecks', 'harness', 'isExposing', 'reachable', 'setUps', 'visitsLeft'];
	Assert.equal(
		harmless,
		changeable
			.map(({ id }) => id.name)
			.filter((name) => !isSetUp(name))
			.sort(),
	);
});
