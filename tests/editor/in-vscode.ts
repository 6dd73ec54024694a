/**
 * The extension in a real editor. `.ci/editor` runs it; its name keeps it out of `npm test`.
 * @timeout 240s
 */
import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, setUpAll, tearDownAll, test } from 'plain-tester';
import { packages as jest } from '../dialects/jest/support.ts';
import { mocha } from '../dialects/mocha/support.ts';
import { projectWith, vitestVersions } from '../dialects/support.ts';
import { createProject, script, until } from '../support/project.ts';
import { startEditor } from './code-server.ts';
import { openFolder } from './workbench.ts';

let editor;
setUpAll(async () => {
	editor = await startEditor();
});
tearDownAll(() => editor?.stop());

const manifest = (more = {}) => JSON.stringify({ type: 'module', devDependencies: { 'plain-tester': '*' }, ...more });
const writePid = (name) =>
	`process.getBuiltinModule('node:fs').writeFileSync('node_modules/${name}', String(process.pid));`;
const pidIn = (project, name) =>
	existsSync(join(project.dir, 'node_modules', name)) && Number(project.read(`node_modules/${name}`));
const isAlive = (pid) => existsSync(`/proc/${pid}/cwd`);

const cart = `export interface Item {
	name: string;
	price: number;
}

export function total(items: Item[]): number {
	const sum: number = items.reduce((all, { price }) => all + price, 0);
	return sum;
}

export function cheapest(items: Item[]): Item | undefined {
	return items.toSorted((a, b) => b.price - a.price)[0];
}
`;
const cartTest = `import { Assert, describe, test } from 'plain-tester';
import { cheapest, type Item, total } from './cart.ts';

const tea: Item = { name: 'Tea', price: 4 };
const cake: Item = { name: 'Cake', price: 7 };

describe('cart', () => {
	test.each([1, 2])('adds up %s teas', (count) => {
		console.log('Counting', count, 'of them');
		Assert.same(4 * count, total(Array(count).fill(tea)));
	});

	test('finds the cheapest', () => {
		Assert.equal(tea, cheapest([tea, cake]));
	});
});
`;

test('a plain project: trust, the tree, one row, a failure, a breakpoint, coverage and a rerun on a save', async () => {
	const project = createProject({
		'package.json': manifest(),
		'tester.config.js': `${writePid('runner')} export default {};`,
		'src/cart.ts': cart,
		'src/cart.test.ts': cartTest,
		'src/unseen.test.ts': script(`${writePid('loaded')} test('unseen', () => Assert.true(true));`),
	});
	const window = await openFolder(editor.context, project.dir);
	const { page, sees, press } = window;
	await window.open('src/cart.test.ts', 1);
	Assert.false(pidIn(project, 'runner'), 'nothing runs before the folder is trusted');
	await window.trust();
	await window.expand('src', 'cart.test.ts', 'cart');
	await sees('finds the cheapest', 'Not yet run');
	await page.locator('.testing-run-glyph').nth(2).waitFor();
	await window.shoot('discover');

	await press('adds up 2 teas', 'Run Test');
	await sees('adds up 2 teas', 'Passed');
	await sees('adds up 1 teas', 'Not yet run');
	await page.locator('.panel .xterm-rows').getByText('Counting 2 of them').waitFor();
	await window.shoot('run');

	await page.locator('.testing-run-glyph').first().click();
	await sees('finds the cheapest', 'Failed');
	await window.closePanel();
	await window.open('src/cart.test.ts', 14);
	await window.command('Test: Peek Output');
	await page.locator('.test-output-peek .editor.original').getByText("'Tea'").waitFor();
	await page.locator('.test-output-peek .editor.modified').getByText("'Cake'").first().waitFor();
	await window.shoot('failure');
	await page.keyboard.press('Escape');

	await window.stopsAt('src/cart.ts', 7, () => press('adds up 2 teas', 'Debug Test'));
	await page.locator('.debug-variables [aria-label^="items, value (2)"]').waitFor();
	await window.shoot('breakpoint');
	await window.resume();

	await press('adds up 1 teas', 'Run Test with Coverage');
	await page.locator('.coverage-deco-gutter.coverage-deco-miss').first().waitFor();
	await page.locator('.coverage-deco-gutter.coverage-deco-hit').first().waitFor();
	await sees('adds up 1 teas', 'Passed');
	await sees('finds the cheapest', 'Failed', true);
	await window.shoot('coverage');
	await window.closePanel();
	await window.command('Test: Clear Coverage');

	await press('cart.test.ts', 'Turn on Continuous Run');
	await sees('finds the cheapest', 'Failed');
	await window.open('src/cart.ts', 12);
	await page.keyboard.press('Shift+End');
	await page.keyboard.insertText('\treturn items.toSorted((a, b) => a.price - b.price)[0];');
	await page.keyboard.press('Control+s');
	await sees('finds the cheapest', 'Passed');
	Assert.same(1, await page.locator('.editor-instance .monaco-editor.focused').count(), 'the focus stays');
	Assert.false(await page.locator('.part.panel').isVisible(), 'no panel opens');
	await window.shoot('save');

	Assert.false(pidIn(project, 'loaded'), 'a file that nobody has looked at is not loaded');
	Assert.equal([], await window.notifications());
	await window.close();
	await until(() => !isAlive(pidIn(project, 'runner')));
});

