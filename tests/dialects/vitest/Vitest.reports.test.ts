// What we add to a Vitest suite: our reports, selection and guards, and care for the user's files.
import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { assertVerdict, createProject } from '../../support/project.ts';
import { projectWith, vitestVersions } from '../support.ts';
import { file } from './support.ts';

const ways = ['process', 'worker'];

test.each([
	[
		'expect({ a: [1, 2], u: undefined }).toEqual({ a: [1, 3] })',
		'First difference at .a[1]: 2 should be 3',
		'-     3,',
	],
	['expect({ u: undefined }).toStrictEqual({})', 'First difference at .u'],
	['expect({ id: 1, n: 2 }).toEqual({ id: expect.any(Number), n: 3 })', 'First difference at .n: 2 should be 3'],
	["expect({ id: 'x' }).toEqual({ id: expect.any(Number) })", '-   id: Any<Number>,'],
	['expect({ a: { b: 1, c: 2 } }).toMatchObject({ a: { b: 2 } })', 'First difference at .a.b: 1 should be 2'],
	['expect([{ a: 1, b: 2 }]).toEqual([expect.objectContaining({ b: 3 })])', 'First difference at [0].b: 2 should be 3'],
	['expect.soft({ a: 1 }).toEqual({ a: 2 })', 'First difference at .a: 1 should be 2'],
	['assert.deepEqual({ a: 1 }, { a: 2 })', 'First difference at .a: 1 should be 2'],
	['await expect(Promise.resolve({ a: 1 })).resolves.toEqual({ a: 2 })', 'First difference at .a: 1 should be 2'],
	['await expect.poll(() => [1], { timeout: 1 }).toEqual([2])', 'First difference at [0]: 1 should be 2'],
	['expect([1]).toMatchInlineSnapshot(`[]`)', '+   1,', 'run with -u'],
	['const mock = vi.fn(); mock(1); expect(mock).toHaveBeenCalledWith(2)', 'to be called with arguments: [ 2 ]'],
	['check(2)', 'expected 2 to be 1'],
])('a failure is explained at its line: %s', async (line, ...shows) => {
	const helper = 'const check = vi.defineHelper((value: number) => expect(value).toBe(1));';
	const files = { 'a.test.ts': file(`${helper}\ntest('a', async () => {\n${line};\n});`) };
	await assertVerdict('fail', files, { ways: ['worker'], shows: ['Failed: ', '> 4 | ', ...shows], hides: ['dist/'] });
});

test('a line or a name selects tests, and the snapshots of the others stay', async () => {
	const stored = '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\nexports[`shop > jam 1`] = `1`;\n';
	const project = createProject({
		'a.test.ts': file(`describe('shop', () => {
			test.each([1, 2])('tea %i', () => {});
			test('jam', () => expect(2).toMatchSnapshot());
		});`),
		'__snapshots__/a.test.ts.snap': stored,
	});
	for (const args of [['a.test.ts:3'], ['-t', 'tea']]) {
		Assert.match('%A?%OK (2 tests%A%', (await project.tester([...args, '-u'])).output);
		Assert.same(stored, project.read('__snapshots__/a.test.ts.snap'));
	}
});

