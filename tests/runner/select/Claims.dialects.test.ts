import { Assert, test } from 'plain-tester';
import { spec } from '../../dialects/vitest/config-projects.ts';
import { createProject, script } from '../../support/project.ts';
import { watch } from '../watch/watching.ts';
import { createRepository } from './repository.ts';

const plain = script("Assert.undefined(process.env.VITEST);\nconst fixture = `\nimport { test } from 'vitest';`;");
const bare = "import assert from 'node:assert';\nassert.equal(process.env.VITEST, undefined);";
const vitest = (top = '', check = "expect(process.env.VITEST).toBe('true')") =>
	spec(`${top}\ntest('holds', () => ${check});`);
const installed = { 'package.json': '{ "type": "module", "devDependencies": { "vitest": "^5.0.0" } }' };

async function ran(project, ...args) {
	const { output } = await project.tester(['-o', 'console-lines', ...args]);
	Assert.match(/^OK \(/m, output);
	return [...output.matchAll(/^OK {6}(\S+)/gm)]
		.map(([, name]) => name)
		.sort()
		.join(' ');
}

test('plain tests keep their rules beside those of a dialect', async () => {
	const project = createProject({
		'vitest.config.js': "export default { test: { include: ['src/*.test.js'] } };",
		'src/a.test.js': vitest(),
		'src/b.test.js': plain,
		'scripts/c.test.js': bare,
		'e2e/d.test.js': "import { test } from '@playwright/test';\ntest('clicks', () => {});",
	});
	Assert.same('src/a.test.js src/b.test.js', await ran(project));
	Assert.same('scripts/c.test.js', await ran(project, 'scripts'));
	Assert.notContains('Dialect', (await project.tester(['src/b.test.js'])).output);
	Assert.same('src/b.test.js', await ran(project, '--dialect=none', 'src', '--exclude', 'a.test.js'));
});

test("a plain test stays one, whatever other tests' sources it holds as text", async () => {
	const project = createProject({
		'string.test.js': `${plain}\nconst text = "import 'a'; import { jest } from '@jest/globals';";`,
		'nested.test.js': `${plain}\nconst text = \`a \${String({ b: \`describe('group', () => {});\` })} it('c');\`;`,
		'pattern.test.js': `${plain}\nconst tick = /[\`/]/;\nconst text = \`\ndescribe('group', () => {});\`;`,
	});
	Assert.same('nested.test.js pattern.test.js string.test.js', await ran(project));
});

test('a runner that is merely installed takes over only what declares its tests', async () => {
	Assert.same('a.test.js', await ran(createProject({ ...installed, 'a.test.js': bare })));
	Assert.same(
		'a.test.js',
		await ran(createProject({ ...installed, 'a.test.js': "import './shared';", 'shared.js': vitest() })),
	);
});

test('a broken config of another runner stops the run, unless only plain tests are named', async () => {
	const project = createProject({
		'vitest.config.js': "throw new Error('old');",
		'plain/a.test.js': plain,
		'mixed/b.test.js': plain,
		'mixed/check.js': 'throw new Error();',
	});
	for (const args of [[], ['mixed']]) {
		const { code, output } = await project.tester(args);
		Assert.equal([2, 'tester: vitest.config.js:1: old\n'], [code, output]);
	}
	Assert.same('mixed/b.test.js plain/a.test.js', await ran(project, 'plain', 'mixed/b.test.js'));
});

test("a file that the config claims is the dialect's, whatever it borrows and however it declares its tests", async () => {
	const project = createProject({
		'vitest.config.js': 'export default { test: { globals: true } };',
		'a.test.js': "import { mock } from 'node:test';\nfor (const n of [1]) test('n ' + n, () => mock.fn());",
		'b.test.js':
			"import { Assert } from 'plain-tester';\nit('asserts', () => Assert.same('true', process.env.VITEST));",
		'c.test.js': "import './table.js';",
		'table.js': "globalThis.it?.('row', () => {});",
		'd.test.js': "import { it } from 'node:test';\nit('alone', () => { if (process.env.VITEST) throw 1; });",
	});
	const { stdout } = await project.tester(['-o', 'tap']);
	const titles = ['a.test.js > n 1', 'b.test.js > asserts', 'c.test.js > row', 'd.test.js > alone'];
	Assert.equal(titles, stdout.match(/(?<=^ok \d+ - ).*/gm).sort());
});

test('--config names the config of either runner, and the command to rerun keeps it', async () => {
	const project = createProject({
		'setup/vitest.slow.js': "export default { test: { include: ['*.slow.js'] } };",
		'setup/tester.json': '{ "paths": ["../b.test.js"] }',
		'a.slow.js': spec("test('one', () => expect(1).toBe(2));\ntest('two', () => {});"),
		'b.test.js': plain,
		'c.test.js': plain,
	});
	const { output } = await project.tester(['-c', 'setup/vitest.slow.js', 'a.slow.js:2']);
	Assert.match(
		'Dialect vitest, with setup/vitest.slow.js\n%A%a.slow.js:2 --config=setup/vitest.slow.js\n%A%(1 test, 1 failure%a%',
		output,
	);
	Assert.same('b.test.js', await ran(project, '--config', 'setup/tester.json'));
	Assert.contains('there is no file gone.js', (await project.tester(['-c', 'gone.js'])).output);
});

test('projects have their own options and dialects, and can be chosen and sharded', async () => {
	const project = createProject({
		'tester.config.json': '{ "projects": ["packages/*", "!packages/old"], "allowNoAssertions": true }',
		'packages/api/package.json':
			'{ "name": "@shop/api", "type": "module", "tester": { "import": "./prepare.js", "setup": "start.js", "exclude": "slow/*" } }',
		'packages/api/prepare.js': "globalThis.part = 'api';",
		'packages/api/start.js': "process.env.STARTED = 'yes';",
		'packages/api/a.test.js': script("Assert.equal(['api', 'yes'], [globalThis.part, process.env.STARTED]);"),
		'packages/api/slow/b.test.js': plain,
		'packages/web/vitest.config.js': 'export default { test: { globals: true } };',
		'packages/web/a.test.js': "test('alone', () => expect(globalThis.part).toBeUndefined());",
		'packages/lax/a.test.js': script("test('asserts nothing', () => {});"),
		'packages/old/a.test.js': plain,
	});
	const [api, lax, web] = ['api', 'lax', 'web'].map((name) => `packages/${name}/a.test.js`);
	Assert.same(`${api} ${lax} ${web}`, await ran(project));
	Assert.same(`${api} ${web}`, await ran(project, '--project', '@shop/*', '--project', 'web'));
	Assert.same(lax, await ran(project, '--shard', '2/3'));
	Assert.same('packages/old/a.test.js', await ran(project, 'packages/old'));
	Assert.contains(
		"no project is named 'wbe'. There are @shop/api, lax, web.",
		(await project.tester(['--project', 'wbe'])).output,
	);
});

test('the option environment reaches the files of a project and of a dialect', async () => {
	const { tester } = createProject({
		'tester.config.json': '{ "environment": "happy-dom" }',
		'a.test.js': plain,
		'b.test.js': vitest(),
	});
	const missing = async (...args) => (await tester(args)).output.match(/\S+(?= needs the environment happy-dom)/g);
	Assert.equal(['a.test.js', 'b.test.js'], (await missing()).sort());
	Assert.null(await missing('--environment', 'node'));
});

const shop = {
	'vitest.config.js':
		"import { alias } from './aliases.js';\nexport default { resolve: { alias }, test: { setupFiles: 'prepare.js' } };",
	'aliases.js': "export const alias = { '@': '/src' };",
	'prepare.js': '',
	'src/cart.js': 'export default 1;',
	'src/tax.js': 'export default 1;',
	'a.test.js': vitest("import cart from '@/cart';", 'expect(cart).toMatchSnapshot()'),
	'__snapshots__/a.test.js.snap':
		'// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\nexports[`holds 1`] = `1`;\n',
	'b.test.js': vitest("import { vi } from 'vitest'; await vi.importActual('./src/tax');"),
	'c.test.js': plain,
};

test("--changed follows a dialect's aliases, set-up files, snapshots and config", async () => {
	const { after } = createRepository(shop);
	Assert.same('a', await after('src/cart.js', ''));
	Assert.same('b', await after('src/tax.js', ''));
	Assert.same('a', await after('__snapshots__/a.test.js.snap', ''));
	Assert.same('', await after('README.md', 'text'));
	for (const path of ['prepare.js', '.env', 'src/__mocks__/cart.js']) Assert.same('a b', await after(path, '# \n'));
	Assert.same('a b', await after('aliases.js', `${shop['aliases.js']}\n`));
});

test("watch mode follows a dialect's modules and config, and u updates snapshots", async () => {
	const { first, save, press, read, seen } = await watch(shop);
	Assert.same('a b c', first);
	Assert.same('a!', await save('src/cart.js', 'export default 2;'));
	Assert.same('a', await press('u'));
	Assert.contains('`2`', read('__snapshots__/a.test.js.snap'));
	Assert.same('a!', await save('src/cart.js', 'export default 3;'));
	Assert.same('a! b c', await save('aliases.js', `${shop['aliases.js']}\n`));
	Assert.contains('aliases.js changed. Starting anew.', seen.stderr);
});
