import { execFileSync } from 'node:child_process';
import { Assert, test } from 'plain-tester';
import { createProject } from '../../support/project.ts';
import { compare, projectWith, vitestVersions } from '../support.ts';
import { projects, spec } from './config-projects.ts';

const passing = spec("test('passes', () => expect(1).toBe(1));");
const config = (test, more = '') => ({ 'vitest.config.js': `export default { test: ${test}, ${more} };` });

for (const [name, { files, tests, output = /./, versions = [3, 4, 5], env }] of Object.entries(projects)) {
	const version = vitestVersions.findLast((each) => versions.includes(Number.parseInt(each, 10)));
	if (!version) continue;
	test(name, async () => {
		const run = await compare([`vitest@${version}`], files, { env });
		Assert.contains(`OK (${tests} test`, run.output);
		Assert.match(output, run.output);
	});
}

for (const version of vitestVersions) {
	test(`a config reads as resolveConfig of Vitest ${version} reads it`, async () => {
		const keys = `testTimeout hookTimeout maxConcurrency allowOnly clearMocks restoreMocks unstubEnvs globals name retry
			fakeTimers.loopLimit fakeTimers.toFake sequence.hooks sequence.seed chaiConfig.truncateThreshold snapshotSerializers`;
		const print = (config) => `console.log('<' + JSON.stringify(Object.fromEntries(${JSON.stringify(keys.split(/\s+/))}
			.map((key) => [key, key.split('.').reduce((value, part) => value?.[part], ${config}) || null]))) + '>');`;
		const project = await projectWith([`vitest@${version}`], {
			'base.ts': `export default { test: { hookTimeout: 7, fakeTimers: { toFake: ['Date'] }, sequence: { hooks: 'list' } } };`,
			'vitest.config.ts': `import { defineConfig, mergeConfig } from 'vitest/config';
				import base from './base';
				const late = { name: 'late', enforce: 'post', config: () => ({ test: { retry: 2, fakeTimers: { toFake: ['setInterval'] } } }) };
				const early = { name: 'early', enforce: 'pre', config(given) { given.test.retry = 1; given.test.unstubEnvs = true; } };
				const forBuild = { name: 'build', apply: 'build', config: () => ({ test: { restoreMocks: true } }) };
				export default defineConfig(({ mode }) => mergeConfig(base, { plugins: [late, [Promise.resolve(early), false], forBuild], test: {
					name: { label: mode }, globals: true, fakeTimers: { toFake: ['setTimeout'] }, sequence: { seed: 5 },
					chaiConfig: { truncateThreshold: 9 }, snapshotSerializers: ['./serializer.js'] } }));`,
			'serializer.js': 'export default { test: () => false, print: String };',
			'a.test.js': `test('prints', () => { ${print('__vitest_worker__.config')} });`,
			'theirs.js': `import { resolveConfig } from 'vitest/node';
				const resolved = await resolveConfig();
				${print('resolved.vitestConfig ?? resolved.test')}`,
		});
		const printed = ({ output }) => JSON.parse(/<(.*)>/.exec(output)?.[1] ?? Assert.fail(output));
		const theirs = printed(await project.node(['theirs.js'], { CI: '' }));
		Assert.same(2, theirs.retry);
		Assert.equal(theirs, printed(await project.tester(['a.test.js'])));
	});
}

test('--changed follows an import to where the test is led', async () => {
	const project = createProject({
		...config('{}', "resolve: { extensions: ['.web.js', '.js'], alias: { '~': import.meta.dirname } }"),
		'.gitignore': 'node_modules',
		'a.js': 'export default 1;',
		'a.web.js': 'export default 1;',
		'a.test.js': spec("import a from '~/a';\ntest('is one', () => expect(a).toBe(1));"),
		'b.test.js': passing,
	});
	const git = 'git init -q && git add . && git -c user.name=a -c user.email=a@example.com commit -qm first';
	execFileSync('sh', ['-c', git], { cwd: project.dir });
	project.write('a.web.js', 'export default 2;');
	const { code, output } = await project.tester(['--changed']);
	Assert.contains('(1 test, 1 failure', output);
	Assert.same(1, code);
});

