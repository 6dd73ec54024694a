/** @timeout 5m */
// Each runner has paths and variables in a form of its own, which shows on Windows.
import { join } from 'node:path';
import { Assert, Environment, test } from 'plain-tester';
import { isWindows } from '../../src/base/fs/paths.ts';
import { packages as jest } from '../dialects/jest/support.ts';
import { mocha, run as runMocha } from '../dialects/mocha/support.ts';
import { compare, projectWith, vitestVersions } from '../dialects/support.ts';
import { compareWithVitest, file } from '../dialects/vitest/support.ts';
import { createProject } from '../support/project.ts';

test('Vite, its plug-ins and the tests of Vitest get paths with forward slashes', async () => {
	const { tests } = await compareWithVitest(vitestVersions.at(-1), {
		'vitest.config.js': `import { fileURLToPath } from 'node:url';
			const at = (name) => new URL(name, import.meta.url);
			const plugin = {
				name: 'stamp',
				enforce: 'pre',
				resolveId: (id, importer) =>
					id === 'chosen' && importer.endsWith('/unit/a.test.js') ? fileURLToPath(at('src/cart.js')) : null,
				load: (id) => (id.endsWith('/src/loaded.js') ? 'export default "by the plug-in"' : null),
				transform: (code, id) => (id.endsWith('/src/build.js') ? code.replace('STAMP', 'v2') : null),
			};
			export default {
				plugins: [plugin],
				resolve: { alias: { '@': fileURLToPath(at('src')), '~shop': fileURLToPath(at('src/(shop)')), '~url': decodeURI(at('src').pathname) } },
				test: {
					css: { include: [/src\\/shown/] },
					resolveSnapshotPath: (path, extension) => path.replace('/unit/', '/stored/') + extension,
				},
			};`,
		'src/cart.js': 'export default [];',
		'src/build.js': "export default 'STAMP';",
		'src/loaded.js': "export default 'from the disk';",
		'src/shown.css': 'a{color:red}',
		'src/logo.png': '',
		'src/(shop)/tea.js': 'export default 1;',
		'src/(shop)/all.js': "export default Object.keys(import.meta.glob('./*.js'));",
		'unit/a.test.js': file(`import { join } from 'node:path';
			import cart from '../src/cart.js';
			const of = async (loading) => (await loading).default;
			test('a glob through an alias', () => {
				expect(Object.keys(import.meta.glob('@/b*.js'))).toEqual(['/src/build.js']);
				expect(Object.keys(import.meta.glob(['~shop/*.js', '!~shop/all.js']))).toEqual(['/src/(shop)/tea.js']);
			});
			test('a glob leaves out its own file', async () => expect(await of(import('~shop/all.js'))).toEqual(['./tea.js']));
			test('one module by any name', async () => {
				for (const each of [import('chosen'), import('@/cart'), import('~url/cart'), import('/src/cart.js')])
					expect(await of(each)).toBe(cart);
			});
			test('the hooks of a plug-in', async () => {
				expect(await of(import('../src/build.js'))).toBe('v2');
				expect(await of(import('../src/loaded.js'))).toBe('by the plug-in');
			});
			test('assets', async () => {
				expect(await of(import('../src/shown.css?inline'))).toContain('red');
				expect(await of(import('../src/logo.png'))).toBe('/src/logo.png');
			});
			test('its own path', ({ task }) => {
				for (const path of [expect.getState().testPath, task.file.filepath]) expect(path).toMatch(/^[^\\\\]+\\/unit\\/a.test.js$/);
				expect(import.meta.filename).toBe(join(process.cwd(), 'unit', 'a.test.js'));
				expect('tea').toMatchSnapshot();
			});`),
	});
	Assert.count(6, tests);
});

test('a glob that starts nowhere fails, as under Vite', async () => {
	const project = createProject({
		'a.test.js': file("test('none', () => expect(import.meta.glob('@/rules/*.js')).toEqual({}));"),
	});
	const { code, output } = await project.tester([]);
	Assert.contains('Invalid glob: "@/rules/*.js"', output);
	Assert.same(1, code);
});

