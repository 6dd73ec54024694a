/** An import leads to the file that TypeScript's own resolver names. */
import { join, relative } from 'node:path';
import { Assert, test } from 'plain-tester';
import { canLink, createProject, linkDirectory, root } from '../support/project.ts';

const json = JSON.stringify;
const sources = [
	...['both.ts', 'both.js', 'view.tsx', 'dotted.name.ts', 'folder.ts', 'folder/index.ts', 'own.ts', 'modern.mts'],
	...['button.ts', 'button.native.ts', 'plain.ts', 'deep/tax.ts', 'api.ts'],
].map((name) => `src/${name}`);
const others = [
	...['generated/schema.ts', 'dist/own.js', 'dist/deep/tax.js', 'second/late.ts', 'vendor/old.js'],
	...['packages/main/src/entry.ts', 'packages/typed/src/entry.ts', 'packages/typed/lib/entry.js'],
	...['packages/linked/src/index.ts', 'packages/linked/src/part.ts', 'packages/linked/dist/index.js'],
	...['node_modules/hosting/index.js', 'node_modules/dual/esm.mjs', 'node_modules/dual/cjs.cjs'],
];
const specifiers = [
	...['./both.js', './both', './view.js', './view', './dotted.name', './folder', './folder/', './modern.mjs'],
	...['./button', './plain', './schema', '../packages/main', '@/deep/tax', '@/late', '@/api.js', '@pkg/main'],
	...['@pkg/typed', 'old', 'hosting', 'dual', '#own', '#deep/tax', 'shop/own'],
	...(canLink ? ['linked', 'linked/part'] : []),
];

test.each(['module', 'commonjs'])('in a %s package', async (type) => {
	const isModule = (path) => /\.mjs|ts/.test(path) || (type === 'module' && !/node_modules|packages/.test(path));
	const naming = (path) => [path, `${isModule(path) ? 'export const file' : 'exports.file'} = '${path}';`];
	const { dir, node, tester, read } = createProject({
		...Object.fromEntries([...sources, ...others].map(naming)),
		'package.json': json({ name: 'shop', type, imports: { '#*': './dist/*.js' }, exports: { './*': './dist/*.js' } }),
		'tsconfig.json': json({
			compilerOptions: {
				module: type === 'module' ? 'esnext' : 'commonjs',
				moduleResolution: 'bundler',
				rootDir: 'src',
				outDir: 'dist',
				jsx: 'preserve',
				rootDirs: ['src', 'generated'],
				moduleSuffixes: ['.native', ''],
				customConditions: ['source'],
				paths: { '@/*': ['./src/*', './second/*'], '@pkg/*': ['./packages/*'], old: ['./vendor/old'], '*': ['./*'] },
			},
			files: ['src/a.test.ts'],
		}),
		'hosting.json': '{}',
		'packages/main/package.json': json({ main: 'src/entry.ts' }),
		'packages/typed/package.json': json({ main: 'lib/entry.js', types: 'src/entry.ts' }),
		'packages/linked/package.json': json({
			exports: { '.': { source: './src/index.ts', default: './dist/index.js' }, './*': { source: './src/*.js' } },
		}),
		'node_modules/dual/package.json': json({ exports: { import: './esm.mjs', require: './cjs.cjs' } }),
		'src/a.test.ts': `import { Assert } from 'plain-tester'; import { writeFileSync } from 'node:fs';
			${specifiers.map((name, index) => `import { file as file${index} } from '${name}';`).join('\n')}
			writeFileSync('found.json', JSON.stringify({ ${specifiers.map((name, index) => `'${name}': file${index}`)} }));
			Assert.true(true);`,
	});
	if (canLink) linkDirectory(join(dir, 'packages/linked'), join(dir, 'node_modules/linked'));
	const { output } = await node([
		join(root, 'node_modules/typescript/bin/tsc'),
		'--listFilesOnly',
		'--traceResolution',
	]);
	const answers = output.matchAll(/^=+ Module name '(.*?)' was successfully resolved to '(.*?)'/gm);
	const expected = Object.fromEntries(
		[...answers]
			.filter(([, name]) => specifiers.includes(name))
			.map(([, name, path]) => [name, relative(dir, path).replaceAll('\\', '/')]),
	);
	const found = async (run) => {
		const { code, output } = await run;
		Assert.same(0, code, output);
		return JSON.parse(read('found.json'));
	};
	Assert.equal(expected, await found(node(['--import', 'plain-tester/register', 'src/a.test.ts'])));
	Assert.equal(expected, await found(tester(['src/a.test.ts'])));
});
