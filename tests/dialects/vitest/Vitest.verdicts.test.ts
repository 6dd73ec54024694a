// Ways in which a run fails, or is spared, outside a test's own body.
import { Assert, test } from 'plain-tester';
import { compare, projectWith, vitestVersions } from '../support.ts';
import { compareWithVitest, file } from './support.ts';

const newest = [`vitest@${vitestVersions.at(-1)}`];
const holds = { 'a.test.js': file("test('holds', () => {});") };
const config = (body, top = '') => ({ 'vitest.config.js': `${top}\nexport default { ${body} };` });

for (const version of vitestVersions) {
	test(`hooks, pools and seeds act as in Vitest ${version}`, async () => {
		const { project } = await compareWithVitest(version, {
			...config(`test: { sequence: { seed: 7 }, projects: [
				{ test: { name: 'forks', include: ['*.test.js'], sequence: { seed: 7 } } },
				{ test: { name: 'threads', include: ['*.thread.js'], pool: 'threads' } }] }`),
			'result.test.js': file(`
				afterEach(({ task }) => {
					if (task.name.includes('marked')) Object.assign(task.result, { state: 'fail', errors: [{ message: 'no' }] });
					if (task.name.includes('excused')) Object.assign(task.result, { state: 'pass', errors: undefined });
				});
				test('is marked, and fails', () => {});
				test('is excused', () => expect(1).toBe(2));
				test('claims to pass, and fails', ({ task }) => { task.result.state = 'pass'; expect(1).toBe(2); });
				test('is skipped after a soft failure', ({ skip }) => { expect.soft(1).toBe(2); skip(); });
				let tries = 0;
				test.fails('varies by whether it is tried again', { retry: 1 }, () => expect(++tries).toBe(1));
				test('has a parent', () => expect(process.send).toBeTypeOf('function'));`),
			'a.thread.js': file(`test('cannot move', () => expect(() => process.chdir('.')).toThrow('not supported'));
				test('has no parent', () => expect(process.send).toBeUndefined());`),
			'order.test.js': file(`import { writeFileSync } from 'node:fs';
				const order = [];
				describe.shuffle('mixed', () => {
					for (const name of 'abcde') test(name, () => void order.push(name));
					for (const name of 'xyz') describe(name, () => { test('inner', () => void order.push(name)); });
				});
				afterAll(() => writeFileSync('order.txt', order.join('')));`),
			// zone.js does this to the body of each group in an Angular suite.
			'zone.test.js': file(`describe('sync', () => {
					const { then } = Promise.prototype;
					Promise.prototype.then = () => new Promise(() => {});
					test('is declared without a promise', () => {});
					Promise.prototype.then = then;
				});`),
			'orders.js': 'export const rows = null;',
			'__mocks__/orders.js': 'export const rows = [];',
			'reset.test.js': file(`vi.mock('./orders.js');
				test('runs a manual mock anew', async () => {
					(await import('./orders.js')).rows.push('tea');
					vi.resetModules();
					expect((await import('./orders.js')).rows).toEqual([]);
				});`),
		});
		Assert.notSame('abcdexyz', project.read('order.txt'));
	});

	test(`JSX and keys of other versions mean what they do to Vitest ${version}`, async () => {
		const shows = (title, top = '') => `${top}\nimport { writeFileSync } from 'node:fs';
			const React = { createElement: (_, props) => Object.keys(props ?? {}) };
			test('${title}', () => writeFileSync(import.meta.filename + '.txt', String(<a id="1" />)));`;
		const runtime = (name) => `export const ${name} = () => '${name}';`;
		const tsconfig = (jsx) => JSON.stringify({ compilerOptions: { jsx } });
		const { project } = await compareWithVitest(version, {
			...config(
				"test: { globals: true, execArgv: ['--expose-gc'], repeats: 1, poolOptions: { forks: { execArgv: ['--no-deprecation'] } } }",
			),
			'node_modules/react/package.json': '{ "type": "module" }',
			'node_modules/react/jsx-runtime.js': runtime('jsx'),
			'node_modules/react/jsx-dev-runtime.js': runtime('jsxDEV'),
			'usual.test.tsx': shows('is usual'),
			'classic.test.tsx': shows('is classic', '/** @jsxRuntime classic */'),
			'automatic/tsconfig.json': tsconfig('react-jsx'),
			'automatic/a.test.tsx': shows('is automatic'),
			'automatic/b.test.jsx': shows('is JavaScript'),
			'keys.test.js': `let runs = 0;
				test('varies by repeats', () => expect(++runs).toBe(1));
				test('varies by execArgv', () => expect(globalThis.gc).toBeDefined());
				test('varies by poolOptions', () => expect(process.noDeprecation).toBe(true));`,
		});
		Assert.same('jsxDEV', project.read('automatic/a.test.tsx.txt'));
	});

	test(`CI=false means what it does to Vitest ${version}`, async () => {
		const files = { 'a.test.js': file("test.only('alone', () => {});") };
		const { failed } = await compare([`vitest@${version}`], files, { env: { CI: 'false', GITLAB_CI: 'true' } });
		Assert.true(failed);
	});

	test(`plug-ins start once, before the set-up, and are told what Vitest ${version} tells them`, async () => {
		const plugin = `{ name: 'generate',
			config: ({ mode, root }) => ({ define: { TOLD: JSON.stringify([mode, root.split('/').at(-1)]) } }),
			configResolved({ mode }) { process.env.RESOLVED = mode; },
			buildStart() { fs.appendFileSync(import.meta.dirname + '/made.js', 'export default 20;'); },
			closeBundle() { fs.writeFileSync('closed.txt', ''); } }`;
		await compareWithVitest(version, {
			...config("test: { projects: ['shop'] }"),
			'shop/vitest.config.js': `import fs from 'node:fs'; export default { plugins: [${plugin}], test: { globalSetup: 'start.js' } };`,
			'shop/start.js': "import made from './made.js'; export default ({ provide }) => provide('made', made);",
			'shop/a.test.js': file(`import made from './made.js';
				test('is generated', () => expect([made, inject('made'), TOLD, process.env.RESOLVED]).toEqual([20, 20, ['test', 'shop'], 'test']));`),
		});
	});
}

