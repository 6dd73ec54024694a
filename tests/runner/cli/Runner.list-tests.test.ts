import { Assert, test } from 'plain-tester';
import { createProject, script } from '../../support/project.ts';

const boom = "() => { throw new Error('ran'); }";

test('each test gets a line, and no test, hook or mere script runs', async () => {
	const project = createProject({
		'a.test.ts': script(`setInterval(() => {}, 1000);
setUpAll(() => process.exit(3));
describe('cart', () => {
	test.each([1, 2])('row %s', ${boom});
	test.skip('two\\nlines', ${boom});
});`),
		'node.test.js': "import test from 'node:test';\ntest('t', () => process.exit(3));",
		'script.test.js': script("Assert.fail('ran');"),
		'sets.json': '{ "small": 1, "large": 2 }',
		'sets.test.js': script(`test('fits', ${boom});`, '@dataProvider sets.json', '@multiple 2'),
	});
	const { code, output } = await project.tester(['--list-tests']);
	Assert.same(
		`a.test.ts:5 cart > row 1
a.test.ts:5 cart > row 2
a.test.ts:6 cart > two\\nlines
node.test.js:1
script.test.js:1
sets.test.js:6 [small] fits
sets.test.js:6 [large] fits
`,
		output,
	);
	Assert.same(0, code);
	Assert.same('a.test.ts:6 cart > two\\nlines\n', (await project.tester(['--list-tests', 'a.test.ts:6'])).output);
});

test('the setup comes first, and a file that cannot load fails the command', async () => {
	const { code, stdout, stderr } = await createProject({
		'setup.js': "process.env.TITLE = 'from the setup';",
		'a.test.js': script(`test(process.env.TITLE, ${boom});`),
		'b.test.js': script(`test('lost', ${boom});\nthrow new Error('no database');`),
	}).tester(['--list-tests', '--setup', 'setup.js']);
	Assert.same('a.test.js:2 from the setup\n', stdout);
	Assert.match('b.test.js could not be loaded: Error: no database%A%', stderr);
	Assert.same(1, code);
});
