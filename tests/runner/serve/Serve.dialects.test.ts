import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { packages as jest } from '../../dialects/jest/support.ts';
import { mocha } from '../../dialects/mocha/support.ts';
import { projectWith, vitestVersions } from '../../dialects/support.ts';
import { script } from '../../support/project.ts';
import { ofType, outline, serve, verdicts } from './serving.ts';

const body = `describe('cart', () => {
	it('adds', () => { console.log('first'); assert.equal(one(), 1); });
	it('adds', () => { assert.deepStrictEqual([one()], [2]); });
	for (const n of [1, 2]) it(\`row \${n}\`, () => {});
});
`;
const required = "const assert = require('node:assert'); const { one } = require('../one.js');";
const commonjs = { 'one.js': 'exports.one = () => 1;\nexports.two = () => 2;\n' };
const vitest = vitestVersions.at(-1);

test.each([
	[
		'Vitest',
		[`vitest@${vitest}`, `@vitest/coverage-v8@${vitest}`],
		"import assert from 'node:assert'; import { describe, it } from 'vitest'; import { one } from '../one.js';",
		{
			'one.js': 'export const one = () => 1;\nexport const two = () => 2;\n',
			'vitest.config.js': 'export default {};',
		},
	],
	['Jest', jest, required, { ...commonjs, 'jest.config.js': 'module.exports = {};' }],
	['Mocha', mocha, required, { ...commonjs, '.mocharc.json': '{}' }],
])("%s's tests are listed, picked, streamed and measured", async (_, packages, head, files) => {
	const project = await projectWith(packages, { ...files, 'test/a.test.js': `${head}\n${body}` });
	Assert.same(
		'test/a.test.js:3 cart > adds\ntest/a.test.js:4 cart > adds\n',
		(await project.tester(['--list-tests', '-t', 'adds'])).output,
	);
	const server = serve(project);
	const declared = ['test/a.test.js cart:2[cart > adds:3, cart > adds (2):4, cart > row 1:5, cart > row 2:5]'];
	Assert.equal(declared, outline(await server.ask({ type: 'list' })));

	const all = await server.run();
	Assert.equal(declared, outline(all));
	Assert.equal(
		['passed cart > adds', 'failed cart > adds (2)', 'passed cart > row 1', 'passed cart > row 2'],
		verdicts(all),
	);
	const [passed, failed] = ofType(all, 'testFinished').map((event) => event.test);
	Assert.contains('first', passed.output);
	Assert.same(4, failed.failures[0].location.line);
	Assert.equal(['passed cart > row 2'], verdicts(await server.run('test/a.test.js', ['cart > row 2'])));

	const [{ map }] = ofType(await server.run('test/a.test.js', ['cart > adds'], { coverage: true }), 'coverage');
	Assert.equal([1, 0], Object.values(map[join(project.dir, 'one.js')].f));
});

test('one Mocha file gets the root hooks of the others, and none of their tests runs', async () => {
	const server = serve(
		await projectWith(mocha, {
			'.mocharc.json': '{}',
			'test/a.js': "before(() => { globalThis.isReady = true; });\nit('a', () => { throw new Error('ran'); });",
			'test/b.js': "it('b', () => require('node:assert').ok(globalThis.isReady));",
		}),
	);
	Assert.equal(['test/b.js b:1'], outline(await server.ask({ type: 'list', targets: [{ path: 'test/b.js' }] })));
	Assert.equal(['passed b'], verdicts(await server.run('test/b.js')));
	const files = ofType(await server.run(), 'testFinished').map(({ job }) => job.file);
	Assert.equal(['test/a.js', 'test/b.js'], files);
});

test('an edit may move a file to another dialect', async () => {
	const server = serve(await projectWith([`vitest@${vitest}`], { 'a.test.js': script('Assert.true(true);') }));
	Assert.equal(['passed '], verdicts(await server.run()));
	const source = "import { it } from 'vitest';\nit('moved', () => {});";
	await server.after(() => server.write('a.test.js', source), { type: 'outdated' });
	Assert.equal(['passed moved'], verdicts(await server.run()));
});
