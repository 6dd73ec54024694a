import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { assertVerdict, createProject, script } from '../support/project.ts';

const fixture = (name) => readFileSync(join(import.meta.dirname, 'fixtures', name), 'utf8').replaceAll('\r\n', '\n');
const snap = 'a.test.js.snap';
const header = '# plain-tester snapshots, format 1\n';
const file = (...entries) => header + entries.map(([key, value]) => `\n${key}\n| ${value}\n`).join('');
const ci = { CI: 'true' };

test('format 1 is read and written as ever', async () => {
	const files = { 'a.test.js': fixture('format-1.js') };
	await assertVerdict('pass', { ...files, [snap]: fixture('format-1.js.snap') }, { env: ci, hides: ['obsolete'] });
	const project = createProject(files);
	Assert.contains('Wrote 10 snapshots to a.test.js.snap', (await project.node(['a.test.js'])).output);
	Assert.same(fixture('format-1.js.snap'), project.read(snap));
});

test('a file reads the same after an editor or a checkout has changed it', async () => {
	const text = fixture('format-1.js.snap');
	const variants = [
		`\ufeff${text.replaceAll('\n', '\r\n')}`,
		Buffer.from(`\ufeff${text}`, 'utf16le'),
		text.replaceAll('\n', ' \n\n').trimEnd(),
	];
	for (const variant of variants) {
		await assertVerdict('pass', { 'a.test.js': fixture('format-1.js'), [snap]: variant }, { env: ci, ways: ['alone'] });
	}
});

test('a change fails with a diff, until -u', async () => {
	const project = createProject({ 'a.test.js': script('Assert.snapshot(2);'), [snap]: file(["'' 1", 1]) });
	const { code, output } = await project.tester([]);
	Assert.same(1, code);
	Assert.match("%A%should match the snapshot '' 1 in a.test.js.snap%A%-u%A%- snapshot%A%- 1\n%s?%+ 2%A%", output);
	Assert.same(file(["'' 1", 1]), project.read(snap));
	Assert.same(0, (await project.tester(['-u'], ci)).code);
	Assert.same(file(["'' 1", 2]), project.read(snap));
});

test('a missing one is not written in CI', async () => {
	const project = createProject({ 'a.test.js': script('Assert.snapshot(1);') });
	Assert.contains("There is no snapshot '' 1", (await project.node(['a.test.js'], ci)).output);
	Assert.false(existsSync(join(project.dir, snap)));
});

test('-u does not let one name take two values', async () => {
	const project = createProject({ 'a.test.js': script("Assert.snapshot(1, 'n'); Assert.snapshot(2, 'n');") });
	Assert.contains('already used', (await project.node(['a.test.js', '-u'])).output);
	Assert.same(file(["'' 'n'", 1]), project.read(snap));
});

test('obsolete ones are reported, and removed only by a whole run that passed', async () => {
	const before = file(["'gone' 1", 0], ["'one' 1", 1], ["'two' 1", 2]);
	const source = (second) => script(`test('one', () => Assert.snapshot(1));\n${second}`);
	const whole = source("test('two', () => Assert.snapshot(2));");
	const project = createProject({ 'a.test.js': whole, [snap]: before });
	Assert.contains("1 obsolete snapshot, which -u removes: 'gone' 1", (await project.tester([])).output);
	await project.tester(['-u', '-t', 'one']);
	await project.tester(['-u', 'a.test.js:2']);
	for (const second of [
		"test('two', () => Assert.fail('no'));",
		"test.skip('two', () => {});",
		"test.only('three', () => Assert.true(true));",
	]) {
		project.write('a.test.js', source(second));
		await project.tester(['-u']);
	}
	Assert.same(before, project.read(snap));

	project.write('a.test.js', whole);
	await project.tester(['-u']);
	Assert.same(file(["'one' 1", 1], ["'two' 1", 2]), project.read(snap));
	project.write('a.test.js', script('Assert.true(true);'));
	await project.tester(['-u']);
	Assert.false(existsSync(join(project.dir, snap)));
});

test('parallel jobs of one file keep what the others wrote', async () => {
	const names = ['a', 'b', 'c', 'd'];
	const methods = names.map((name) => `test${name.toUpperCase()}() { Assert.snapshot('${name}'); }`);
	const project = createProject({
		'a.test.js': script(
			'const { name } = Environment.loadData();\nfor (let n = 0; n < 20; n++) Assert.snapshot(name + n);',
			'@dataProvider sets.json',
		),
		'b.test.js': script(`class Cart extends TestCase { ${methods.join(' ')} }\nnew Cart().run();`, '@testCase'),
		'c.test.js': script('Assert.snapshot(1);', '@multiple 3'),
		'sets.json': JSON.stringify(Object.fromEntries(names.map((name) => [name, { name }]))),
	});
	const counts = () => ['a', 'b', 'c'].map((name) => project.read(`${name}.test.js.snap`).match(/^\|/gm).length);
	for (const env of [{}, ci]) {
		const { code, output } = await project.tester(['-j', '4', '-u'], env);
		Assert.same(0, code, output);
		Assert.notContains('obsolete', output);
		Assert.equal([80, 4, 1], counts());
	}
	for (const name of ['a', 'b']) Assert.same(0, (await project.node([`${name}.test.js`], ci)).code);
	Assert.equal(
		[],
		readdirSync(project.dir).filter((name) => name.endsWith('.lock')),
	);
});

test('a newer or damaged file is refused, and kept even under -u', async () => {
	const rows = [
		[header.replace('1', '2'), 'has format 2, and this plain-tester reads only format 1'],
		['exports[`a 1`] = `1`;\n', 'damaged at line 1'],
		[`${header}<<<<<<< HEAD\n`, 'line 2: a merge conflict'],
		[`${header}'' 1\n'' 2\n| 1\n`, 'line 2: this key has no value'],
		[file(["'' 1", 1], ["'' 1", 2]), 'line 6: this key stands there twice'],
	];
	for (const [text, complaint] of rows) {
		const project = createProject({ 'a.test.js': script('Assert.snapshot(5);'), [snap]: text });
		const { code, output } = await project.node(['a.test.js', '-u']);
		Assert.same(255, code);
		Assert.contains(complaint, output);
		Assert.same(text, project.read(snap));
	}
});

test('a value is stored whole or refused', async () => {
	const body = `Assert.snapshot(Array.from({ length: 20_000 }, (_, n) => n));
		Assert.exception(() => Assert.snapshot(Array(600).fill().reduce((inner) => [inner], 0)), RangeError, '%a% 500 levels %a%');`;
	const project = createProject({ 'a.test.js': script(body) });
	Assert.same(0, (await project.node(['a.test.js'])).code);
	Assert.contains('|   19999,\n| ]\n', project.read(snap));
});

test('thousands of snapshots take few writes, and none is lost', async () => {
	const body = `import { statSync } from 'node:fs';
		const sizes = new Set();
		for (let n = 0; n < 3000; n++) { Assert.snapshot(n); sizes.add(statSync('${snap}').size); }
		Assert.equal(Expect.below(100), sizes.size);`;
	const project = createProject({ 'a.test.js': script(body) });
	for (const env of [{}, ci]) {
		const { code, output } = await project.node(['a.test.js'], env);
		Assert.same(0, code, output);
	}
});