test('--strict fails the tests that cannot fail, and no others', async () => {
	const project = createProject({
		'node_modules/again/index.js': 'exports.again = (check) => { try { check(0); } catch { check(1); } };',
		'a.test.js': file(`import { again } from 'again';
			expect.extend({ toHold: (pass) => ({ pass, message: () => 'no' }) });
			test('bad: idle', () => {});
			test('bad: no matcher', () => { expect(1); });
			test('bad: swallowed', () => { try { expect({}).toMatchObject({ a: 1 }); } catch {} });
			test('bad: swallowed by chai', () => { try { assert.isTrue(1); } catch {} });
			test('bad: swallowed custom', () => { try { expect(false).toHold(); } catch {} });
			test('a property', () => { expect(true).to.be.true; });
			test('a chain', () => { expect([1]).to.include(1).and.have.length.above(0); });
			test('custom', () => expect(true).toHold());
			test('inline', () => expect(1).toMatchInlineSnapshot('1'));
			test('async', async () => { await expect(Promise.reject(1)).rejects.toBe(1); });
			test('expected', () => expect(() => expect(1).toBe(2)).toThrow());
			test('expected later', async () => { await expect(async () => expect(1).toBe(2)).rejects.toThrow(); });
			test('polled', async () => { let n = 0; await expect.poll(() => n++, { interval: 1 }).toBe(2); });
			test('waited for', async () => { let n = 0; await vi.waitFor(() => expect(n++).toBe(2), { interval: 1 }); });
			test('retried by a package', () => again((n) => expect(n).toBe(1)));
			test.fails('meant to', () => expect(1).toBe(2));`),
	});
	const { output } = await project.tester(['--strict', '-o', 'console-lines']);
	const failed = [...output.matchAll(/^FAILED +a\.test\.js > (.*)/gm)].map(([, title]) => title);
	Assert.equal(
		['idle', 'no matcher', 'swallowed', 'swallowed by chai', 'swallowed custom'].map((title) => `bad: ${title}`),
		[...new Set(failed)],
		output,
	);
	Assert.same(0, (await project.tester([])).code);
});

test.each(vitestVersions)(
	'nothing of one file reaches the next, and the worker stays, with Vitest %s',
	async (version) => {
		const spoiling = file(`test('starts clean', () => {
		const mock = vi.fn();
		mock();
		expect([mock.mock.invocationCallOrder, vi.isFakeTimers(), 'toBeTea' in expect(1), test.mine]).toEqual([[1], false, false, undefined]);
		expect(1).not.toEqual(2);
		expect(1).toMatchInlineSnapshot('1');
		expect([chai.config.truncateThreshold, {}.should, vi.isMockFunction(Math.random)]).toEqual([40, undefined, false]);
		expect.extend({ toBeTea: () => ({ pass: true }) });
		expect.addEqualityTesters([() => true]);
		expect.addSnapshotSerializer({ test: () => true, print: () => 'spoilt' });
		chai.config.truncateThreshold = 0;
		chai.should();
		test.mine = 1;
		vi.spyOn(Math, 'random');
		vi.useFakeTimers();
	});`);
		const project = await projectWith([`vitest@${version}`], {
			'a.test.js': spoiling,
			'b.test.js': spoiling,
			'c.test.js': spoiling,
		});
		const { code, output } = await project.tester(['-j', '1', '-o', 'console', '-o', 'json:out.json']);
		Assert.same(0, code, output);
		Assert.equal([], JSON.parse(project.read('out.json')).workers.reasons);
	},
);

