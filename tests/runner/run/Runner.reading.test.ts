// What makes a failure easy to read and to run again, and keeps it from being lost.
import { Assert, test } from 'plain-tester';
import { assertVerdict, createProject, script } from '../../support/project.ts';

const neighbour = { 'z.test.js': script('Assert.true(true);') };

test.each(['worker', 'process'])('each failure has its own output and its line, in a %s', async (isolate) => {
	const body = `import { execSync } from 'node:child_process';
		console.log('loading');
		test('first', () => { console.log('one'); Assert.true(false); });
		test('passes', () => { console.log('noise'); Assert.true(true); });
		test('child', () => { execSync('echo two', { stdio: 'inherit' }); Assert.true(false); });
		test('silent', () => Assert.true(false));
		describe('together', () => {
			test('slow', async () => { console.error('three'); await new Promise(setImmediate); Assert.true(false); });
			test('quick', () => { console.log('more noise'); Assert.true(true); });
		}, { concurrent: true });`;
	const project = createProject({ 'a.test.js': script(body), ...neighbour });
	const { output } = await project.tester(['-j', '1', '--isolate', isolate]);
	const lines = output.match(/^(FAILED|What failed| {2}(Output|Rerun|\||a\.test)).*/gm).join('\n');
	Assert.match(
		`FAILED a.test.js > first\n  Output of this test:\n  | one
FAILED a.test.js > child\n  Output of this test:\n  | two
FAILED a.test.js > silent
FAILED a.test.js > together > slow\n  Output of this test:\n  | three
  Output of a.test.js outside its tests:\n  | loading
  Rerun: %a% a.test.js:4 a.test.js:6 a.test.js:7 a.test.js:9%a?%
What failed:\n  a.test.js:4 > first\n  a.test.js:6 > child\n  a.test.js:7 > silent\n  a.test.js:9 > together > slow`,
		lines,
	);
	const all = await project.tester(['a.test.js:4', 'a.test.js:5', '--show-output']);
	Assert.contains('| loading\n  | one\n  | noise\n', all.output);
});

test('a failure is kept when its file has to start again', () => {
	const body = `import fs from 'node:fs';
		test('finds the cache', () => { const isThere = fs.existsSync('cache'); fs.writeFileSync('cache', ''); Assert.true(isThere); });
		test('loads a plug-in', async () => Assert.truthy(await import('./' + 'plug-in.js')));`;
	const plugIn = "import { register } from 'node:module';\nregister('data:text/javascript,');";
	const files = { 'a.test.js': script(body), 'plug-in.js': plugIn, ...neighbour };
	return assertVerdict('fail', files, { ways: ['worker'], shows: ['> finds the cache', 'ran twice'] });
});

test('a file whose own code needs a process does its work once', () => {
	const once = (name, last) =>
		script(`import fs from 'node:fs';\nimport { hook } from './${name}.cjs';
			test('makes a directory', () => Assert.undefined(fs.mkdirSync('${name}')));
			test('goes on', async () => Assert.noError(() => ${last}));`);
	const files = {
		'a.test.js': once('a', 'hook()'),
		'a.cjs': "exports.hook = () => require('node:module').register('data:text/javascript,');",
		'b.test.js': once('b', "import('data:text/javascript;base64,' + btoa('export default 1'))"),
		'b.cjs': 'exports.hook = 0;',
	};
	return assertVerdict('pass', { ...files, ...neighbour }, { ways: ['worker'] });
});

test('an import that exits before a helper has loaded the library fails the file', () => {
	const files = {
		'a.test.js': "import './cli.js';\nimport { check } from './helper.js';\ncheck();",
		'cli.js': 'process.exit(0);',
		'helper.js': script('export const check = () => Assert.true(false);'),
	};
	return assertVerdict('fail', files, { ways: ['process', 'worker'], shows: ['before helper.js had loaded'] });
});

test('a hidden property of a core function does not reach the next file', () => {
	const body = script(`import fs from 'node:fs';
		Assert.equal(['stat', undefined], [fs.stat.name, fs.stat.marker]);
		for (const value of [1, 2]) for (const key of ['name', 'marker']) Object.defineProperty(fs.stat, key, { value, configurable: true });`);
	return assertVerdict('pass', { 'a.test.js': body, 'b.test.js': body, 'c.test.js': body }, { ways: ['worker'] });
});

test('colours are dropped from a message, and a stack in two parts is read whole', () => {
	const body = `test('a', () => {
		const error = new Error('no \\x1b[36m<body>\\x1b[39m');
		error.stack += '\\n----\\n    at Test.assert (/node_modules/client/index.js:1:1)';
		throw error;
	});`;
	return assertVerdict('fail', script(body), { ways: ['alone'], shows: ['no <body>', 'a.test.js:3'] });
});

test('a directory wins over a JSON file of its name', () => {
	const files = {
		'tsconfig.json': '{ "compilerOptions": { "paths": { "~/*": ["./*"] } } }',
		'messages.json': '"json"',
		'messages/index.ts': "export default 'index';",
		'prices.json': '4',
		'a.test.ts':
			script(`import aliased from '~/messages';\nimport near from './messages';\nimport prices from '~/prices';
			Assert.equal(['index', 'index', 4], [aliased, near, prices]);`),
	};
	return assertVerdict('pass', files, { ways: ['worker'] });
});

test('@exitCode does not take a file that cannot load for one that ends as it should', async () => {
	const head = '/** @exitCode 1 */\n';
	const project = createProject({
		'a.test.js': `${head}import './missing.js';`,
		'b.test.js': `${head}const a b;`,
		'c.test.js': `${head}JSON.parse('{');`,
	});
	const { output } = await project.tester(['-j', '1']);
	Assert.equal(['a', 'b'], output.match(/(?<=^FAILED )\w/gm).sort());
});
