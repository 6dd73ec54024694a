// On Windows and macOS one file has many names: in another letter case, or with a small drive letter.
import { join } from 'node:path';
import { Assert, Environment, test } from 'plain-tester';
import { ignoresCase } from '../../src/base/fs/paths.ts';
import { hitsOf, parseLcov } from '../runner/coverage/support.ts';
import { watch } from '../runner/watch/watching.ts';
import { bin, createProject, script } from '../support/project.ts';

if (!ignoresCase) Environment.skip('Here a file has one spelling.');

const shared = {
	'state.js': 'export const state = {};',
	'helper.js': "export { state } from './state.js';",
};
const once = script(`import { state } from './state.js'; import * as helper from './helper.js';
	console.log('loaded');
	test('one', () => Assert.same(state, helper.state));`);

test.each([
	['a.test.js', []],
	['a.test.ts', ['--import', 'plain-tester/register']],
])('%s runs once by another spelling, and so does what it imports', async (name, flags) => {
	const project = createProject({ ...shared, [name]: once });
	const { code, output } = await project.node([...flags, join(project.dir.toLowerCase(), name)]);
	Assert.same('loaded\n✓ one\n', output);
	Assert.same(0, code);
});

test.each(['worker', 'process'])('the runner takes any spelling of itself and its directory, in a %s', async (way) => {
	const project = createProject({
		...shared,
		'unit/a.test.ts': script("test('fails', () => Assert.same(1, 2));"),
		'unit/b.test.js': script("import { state } from '../state.js'; test('passes', () => Assert.equal({}, state));"),
		'unit/old/c.test.js': 'throw new Error("ran");',
		'start.cjs': `process.chdir(process.cwd().toLowerCase()); require(${JSON.stringify(bin.toLowerCase())});`,
	});
	const args = ['UNIT', '--exclude', join('Unit', 'OLD'), '--isolate', way, '-j', '1', '-o', 'json'];
	const { results, workers } = JSON.parse((await project.node(['start.cjs', ...args])).stdout);
	Assert.equal(
		['unit/a.test.ts failed', 'unit/b.test.js passed'],
		results.map(({ file, tests }) => `${file} ${tests.map(({ status }) => status)}`).sort(),
	);
	Assert.equal([], workers?.reasons ?? []);
});

test('an import in another case counts for --related, --cached and coverage', async () => {
	const project = createProject({
		'src/cart.js': 'export const total = 1;\n',
		'a.test.js': script("import { total } from './SRC/Cart.js'; Assert.same(1, total);"),
		'b.test.js': "import { test } from 'vitest'; import './src/CART'; test('loads', () => {});",
		'c.test.js': script('Assert.true(true);'),
	});
	const related = await project.tester(['--list', '--related', join('src', 'cart.js')]);
	Assert.same('a.test.js\nb.test.js\n', related.stdout);

	await project.tester(['a.test.js', '--coverage', 'out.info', '--coverage-src', 'src']);
	const records = Object.entries(parseLcov(project.read('out.info')));
	Assert.equal(
		[['src/cart.js', { 1: 1 }]],
		records.map(([name, record]) => [name, hitsOf(record)]),
	);

	const cached = async () =>
		JSON.parse((await project.tester(['a.test.js', '--cached', '-o', 'json'])).stdout).results[0];
	await cached();
	Assert.true((await cached()).cached);
	project.write('src/cart.js', 'export const total = 2;\n');
	Assert.same('failed', (await cached()).tests[0].status);
});

test('watch mode follows an import in another case', async () => {
	const { save } = await watch({
		'src/cart.js': 'export const total = 1;\n',
		'a.test.js': script("import { total } from './SRC/Cart.js'; Assert.same(1, total);"),
		'b.test.js': script('Assert.true(true);'),
	});
	Assert.same('a!', await save('src/cart.js', 'export const total = 2;\n'));
});