test("a global set-up imports what a test can, through the project's aliases and plug-ins", async () => {
	const plugin = `{ name: 'menu', resolveId: (id) => (id === 'virtual:menu' ? '\\0menu' : null),
		load: (id) => (id === '\\0menu' ? 'export default "tea"' : null) }`;
	const { failed, output } = await compare([`vitest@${vitestVersions.at(-1)}`], {
		...config("{ globalSetup: 'start.ts', alias: { '@db': import.meta.dirname + '/db' } }", `plugins: [${plugin}]`),
		'db/schema.sql': 'create',
		'start.ts': `import schema from '@db/schema.sql?raw';
			import menu from 'virtual:menu';
			const found = Object.keys(import.meta.glob('./db/*.sql'));
			export default ({ provide }) => provide('all', [schema, menu, ...found]);`,
		'a.test.js': `import { expect, inject, test } from 'vitest';
			test('is provided', () => expect(inject('all')).toEqual(['create', 'tea', './db/schema.sql']));`,
	});
	Assert.false(failed, output);
});

test('a faulty config is one line that names the file, and the line where that is known', async () => {
	const faults = [
		["interface A {\n\ta: 1\n}\nthrow new Error('no url');", 'vitest.config.ts:4: no url'],
		['export default {\n\ta: 1\n\tb: 2 };', 'vitest.config.ts:3: %a%'],
		[
			"import x from 'absent';\nexport default x;",
			"vitest.config.ts:1: Cannot find 'absent', which vitest.config.ts imports.",
		],
		['export const test = {};', 'vitest.config.ts: its default export must be a config%a%'],
		['export default new Promise(() => {});', 'vitest.config.ts: It waits for a promise that can never settle.'],
		["export default { test: { projects: ['gone'] } };", 'vitest.config.ts: the project gone does not exist.'],
		[
			"export default { test: { projects: [{ test: { name: 'a' } }, { test: { name: 'a' } }] } };",
			"%a%two projects are named 'a'%a%",
		],
		['export default { test: { include: 5 } };', 'vitest.config.ts: "test.include" must be a list of texts.'],
		[
			"export default { plugins: [{ name: 'p', config() { throw new Error('no key'); } }] };",
			'vitest.config.ts:1: no key',
		],
	];
	for (const [source, message] of faults) {
		const { code, output } = await createProject({ 'vitest.config.ts': source, 'a.test.js': passing }).tester([]);
		Assert.match(`tester: ${message}`, output);
		Assert.same(2, code);
	}
});

test('a project in browser mode can be left out', async () => {
	const list = "[{ test: { name: 'unit' } }, { test: { name: 'web', browser: { enabled: true } } }]";
	const { tester } = createProject({ ...config(`{ projects: ${list} }`), 'a.test.js': passing });
	Assert.contains('browser mode', (await tester(['--no-handover'])).output);
	Assert.contains('OK (1 test', (await tester(['--project', '!web'])).output);
});

test('a global set-up that fails runs no test, and those before it are torn down', async () => {
	const { code, output } = await createProject({
		...config("{ globalSetup: ['one.js', 'two.ts'] }"),
		'one.js': "export default () => () => console.log('torn down');",
		'two.ts': "type A = 1;\n\nexport function setup() {\n\tthrow new Error('no database');\n}",
		'a.test.js': passing,
	}).tester([]);
	Assert.match('torn down%A%no test was run%a%no database%A%two.ts:4:%A%', output);
	Assert.same(1, code);
});

test('groups of projects run in order, and the files of a serial one never overlap', async () => {
	const logs = (name) =>
		spec(`import fs from 'node:fs';
			test('logs', async () => { fs.appendFileSync('log', '(${name}'); await new Promise((done) => setTimeout(done, 50)); fs.appendFileSync('log', ')'); });`);
	const project = createProject({
		...config(`{ projects: [
			{ test: { include: ['a*'], sequence: { groupOrder: 1 } } }, { test: { include: ['b*'], fileParallelism: false } }] }`),
		'a.test.js': logs('a'),
		'b1.test.js': logs('b'),
		'b2.test.js': logs('b'),
	});
	await project.tester(['-j', '3']);
	Assert.same('(b)(b)(a)', project.read('log'));
});