test("Jest's patterns, mocks and variables", async () => {
	const config = { moduleNameMapper: { '^@/(.*)': '<rootDir>/src/$1' }, testPathIgnorePatterns: ['/unit/old/'] };
	const { tests } = await compare(
		jest,
		{
			'jest.config.json': JSON.stringify(config),
			'src/cart.js': 'module.exports = [];',
			'src/mail.js': "module.exports = 'real';",
			'src/__mocks__/mail.js': "module.exports = 'mock';",
			'unit/cart.test.js': `jest.mock('@/mail');
				test('a mock', () => expect(require('../src/mail')).toBe('mock'));
				test('one module by any name', () => expect(require('@/cart')).toBe(require('../src/cart')));
				test('a variable', () => {
					process.env.Tea = 'green';
					expect(process.env.TEA).toBe(${isWindows ? "'green'" : undefined});
					delete process.env.tea;
					expect(process.env.Tea).toBe(${isWindows ? undefined : "'green'"});
				});`,
			'unit/old/cart.test.js': "test('is ignored', () => {});",
			'cart.test.js': "test('is left out', () => {});",
		},
		{ args: [join('unit', 'cart')] },
	);
	Assert.equal(
		['a mock', 'a variable', 'one module by any name'].map((title) => `passed unit/cart.test.js > ${title}`),
		tests,
	);
});

test.each([
	'set "FLAVOR=green tea" && node_modules\\.bin\\mocha.cmd spec\\unit\\ --grep "%FLAVOR%" 2>nul',
	'set flavor=green^ tea&& node .\\node_modules\\mocha\\bin\\mocha.js "spec\\unit\\*.js" -g "%FLAVOR%"',
	`cross-env FLAVOR='green tea' mocha 'spec/unit/*.js' -g "$FLAVOR"`,
])('the test script on Windows: %s', async (script) => {
	if (!isWindows) Environment.skip('It is for the shell of Windows.');
	const { tests, output } = await runMocha({
		'package.json': JSON.stringify({ scripts: { test: script } }),
		'spec/unit/a.js': "it(process.env.FLAVOR, () => {}); it('black tea', () => { throw new Error('ran'); });",
	});
	Assert.equal(['passed spec/unit/a.js > green tea'], tests, output);
});

test('the settings of a job may be longer than a variable', async () => {
	const project = createProject({
		'vitest.config.js': "export default { test: { provide: { text: 'x'.repeat(200_000) } } };",
		'a.test.js': file("test('has them', () => expect(inject('text')).toHaveLength(200_000));"),
	});
	Assert.match('%A%OK (1 test, %a%)', (await project.tester(['--isolate', 'process'])).output);
});

test('the files that are handed over may be longer than a command line', async () => {
	const names = Array.from({ length: 200 }, (_, index) => `test/${'long'.repeat(35)}${index}.js`);
	const project = await projectWith(mocha, {
		'.mocharc.cjs': 'module.exports = { reporterOption: { at: new Date() } };',
		...Object.fromEntries(names.map((name) => [name, "it('runs', () => {});"])),
		'test/other.js': "it('is left out', () => { throw new Error('ran'); });",
	});
	const { output } = await project.tester(['test/long*.js']);
	Assert.contains('Mocha itself runs 200 files', output);
	Assert.contains('OK (200 tests', output);
});

test('compare starts Vitest itself with a path, and knows its files for ours', async () => {
	const project = await projectWith([`vitest@${vitestVersions.at(-1)}`], {
		'unit/a.test.js': file("test('runs', () => {});"),
		'b.test.js': file("test('is left out', () => expect(process.env.TESTER_THREAD).toBeDefined());"),
	});
	const { code, output } = await project.tester(['compare', join('unit', 'a.test.js')]);
	Assert.contains('They agree.', output);
	Assert.same(0, code);
});
