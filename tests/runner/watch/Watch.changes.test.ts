import { mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { createProject, linkDirectory, script } from '../../support/project.ts';
import { passing, watch } from './watching.ts';

const expectsOne = (specifier) => script(`import one from '${specifier}'; Assert.same(1, one);`);

for (const isolate of ['worker', 'process']) {
	test(`only the tests that import a file rerun, with --isolate ${isolate}`, async () => {
		const { first, save } = await watch(
			{
				'src/leaf.ts': 'export default 1;',
				'src/middle.ts': "export { default } from './leaf';",
				'old.cjs': "module.exports = require('./data.json');",
				'data.json': '1',
				'computed.test.ts': script("const name = 'leaf'; Assert.same(1, (await import(`./src/${name}.ts`)).default);"),
				'json.test.js': expectsOne('./old.cjs'),
				'static.test.ts': expectsOne('./src/middle.ts'),
			},
			['--isolate', isolate],
		);
		Assert.same('computed json static', first);
		Assert.same('computed! static!', await save('src/leaf.ts', 'export default 2;'));
		Assert.same('json!', await save('data.json', '2'));
		Assert.same('static', await save('src/middle.ts', 'export default 1;'));
		Assert.same('computed', await save('src/leaf.ts', 'export default 1;'));
	});
}

test('the worker stays warm', async () => {
	const printsPid = (mark) => script(`test('${mark} ' + process.pid + '.', () => Assert.true(true));`);
	const { save, seen } = await watch({ 'a.test.js': printsPid('first') });
	await save('a.test.js', printsPid('second'));
	Assert.contains(`second ${/first (\d+)\./.exec(seen.stdout)[1]}.`, seen.stdout);
});

test('tests and directories come, move and go', async () => {
	const { save, after, remove, press, settle, dir } = await watch({ 'a.test.js': passing() });
	Assert.same('b', await save('b.test.js', passing()));
	Assert.same('new/deep/c', await save('new/deep/c.test.js', passing()));
	Assert.same('moved/deep/c', await after(() => renameSync(join(dir, 'new'), join(dir, 'moved'))));
	Assert.same('moved/deep/c!', await save('moved/deep/c.test.js', script('Assert.true(false);')));
	remove('moved');
	remove('b.test.js');
	Assert.same(5, await settle());
	Assert.same('a', await press('a'));
	Assert.same('moved/deep/c', await save('moved/deep/c.test.js', passing()));
});

test("editors' ways of saving, and their litter", async () => {
	const { after, write, remove, settle, dir } = await watch({
		'one.js': 'export default 1;',
		'a.test.js': expectsOne('./one.js'),
		'reader.test.js': passing("import 'node:fs';"),
	});
	const rename = (from, to) => renameSync(join(dir, from), join(dir, to));
	const overRename = (value) => () => {
		write('one.js___jb_tmp___', `export default ${value};`);
		rename('one.js___jb_tmp___', 'one.js');
	};
	Assert.same('a!', await after(overRename(2)));
	Assert.same('a', await after(overRename(1)));
	const overBackup = () => {
		rename('one.js', 'one.js~');
		write('one.js', 'export default 3;');
		remove('one.js~');
	};
	Assert.same('a!', await after(overBackup));
	for (const path of ['.one.js.swp', '#one.js#', 'server.log', 'node_modules/x/a.test.js', '.git/index'])
		write(path, 'x');
	Assert.same(4, await settle());
});

test('syntax errors, crashes and imports that are yet to be written', async () => {
	const { first, save } = await watch({
		'broken.ts': 'export default = ;',
		'a.test.ts': expectsOne('./broken.ts'),
		'b.test.js': passing(),
	});
	Assert.same('a! b', first);
	Assert.same('a!', await save('broken.ts', "export { default } from './lib/later.ts';"));
	Assert.same('a!', await save('lib/later.ts', "process.kill(process.pid, 'SIGKILL'); export default 1;"));
	Assert.same('a', await save('lib/later.ts', 'export default 1;'));
	Assert.same('b', await save('b.test.js', passing('// edited')));
});

test('a file that appears where an import would find it first, or was optional', async () => {
	const { save } = await watch({
		'cart/index.ts': 'export default 1;',
		'a.test.ts': expectsOne('./cart'),
		'b.test.js': script("Assert.null(await import('./extra.js').catch(() => null));"),
	});
	Assert.same('a!', await save('cart.ts', 'export default 2;'));
	Assert.same('b!', await save('extra.js', ''));
});

test('data providers, expected output, snapshots and fixtures', async () => {
	const { save, read, settle } = await watch({
		'sets.json': '[1]',
		'expected.txt': 'hello',
		'fixtures/word.txt': 'one',
		'data.test.js': script('Assert.same(1, Environment.loadData());', '@dataProvider sets.json'),
		'fixture.test.js': script("Assert.matchFile('fixtures/word.txt', 'one');"),
		'output.test.js': script("console.log('hello');", '@outputMatchFile expected.txt'),
		'snapshot.test.js': script("Assert.snapshot('stored');"),
	});
	Assert.same(1, await settle());
	Assert.same('fixture!', await save('fixtures/word.txt', 'two'));
	Assert.same('fixture', await save('fixtures/word.txt', 'one'));
	Assert.same('data data!', await save('sets.json', '[1, 2]'));
	Assert.same('output!', await save('expected.txt', 'bye'));
	Assert.same(
		'snapshot!',
		await save('snapshot.test.js.snap', read('snapshot.test.js.snap').replace('stored', 'other')),
	);
});

test('what a data provider or a started program imports', async () => {
	const { save } = await watch({
		'one.js': 'export default 1;',
		'sets.js': "import one from './one.js'; export default Array(one).fill(0);",
		'program.js': "import one from './one.js'; process.exitCode = one;",
		'data.test.js': passing('', '@dataProvider sets.js'),
		'imports.test.js': expectsOne('./one.js'),
		'starts.test.js': script(
			"import { spawnSync } from 'node:child_process'; Assert.same(1, spawnSync(process.execPath, ['program.js']).status);",
		),
	});
	Assert.same('data data imports! starts!', await save('one.js', 'export default 2;'));
});

test('a linked package outside the working directory, also when it is built anew', async () => {
	const library = createProject({
		'package.json': '{"type":"module","main":"out/main.js"}',
		'out/main.js': 'export default 1;',
	});
	const project = createProject({ 'a.test.js': expectsOne('library'), 'b.test.js': passing() });
	linkDirectory(library.dir, join(project.dir, 'node_modules', 'library'));
	const { after } = await watch(project);
	Assert.same('a!', await after(() => library.write('out/main.js', 'export default 2;')));
	Assert.same('a!', await after(() => renameSync(join(library.dir, 'out'), join(library.dir, 'old'))));
	Assert.same('a', await after(() => library.write('out/main.js', 'export default 1;')));
	Assert.same('a!', await after(() => library.write('out/main.js', 'export default 3;')));
});

test('--watch PATH reruns everything, and any other unused file nothing', async () => {
	const project = createProject({ 'a.test.js': passing(), 'b.test.js': passing() });
	mkdirSync(join(project.dir, '.templates'));
	const { save, write, settle } = await watch(project, ['--watch=.templates']);
	write('README.md', 'Hello');
	Assert.same(1, await settle());
	Assert.same('a b', await save('.templates/mail/page.html', 'x'));
});

test('a change to tsconfig.json reaches the warm workers', async () => {
	const paths = (file) => JSON.stringify({ compilerOptions: { paths: { value: [file] } } });
	const { save } = await watch({
		'tsconfig.json': paths('./one.ts'),
		'one.ts': 'export default 1;',
		'two.ts': 'export default 2;',
		'a.test.ts': expectsOne('value'),
		'b.test.js': passing(),
	});
	Assert.same('a! b', await save('tsconfig.json', paths('./two.ts')));
});

test('after --failed, a change reaches the files that have not run yet', async () => {
	const project = createProject({
		'one.js': 'export default 1;',
		'a.test.js': expectsOne('./one.js'),
		'b.test.js': script('Assert.true(false);'),
		'c.test.js': passing(),
	});
	await project.tester([]);
	const { first, save } = await watch(project, ['--failed']);
	Assert.same('b!', first);
	Assert.same('a!', await save('one.js', 'export default 2;'));
});