test("a script's flags work, or name ours", async () => {
	const { tester, read } = createProject({
		...config('{}'),
		'.env.staging': 'VITE_WHERE=staging',
		'cart.test.js': spec(`test('where', () => expect(import.meta.env.VITE_WHERE).toBe('staging'));
			test('limit', ({ task }) => expect(task.timeout).toBe(77_000));`),
		'other.test.js': spec("test('fails', () => expect(1).toBe(2));"),
	});
	const line =
		'run CART --mode staging --test-timeout=77000 --no-cache --silent --watch=false --maxWorkers 50% --bail 1';
	const { output } = await tester(`${line} --reporter=default --reporter junit --outputFile.junit=out.xml`.split(' '));
	Assert.match('Dialect vitest, with vitest.config.js\n%A?%OK (2 tests%a%', output);
	Assert.contains('name="limit"', read('out.xml'));
	Assert.contains(
		'other.test.js:2 --mode=x --globals\n',
		(await tester('other --mode x --reporter=dot --globals'.split(' '))).output,
	);
	Assert.same(0, (await tester(['run', 'absent', '--passWithNoTests'])).code);
	for (const [flag, remedy] of [
		['--merge-reports', 'tester merge'],
		['--testTimout=1', '--testTimeout'],
		['--testTimeout=x', 'a number'],
	]) {
		const { code, output } = await tester([flag]);
		Assert.contains(remedy, output);
		Assert.same(2, code);
	}
});

test('-t is a regular expression too, with or without marks between titles', async () => {
	const source = `import { describe, test } from 'vitest';
		describe('cart', () => { for (const title of ['adds', 'adds tax', 'removes (all']) test(title, () => {}); });`;
	const { tester } = createProject({ 'a.test.js': source });
	const titles = async (filter) =>
		(await tester(['-o', 'console-lines', '-t', filter])).output.match(/(?<=cart > ).*/g);
	Assert.equal(['adds'], await titles('^cart adds$'));
	Assert.equal(['adds tax', 'removes (all'], await titles('tax|> rem'));
	Assert.equal(['removes (all'], await titles('(all'));
});

test('an .env file reads alike however it was saved', async () => {
	const text = 'VITE_A=1\nVITE_B=café\n';
	const source = spec(
		"test('reads', () => expect([import.meta.env.VITE_A, import.meta.env.VITE_B]).toEqual(['1', 'café']));",
	);
	for (const saved of [`\ufeff${text}`, text.replaceAll('\n', '\r'), Buffer.from(`\ufeff${text}`, 'utf16le')]) {
		Assert.contains('OK (1 test', (await createProject({ '.env': saved, 'a.test.js': source }).tester([])).output);
	}
});

test('coverage that finds no source fails nothing, as in Vitest', async () => {
	const { tester } = createProject({
		...config("{ coverage: { enabled: true, reporter: 'text' } }"),
		'a.test.js': passing,
	});
	Assert.match('%A%no source file was measured%A%OK (1 test%a%', (await tester([])).output);
	Assert.notContains('Coverage', (await tester(['--no-coverage'])).output);
});

test('coverage takes its sources, reports and thresholds from the config', async () => {
	const thresholds = "{ lines: 50, branches: 60, 'src/idle.js': { functions: 1 } }";
	const { tester, read } = createProject({
		...config(
			`{ coverage: { include: ['src/**', 'lib/**'], exclude: ['src/old.js'], reporter: ['text', 'lcov'], thresholds: ${thresholds} } }`,
		),
		'src/sign.js': "export const sign = (n) => (n < 0 ? '-' : '+');",
		'src/idle.js': 'export const idle = () => 1;',
		'src/old.js': 'export const old = () => 1;',
		'a.test.js': spec("import { sign } from './src/sign';\ntest('sign', () => expect(sign(1)).toBe('+'));"),
	});
	Assert.same(0, (await tester([])).code);
	const { code, output } = await tester(['--coverage', 'a.test.js']);
	Assert.equal(
		[
			"Coverage is 50.0% of branches (1 of 2), and the config's threshold wants 60%.",
			"Coverage of src/idle.js is 0.0% of functions (0 of 1), and the config's threshold wants 1%.",
		],
		output.match(/Coverage .*threshold.*/g),
	);
	Assert.same(1, code);
	Assert.equal(['SF:src/idle.js', 'SF:src/sign.js'], read('coverage/lcov.info').match(/^SF:.*/gm));
});