test('a Vitest project: a run of all, a breakpoint, a snapshot and a cancel', async () => {
	const project = await projectWith([`vitest@${vitestVersions.at(-1)}`], {
		'vitest.config.ts': 'export default { test: { testTimeout: 0, maxWorkers: 2 } };',
		'cart.ts': cart,
		'cart.test.ts': `import { expect, it } from 'vitest';
import { type Item, total } from './cart.ts';

const items: Item[] = [{ name: 'Tea', price: 4 }];
it('totals $(check)', () => {
	expect(total(items)).toMatchInlineSnapshot(\`5\`);
});
`,
		'slow.test.ts': `import { it } from 'vitest';\nit('spins', () => { ${writePid('spinner')} for (;;); });`,
	});
	const window = await openFolder(editor.context, project.dir);
	const { page, sees, row } = window;
	await window.trust();
	await row('slow.test.ts').waitFor();
	await window.command('Test: Run All Tests');
	await window.expand('cart.test.ts', 'slow.test.ts');
	const totals = 'totals \\$(check)';
	await sees(totals, 'Failed');
	Assert.contains('totals $(check)', await row(totals).innerText(), 'a title draws no icon');
	await sees('spins', 'Running');
	await until(() => pidIn(project, 'spinner'));
	await window.command('Test: Cancel Test Run');
	await until(() => !isAlive(pidIn(project, 'spinner')));

	await row(totals).click({ button: 'right' });
	await page.getByRole('menuitem', { name: 'Update Snapshots' }).hover();
	await page.keyboard.press('Enter');
	await until(() => project.read('cart.test.ts').includes('toMatchInlineSnapshot(`4`)'));
	// The runner's own write is an edit too.
	await sees(totals, 'Passed', true);

	await window.stopsAt('cart.test.ts', 6, () => window.command('Test: Debug Test at Cursor'));
	await window.shoot('vitest');
	await window.resume();
	await sees(totals, 'Passed');
});

test('a workspace: a missing install, a broken config and a crash are each told once, and overcome', async () => {
	const inDirectory = (name) => script(`test('runs in ${name}', () => Assert.match('%a%${name}', process.cwd()));`);
	const project = createProject({
		'package.json': manifest({ workspaces: ['packages/*'] }),
		'tester.config.json': '{ "jobz": 1 }',
		'setup.js': writePid('runner'),
		'packages/api/package.json': manifest({ name: 'api' }),
		'packages/api/api.test.js': inDirectory('api'),
		'packages/web/package.json': manifest({ name: 'web' }),
		'packages/web/web.test.js': inDirectory('web'),
	});
	const [installed, away] = ['plain-tester', 'away'].map((name) => join(project.dir, 'node_modules', name));
	renameSync(installed, away);
	const window = await openFolder(editor.context, project.dir);
	const { page, sees, press, row } = window;
	const isToldOnce = async (text) => {
		await page.locator('.notification-list-item-message', { hasText: text }).waitFor();
		Assert.count(1, await window.notifications());
		await row('The tests cannot run').waitFor();
		await window.shoot('problem');
		await window.command('Notifications: Clear All Notifications');
	};
	await window.trust();
	await isToldOnce('plain-tester is not installed');
	renameSync(away, installed);
	await isToldOnce('unknown option "jobz"');
	project.write('tester.config.json', '{ "setup": "setup.js" }');
	await window.expand('packages', 'api', 'api.test.js', 'web', 'web.test.js');
	await press('runs in api', 'Run Test');
	await sees('runs in api', 'Passed');

	process.kill(pidIn(project, 'runner'), 'SIGKILL');
	await isToldOnce('killed by SIGKILL');
	await press('web', 'Run Test');
	await sees('runs in web', 'Passed');
	await row('The tests cannot run').waitFor({ state: 'detached' });
	await window.shoot('workspace');
});

test('a folder with a Jest project and a Mocha project: each has its own runner, and stops in TypeScript', async () => {
	const source = (name) => `import assert from 'node:assert';
type Count = number;

it('counts in ${name}', () => {
	const count: Count = 2;
	assert.equal(count, 2);
});
`;
	const members = {
		jest: await projectWith(jest, {
			'jest.config.json': '{ "transform": { "\\\\.ts$": "@swc/jest" } }',
			'jest.test.ts': source('jest'),
		}),
		mocha: await projectWith(mocha, { '.mocharc.json': '{ "spec": "*.ts" }', 'mocha.test.ts': source('mocha') }),
	};
	const { dir } = createProject();
	for (const name of ['package.json', 'node_modules']) rmSync(join(dir, name), { recursive: true });
	for (const [name, member] of Object.entries(members)) renameSync(member.dir, join(dir, name));
	const window = await openFolder(editor.context, dir);
	await window.trust();
	for (const name of Object.keys(members)) {
		await window.expand(name, `${name}.test.ts`);
		await window.stopsAt(`${name}.test.ts`, 6, () => window.press(`counts in ${name}`, 'Debug Test'));
		await window.resume();
		await window.sees(`counts in ${name}`, 'Passed');
	}
	await window.shoot('projects');
});
