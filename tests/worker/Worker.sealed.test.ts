/**
 * TypeScript that becomes CommonJS gets a shorter audit and a short cut past Node's require, which no file can tell.
 */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { createProject } from '../support/project.ts';

const modules = {
	'package.json': '{"type":"commonjs"}',
	'count.ts': 'let count: number = 0; export const next = () => ++count;',
	'index.ts': "export * from './count'; export { ring } from './ring-a';",
	'ring-a.ts': "import { other } from './ring-b'; export const ring: unknown = other;",
	'ring-b.ts': "import { ring } from './ring-a'; export const other = [ring];",
	'moody.ts': "import './count'; if ('fails' in globalThis) throw new Error('moody'); export const mood = 'fine';",
	'later.ts': "export const later = () => import('./moody');",
	'tsconfig.json': '{ "compilerOptions": { "module": "commonjs" } }',
	'loader.ts': `const own = (modules) => modules.filter(({ filename }) => filename.endsWith('.ts'));
		export const Module = module.constructor;
		export const describe = () => own(Object.values(require.cache)).map(({ id, loaded, path, paths, parent, children }) =>
			[id, loaded, path, paths, parent?.id, own(children).map(({ id }) => id)]);`,
	'spoil.ts': "export {}; for (const { paths } of Object.values(require.cache)) paths?.push('left');",
	'hook.ts': `const { _load } = (module as any).constructor; export const seen: string[] = [];
		(module as any).constructor._load = (request, ...rest) => (seen.push(request), _load(request, ...rest));`,
};

const plain = `import { next, ring } from './index'; import './moody'; import './later';
	Assert.same(1, next()); Assert.equal([undefined], ring);`;
const clean = `import './index'; import { describe, Module } from './loader';
	Assert.undefined(Module.left); console.log(JSON.stringify(describe()));`;
const waysToModule = ['module', 'require.main', 'arguments[2]', "eval('mod' + 'ule')", 'm\\u006fdule'];

/** Each group runs after a file from which the worker learns the short cuts. */
const groups = [
	[clean],
	...waysToModule.map((way) => [`${way}.constructor.left = 1; Assert.true(true);`, clean]),
	["import './index'; import './spoil'; Assert.true(true);", clean],
	[
		`import { seen } from './hook'; import './index';
		Assert.equal(['./index', './count', './ring-a', './ring-b', './ring-a'], seen);`,
	],
	["Mock.module('./count', { next: () => 7 }); import('./index').then(({ next }) => Assert.same(7, next()));"],
	[
		`import { later } from './later';
		globalThis.fails = true;
		later().catch(() => delete globalThis.fails && later()).then(({ mood }) => Assert.same('fine', mood));`,
	],
];
// A slow machine may make the worker forget between two files, so each group gets a second chance.
const files = [...groups, ...groups].flatMap((group) => [plain, ...group]);

test('each file sees what a process of its own would show', async () => {
	const sources = files.map((source, index) => [
		`${String(index).padStart(2, '0')}.test.ts`,
		`import { Assert, Mock } from 'plain-tester'; ${source}`,
	]);
	const project = createProject({ ...modules, ...Object.fromEntries(sources) });
	const run = async (isolate) => {
		// It would change the order.
		rmSync(join(project.dir, 'node_modules/.cache/plain-tester/records.json'), { force: true });
		const { code, stdout } = await project.tester(['-j', '1', '-o', 'json', '--isolate', isolate]);
		Assert.same(0, code, stdout);
		return JSON.parse(stdout).results.map(({ file, output, retired }) => [file, output, retired]);
	};
	const expected = await run('process');
	for (const round of ['cold', 'warm']) Assert.equal(expected, await run('worker'), round);
});
