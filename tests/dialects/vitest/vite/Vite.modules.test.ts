import { Assert, test } from 'plain-tester';
import { watch } from '../../../runner/watch/watching.ts';
import { compare, projectWith, vitestVersions } from '../../support.ts';
import { compareWithVitest } from '../support.ts';
import * as projects from './projects.ts';

const packages = [`vitest@${vitestVersions.at(-1)}`];

for (const [name, files] of Object.entries(projects)) {
	test(`modules run as under Vitest: ${name}`, async () => {
		const isolations = /conditions|plugins|packages/.test(name) ? ['worker', 'process'] : ['worker'];
		const { failed, output } = await compare(packages, files, { isolations });
		Assert.false(failed, output);
	});
}

test('a cached result of a plug-in ends with a file that it has read', async () => {
	const project = await projectWith(packages, projects.plugins);
	for (const word of ['first', 'second']) {
		project.write('word.txt', word);
		Assert.contains('OK (3 tests', (await project.tester(['plugins.test.ts'])).output);
	}
});

test('so does one that rests on a file which the plug-in has read in silence, and remembers', async () => {
	const project = await projectWith(packages, {
		'vitest.config.js': `import { readFileSync } from 'node:fs';
			let word;
			export default { plugins: [{ name: 'words', transform(code, id) {
				if (id.endsWith('.word')) return 'export default ' + (word ??= JSON.stringify(readFileSync('word.txt', 'utf8')));
			} }] };`,
		'a.word': '',
		'b.word': '',
		'a.test.ts': `import { test } from 'vitest';\nimport a from './a.word';\nimport b from './b.word';\ntest(a + ' ' + b, () => {});`,
	});
	project.write('word.txt', 'first');
	const { save, seen } = await watch(project);
	Assert.contains('first first', seen.stdout);
	await save('word.txt', 'second');
	Assert.contains('second second', seen.stdout);
});

test('a plug-in that throws is named, with its module', async () => {
	const project = await projectWith(packages, {
		'vitest.config.js': `export default { plugins: [{ name: 'strict', transform(code, id) { if (id.endsWith('menu.ts')) throw new Error('no tea'); } }] };`,
		'menu.ts': '',
		'a.test.ts': `import 'vitest';\nimport './menu';`,
	});
	const { code, output } = await project.tester([]);
	Assert.same(1, code);
	Assert.match('%A%The plug-in strict failed on %a%menu.ts: no tea%A%', output);
});

const withJsdom = [...packages, 'jsdom@26.1.0'];
const inJsdom = (pool) => `export default { test: { pool: '${pool}', globals: true, environment: 'jsdom' } };`;

test('a test shares jsdom with the page', async () => {
	const { failed, output } = await compare(withJsdom, {
		'vitest.config.js': inJsdom('forks'),
		'a.test.js': `import { JSDOM } from 'jsdom';
			test('takes its window', () => void new MouseEvent('click', { view: new JSDOM().window }));`,
	});
	Assert.false(failed, output);
});

test('under a DOM, an asset has an address on the server, and a vm pool lets a package import styles', async () => {
	const { failed, output } = await compare(withJsdom, {
		'vitest.config.js': inJsdom('vmThreads'),
		'src/cup.png': 'x',
		'src/urls.ts': `const name = 'cup';
			export default [new URL('./cup.png', import.meta.url), new URL(\`./\${name}.png\`, import.meta.url,), new URL(name, import.meta.url)];`,
		'src/node_modules/grid/package.json': '{ "type": "module", "main": "index.js" }',
		'src/node_modules/grid/index.js': "import './grid.css';\nexport const columns = 12;",
		'src/node_modules/grid/grid.css': 'td { color: red }',
		'src/a.test.js': `import { columns } from 'grid';
			import urls from './urls';
			test('loads', () => expect(columns).toBe(12));
			test('has a window that jsdom takes', () => void new MouseEvent('click', { view: window }));
			test('links', () => {
				expect(urls.slice(0, 2).map(String)).toEqual(['http://localhost:3000/src/cup.png', 'file:///src/cup.png']);
				expect(urls[2].protocol).toBe('file:');
			});`,
	});
	Assert.false(failed, output);
});

test('the stand-in for vite-tsconfig-paths serves the files that the plug-in does', async () => {
	const source = (title) => `import { test } from 'vitest';
		test('${title}', async () => { const name = '~/one'; await import(name); });`;
	const paths = (directory, more, options) =>
		JSON.stringify({ compilerOptions: { paths: { '~/*': [`${directory}/*`] }, ...options }, ...more });
	await compareWithVitest(
		vitestVersions.at(-1),
		{
			'vitest.config.js': "import paths from 'vite-tsconfig-paths';\nexport default { plugins: [paths()] };",
			'tsconfig.json': paths('./src', { include: ['src', 'inner/above.test.ts'] }),
			'src/one.ts': '',
			'src/a.test.ts': source('is included'),
			'src/b.test.js': source('is JavaScript, and fails'),
			'outside.test.ts': source('is not included, and fails'),
			'inner/tsconfig.json': '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
			'inner/tsconfig.app.json': paths('../src', { include: ['app'] }),
			'inner/app/a.test.ts': source('is in a reference'),
			'inner/above.test.ts': source('is included from above'),
			'scripts/jsconfig.json': paths('../src'),
			'scripts/a.test.js': source('has a jsconfig.json'),
		},
		{ more: ['vite-tsconfig-paths@6.1.1'] },
	);
});
