import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { createProject, script } from '../../support/project.ts';

const cart = { 'cart.js': 'export const total = 1;' };
// The file at fault, its text, other files, the line, and what the report says.
const faults = [
	[
		'a.test.ts',
		script("import { total } from './crat';\nAssert.same(1, total);"),
		cart,
		'a.test.ts:2',
		"Cannot find module './crat' imported from a.test.ts\n\nDid you mean './cart'?",
	],
	['a.test.js', "\nimport './cart';", cart, 'a.test.js:2', "Did you mean './cart.js'?"],
	['a.test.cjs', "\n\nrequire('./crat.js');", cart, 'a.test.cjs:3', "Did you mean './cart.js'?"],
	[
		'a.test.js',
		"import './b.js';",
		{ 'b.js': "// import 'absent/sub';\nimport 'absent/sub';" },
		'b.js:2',
		"Cannot find package 'absent/sub' imported from b.js",
	],
	['a.test.js', "import './b.js';", { 'b.js': '\nconst a = ;' }, 'b.js:2', "SyntaxError: Unexpected token ';'"],
	['a.test.ts', 'type A = 1;\n\nconst a: = 1;', {}, 'a.test.ts:3', 'SyntaxError: '],
	[
		'a.test.ts',
		"interface A {\n\ta: 1;\n}\n\nimport { totl } from './cart.js';\nconsole.log(totl);",
		cart,
		'a.test.ts:5',
		"does not provide an export named 'totl'",
	],
	[
		'a.test.js',
		"\nthrow Object.assign(new RangeError('no\\nurl', { cause: new Error('inner') }), { port: 1 });",
		{},
		'a.test.js:2',
		'RangeError: no\nurl\n  port: 1',
	],
	['a.test.js', "import { beforeEach } from 'plain-tester';", {}, 'a.test.js:1', 'Did you mean setUp?'],
	['a.test.js', "it('adds', () => {});", {}, 'a.test.js:1', "import { test } from 'plain-tester'"],
	['a.test.js', script("test('adds', () => expect(1));"), {}, 'a.test.js:2', "import { Assert } from 'plain-tester'"],
	['a.test.js', "import { test } from 'vitest';\ndescribe('a', () => {});", {}, 'a.test.js:2', 'set test.globals'],
	['a.test.js', "import { test } from 'vitest';\nimport './crat';", cart, 'a.test.js:2', "Did you mean './cart'?"],
];

test.each(faults.map((fault) => [fault.at(-1).split('\n').at(-1), ...fault]))(
	'an error at load has its line: %s',
	async (_, name, source, files, place, text) => {
		const { tester, dir } = createProject({ [name]: source, ...files });
		for (const isolation of ['worker', 'process']) {
			const { stdout } = await tester(['--isolate', isolation, '-o', 'json']);
			const [{ tests, output }] = JSON.parse(stdout).results;
			const [failure] = tests[0].failures;
			Assert.contains(text, failure.text);
			Assert.same(join(dir, place), `${failure.location.file}:${failure.location.line}`);
			Assert.match(/^> \d \| /m, failure.text);
			Assert.same(null, /node:internal|\.bundle\.|dist\//.exec(failure.text));
			Assert.same('', output);
		}
	},
);

test('what a script printed before it crashed stays its output', async () => {
	const { output } = await createProject({
		'a.test.js': "console.error(new Error('logged').stack.split('\\n')[0]);\nnull.a;",
	}).tester([]);
	Assert.match(
		'FAILED a.test.js\n  TypeError: Cannot read%A%Output of a.test.js:\n  | Error: logged\n\n  Rerun%A%',
		output,
	);
});

test('what a passing test printed is shown for one named file, or on request', async () => {
	const printing = script("console.log('hello');\nAssert.true(true);");
	const { tester } = createProject({ 'a.test.js': printing, 'b.test.js': printing });
	const count = async (...args) => (await tester(args)).output.split('| hello').length - 1;
	Assert.equal(
		[1, 0, 0, 2],
		[
			await count('a.test.js'),
			await count('a.test.js', '--no-show-output'),
			await count(),
			await count('--show-output', '-o', 'console-lines'),
		],
	);
});

test('the habits of other runners get a hint', async () => {
	const { tester } = createProject({ 'tests/cart.test.js': '' });
	for (const [word, hint] of [
		['run', 'Leave the word out'],
		['--bail', '--stop-on-fail'],
	]) {
		const { code, output } = await tester([word]);
		Assert.contains(hint, output);
		Assert.same(2, code);
	}
});

test('a run that keeps replacing its workers says why', async () => {
	const { tester } = createProject({ 'a.test.js': script('Object.freeze(Math);\nAssert.true(true);') });
	const { stdout, stderr } = await tester(['-j', '1', '--repeat', '5']);
	Assert.match('OK (5 tests%a%', stdout);
	Assert.match(
		'5 of 5 jobs needed a new worker%a%\n  a.test.js [run 2/5] and 3 more: %a%(it changed Math for good)\n%A%',
		stderr,
	);
	Assert.same('', (await tester(['-j', '1', '--repeat', '2'])).stderr);
});