test('onConsoleLog may hide a line, or fail the run', async () => {
	const hook = config(
		"test: { onConsoleLog(text, stream) { assert.equal(stream, 'stdout', text); return !text.includes('noise'); } }",
		"import assert from 'node:assert';",
	);
	const quiet = file("test('logs', () => { console.log('noise'); console.log('news'); });");
	const { project, failed } = await compare(newest, { ...hook, 'a.test.js': quiet });
	Assert.false(failed);
	Assert.equal(['news'], (await project.tester(['a.test.js'])).output.match(/news|noise/g));
	const loud = await compare(
		newest,
		{ ...hook, 'a.test.js': file("test('warns', () => console.error('no key'));") },
		{ theirArgs: ['--reporter=default'] },
	);
	Assert.true(loud.failed);
	Assert.match("%A%The config's onConsoleLog threw%A%no key%A%", loud.output);
});

test('onUnhandledError excuses the errors for which it returns false', async () => {
	const hook = config(
		"test: { onUnhandledError: ({ code, type }) => code !== 'KNOWN' || type !== 'Unhandled Rejection' }",
	);
	for (const code of ['KNOWN', 'OTHER']) {
		const source = file(`test('drops', () => { Promise.reject(Object.assign(new Error(), { code: '${code}' })); });`);
		Assert.same(code === 'OTHER', (await compare(newest, { ...hook, 'a.test.js': source })).failed);
	}
});

test('an error just after the last test fails the run', async () => {
	const project = await projectWith(newest, {
		'timer.test.js': file("test('starts', () => { setTimeout(() => { throw new Error('late'); }); });"),
		'read.test.js': file("import fs from 'node:fs';\ntest('starts', () => { fs.promises.readFile('gone'); });"),
	});
	Assert.contains('(4 tests, 2 failures', (await project.tester([])).output);
});

test('so does a plug-in that throws as it starts, or sets an exit code as it ends', async () => {
	const hooks = {
		"buildStart() { throw new Error('untidy'); }": 'untidy',
		'buildEnd() { process.exitCode = 3; }': 'code 3',
	};
	for (const [hook, message] of Object.entries(hooks)) {
		const files = { ...config(`plugins: [{ name: 'lint', ${hook} }]`), ...holds };
		const { code, output } = await (await projectWith(newest, files)).tester([]);
		Assert.contains(message, output);
		Assert.same(1, code);
	}
});

test("the config's JUnit report is written, beside the console's", async () => {
	const files = { ...config("test: { reporters: ['dot', ['junit', { outputFile: 'out/j.xml' }]] }"), ...holds };
	const { tester, read } = await projectWith(newest, files);
	Assert.contains('OK (1 test', (await tester([])).output);
	Assert.contains('name="holds"', read('out/j.xml'));
});

test('what only Vitest can run is handed over, with its cause', async () => {
	const causes = {
		'test: { browser: { enabled: true } }': 'browser mode',
		"test: { pool: './mine.js' }": 'a custom pool',
		"test: { runner: './mine.js' }": 'a custom runner',
		"test: { environment: 'edge-runtime' }": 'the environment edge-runtime',
		"test: { typecheck: { enabled: true, include: ['a.test.js'] } }": 'type tests',
		"test: { setupFiles: '@vitest/web-worker' }": 'the package @vitest/web-worker',
		'test: { isolate: false, fileParallelism: false }': 'files that share their modules',
		...(newest[0].startsWith('vitest@5') && { 'test: { injectCjsGlobals: false }': 'the setting injectCjsGlobals' }),
		'test: { experimental: { novelty: false } }': 'the setting experimental.novelty',
		'test: { sequence: { sequencer: class {} } }': 'a custom sequencer',
		'test: { reporters: [{ onTestRunEnd() {} }] }': 'a custom reporter',
		"test: { reporters: 'json' }": 'the reporter json',
		"plugins: [{ name: 'shop', configureVitest({ project }) {} }]": 'the plug-in shop',
		'novelty: 1': 'the setting novelty',
	};
	const project = await projectWith(newest, holds);
	for (const [body, cause] of Object.entries(causes)) {
		project.write('vitest.config.js', `export default { ${body} };`);
		const { code, output } = await project.tester(['--no-handover']);
		Assert.contains(`because of ${cause}.`, output);
		Assert.same(2, code);
	}
	project.write(
		'vitest.config.js',
		`export default { test: { typecheck: { enabled: true }, isolate: false, diff: {} },
			plugins: [{ name: 'keys', configureVitest(context) { context.defineCacheKeyGenerator?.(() => 'a'); } }] };`,
	);
	Assert.contains('OK (1 test', (await project.tester(['--no-handover'])).output);
});

test('only the file with an environment of its own is handed over', async () => {
	const { output } = await compareWithVitest(vitestVersions.at(-1), {
		'node_modules/vitest-environment-shop/package.json': '{ "type": "module", "main": "index.js" }',
		'node_modules/vitest-environment-shop/index.js':
			"export default { name: 'shop', viteEnvironment: 'ssr', setup(global) { global.shop = 1; return { teardown() {} }; } };",
		...holds,
		'b.test.js': `// @vitest-${'environment'} shop\n${file("test('is in a shop', () => expect(shop).toBe(1));")}`,
	});
	Assert.match('%A%1 file%a%the environment shop%A%', output);
});