// A file that reaches no core module gets the short audit, so each way to one must be noticed by itself.
test.each([
	"(await import('node:util')).default",
	"(await vi.importActual('node:path')).default",
	"require('node:fs')",
	"eval('requ' + 'ire')('node:os')",
	"process.getBuiltinModule('node:v8')",
	'process.stdout',
	'console._stdout',
	'Object.getPrototypeOf(performance)',
])('what a file leaves on %s is gone for the next', async (holder) => {
	const project = await projectWith([`vitest@${vitestVersions.at(-1)}`], {
		'a.test.js': file(`test('spoils', async () => { ${holder}.left = 1; });`),
		'b.test.js': file(`test('looks', async () => expect(${holder}.left).toBe(undefined));`),
	});
	const { code, output } = await project.tester(['-j', '1', '-o', 'console', '-o', 'json:out.json']);
	Assert.same(0, code, output);
	const { results, workers } = JSON.parse(project.read('out.json'));
	Assert.equal([['a.test.js', 'b.test.js'], []], [results.map(({ file }) => file), workers.reasons]);
});

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
test.each([
	['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
	['a BOM', (text) => Buffer.from(`\ufeff${text}`)],
	['UTF-16 and CRLF', (text) => utf16(text.replaceAll('\n', '\r\n'))],
])('an update keeps %s', async (_, save) => {
	const texts = (value, inline) => ({
		'a.test.ts': file(`test('é', async () => {
  expect([2]).toMatchInlineSnapshot(${inline});
  expect(2).toMatchSnapshot();
  await expect('2\\n').toMatchFileSnapshot('a.txt');
});`),
		'__snapshots__/a.test.ts.snap': `// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\nexports[\`é 2\`] = \`${value}\`;\n`,
		'a.txt': `${value}\n`,
	});
	const saved = Object.entries(texts(1, '')).map(([path, text]) => [path, save(text)]);
	const project = createProject(Object.fromEntries(saved));
	chmodSync(join(project.dir, 'a.test.ts'), 0o755);
	const updated = await project.tester(['-u']);
	Assert.same(0, updated.code, updated.output);
	for (const [path, text] of Object.entries(texts(2, '`\n    [\n      2,\n    ]\n  `'))) {
		Assert.equal(save(text), readFileSync(join(project.dir, path)), path);
	}
	Assert.same(0o755, statSync(join(project.dir, 'a.test.ts')).mode & 0o777);
	Assert.same(0, (await project.tester([], { CI: 'true' })).code);
});

test('an update that cannot be completed leaves the file as it was', async () => {
	const source = file(`test('a', () => expect('x'.repeat(20_000_000)).toMatchInlineSnapshot());`);
	const project = createProject({ 'a.test.js': source });
	const limited = 'ulimit -f 20000; exec "$0" node_modules/plain-tester/bin/tester.js';
	const { code, output } = await project.run('sh', ['-c', limited, process.execPath]);
	Assert.same(1, code);
	Assert.contains('a.test.js: the file cannot be written (EFBIG)', output);
	Assert.same(source, project.read('a.test.js'));
	Assert.equal(['a.test.js', 'node_modules', 'package.json'], readdirSync(project.dir).sort());
});

test('a damaged snapshot file is named, and left alone', async () => {
	const damaged = '<<<<<<< HEAD\nexports[`a 1`] = `1`;\n';
	const project = createProject({
		'a.test.js': file(`test('a', () => expect(1).toMatchSnapshot());`),
		'__snapshots__/a.test.js.snap': damaged,
	});
	Assert.contains('a.test.js.snap', (await project.tester(['-u'])).output);
	Assert.same(damaged, project.read('__snapshots__/a.test.js.snap'));
});

test('what is missing says so by name', async () => {
	const files = {
		'a.test.js': file(`import { TestRunner, Snapshots } from 'vitest';
			test('a', ({ bench }) => {});
			test('b', () => { new TestRunner(); });
			test('c', () => { TestRunner.createFileTask(); });
			test('d', () => { Snapshots.toMatchDomainSnapshot(); });`),
	};
	const shows = ['bench: benchmarks', 'TestRunner: it is', 'createFileTask', 'Snapshots.toMatchDomainSnapshot'];
	await assertVerdict('fail', files, { ways, shows: shows.map((name) => `does not support Vitest's ${name}`) });
});

test('tags select tests', async () => {
	const selected = async (filter) => {
		const tags = ['unit/a', 'unit/b', 'slow'].map((name) => ({ name }));
		const project = createProject({
			'vitest.config.js': `export default ${JSON.stringify({ test: { tags, tagsFilter: [filter] } })};`,
			'a.test.js': file(
				`test('a', { tags: 'unit/a' }, () => {}); test('b', { tags: ['unit/b', 'slow'] }, () => {}); test('c', () => {});`,
			),
		});
		const { output } = await project.tester(['-o', 'console-lines']);
		return [...output.matchAll(/^OK +a\.test\.js > (.)/gm)].map(([, name]) => name).join('') || output;
	};
	Assert.same('a', await selected('unit/* and not slow'));
	Assert.same('bc', await selected('!(unit/a || unit/b) or slow'));
	Assert.contains('has "fast", which test.tags does not define', await selected('fast'));
	Assert.contains('lacks a closing parenthesis', await selected('(slow'));
});
