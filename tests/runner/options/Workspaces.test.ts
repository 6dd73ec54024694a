import { Assert, test } from 'plain-tester';
import { createProject, script } from '../../support/project.ts';

const where = "import { basename } from 'node:path';\nconst here = basename(process.cwd());";
const points = (stdout) => stdout.match(/(?<=^ok \d+ - ).*/gm)?.sort();

const packages = {
	'root.test.js': script("import { existsSync } from 'node:fs';\nAssert.true(existsSync('root.test.js'));"),
	'packages/tax/package.json': '{ "type": "module", "tester": { "envFile": "a.env", "setup": "start.js" } }',
	'packages/tax/a.env': '\ufeffRATE=25\r\n',
	'packages/tax/start.js': `${where}\nprocess.env.STARTED = here + process.env.RATE;`,
	'packages/tax/a.test.js': script(
		`${where}\ntest([here, process.env.RATE, process.env.STARTED].join(), () => Assert.true(true));`,
	),
	'packages/web/package.json': '{ "type": "module" }',
	'packages/web/vitest.config.js': `${where}\nexport default { test: { globals: true, env: { READ_IN: here } } };`,
	'packages/web/a.test.js': `${where}\ntest([here, process.env.RATE, process.env.READ_IN].join(), () => {});`,
	'packages/old/package.json': '{ "type": "module", "tester": { "exclude": "*.js" } }',
	'packages/old/a.test.js': script('Assert.true(true);'),
};

test.each([
	['worker', { 'package.json': '{ "type": "module", "workspaces": ["packages/*", "!packages/old"] }' }],
	['process', { 'pnpm-workspace.yaml': "packages:\n  - 'packages/**'\n  - '!**/old/**'\n" }],
])('each package runs as if started in its directory, in a %s', async (isolate, root) => {
	const { stdout } = await createProject({ ...packages, ...root }).tester([
		'-j',
		'1',
		'--isolate',
		isolate,
		'-o',
		'tap',
	]);
	Assert.equal(
		[
			'packages/old/a.test.js',
			'packages/tax/a.test.js > tax,25,tax25',
			'packages/web/a.test.js > web,,web',
			'root.test.js',
		],
		points(stdout),
		stdout,
	);
});

test("a failure's paths start at the root, and its command runs there", async () => {
	const project = createProject({
		'package.json': '{ "workspaces": { "packages": ["tax"] } }',
		'tax/package.json': '{ "type": "module" }',
		'tax/a.test.js': script(`${where}\nAssert.same('other', here);`),
	});
	for (const args of [[], ['tax/a.test.js']]) {
		Assert.match(
			"FAILED tax/a.test.js\n%a%'tax' should be 'other'%A%at tax/a.test.js:4:%A%",
			(await project.tester(args)).output,
		);
	}
});

test('a word selects files, --env-file sets variables, and --slowest lists tests', async () => {
	const project = createProject({
		'one.env': 'A=1\nB=1\nC=1',
		'two.env': 'B=2',
		'Discount.test.js': script(`
			test('waits', () => new Promise((done) => setTimeout(done, 300)).then(() => Assert.true(true)));
			test('reads', () => Assert.equal(['1', '2', '3'], [process.env.A, process.env.B, process.env.C]));`),
		'runner.test.js': 'process.exit(1);',
	});
	const { stdout } = await project.tester(['disc', '--env-file=one.env', '--env-file=two.env', '--slowest=1'], {
		C: '3',
	});
	Assert.match('Slowest:\n  %d% ms  Discount.test.js > waits\n\nOK (2 tests%a%', stdout);
	Assert.contains('Leave the word out', (await project.tester(['run'])).output);
	project.write('tester.config.json', '{ "envFile": "three.env" }');
	Assert.contains('--env-file: there is no file three.env.', (await project.tester([])).output);
});
