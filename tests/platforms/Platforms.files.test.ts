// Windows neither replaces a file that is open, nor removes a directory that a process works in.
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, Environment, tearDown, test } from 'plain-tester';
import { Tree } from '../../src/runner/watch/tree.ts';
import { createProject, script, skipOnWindows, skipUnderWine, until } from '../support/project.ts';

/** `hold` resolves once another process has the path open, or works in it. That process ends a second later. */
const holder = {
	'hold.js': `import { spawn } from 'node:child_process';
		import { once } from 'node:events';
		export async function hold(path, cwd) {
			const code = 'if (process.argv[1]) fs.openSync(process.argv[1]); console.log(); setTimeout(() => {}, 1000)';
			const child = spawn(process.execPath, ['-e', code, path], { cwd, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
			await once(child.stdout, 'data');
			child.stdout.destroy();
			child.unref();
		}`,
};

async function passes(files, args = []) {
	const project = createProject({ ...holder, ...files });
	const { code, output } = await project.tester(['--isolate', 'process', ...args]);
	Assert.same(0, code, output);
	return project;
}

test('snapshots are written while their files are open for a moment', async () => {
	const project = await passes({
		'a.test.js.snap': '# plain-tester snapshots, format 1\n',
		'a.test.js': script("import { hold } from './hold.js'; await hold('a.test.js.snap'); Assert.snapshot('tea');"),
		'b.test.js': `import { expect, test } from 'vitest'; import { hold } from './hold.js';
			test('inline', async () => { await hold('b.test.js'); expect('tea').toMatchInlineSnapshot(); });`,
	});
	Assert.contains("| 'tea'", project.read('a.test.js.snap'));
	Assert.contains('toMatchInlineSnapshot(`"tea"`)', project.read('b.test.js'));
});

test('a report is written although its file is locked for a moment', async () => {
	if (process.platform !== 'win32') Environment.skip('Only Windows has such locks.');
	// libuv's flag to share a file with nobody.
	const locks =
		"import fs from 'node:fs'; fs.openSync('out.tap', 0x10000000); console.log('locked'); setTimeout(() => {}, 3000);";
	const project = createProject({ 'out.tap': '', 'lock.js': locks, 'a.test.js': script('Assert.true(true);') });
	const locker = project.start(process.execPath, ['lock.js']);
	await locker.printed('locked');
	const { code, output } = await project.tester(['-o', 'tap:out.tap']);
	await locker.ended;
	Assert.same(0, code, output);
	Assert.contains('ok 1', project.read('out.tap'));
});

test('directories go although they are in use for a moment', async () => {
	const project = await passes({
		'out/deep/file.txt': '',
		'a.test.js': script(`import fs from 'node:fs'; import { hold } from './hold.js';
			await hold('file.txt', 'out/deep');
			Helpers.purge('out');
			fs.writeFileSync('temporary', Environment.tempDir());
			await hold('', Environment.tempDir());
			process.chdir(Environment.tempDir());
			Assert.true(true);`),
	});
	Assert.equal([], readdirSync(join(project.dir, 'out')));
	Assert.false(existsSync(project.read('temporary')));
});

test('a run leaves no temporary file, though it has killed a test', async () => {
	const project = createProject({ 'a.test.js': script("test('spins', () => { for (;;); });"), 'b.test.js': '' });
	const temp = join(project.dir, 'temp');
	mkdirSync(temp);
	const { output } = await project.tester(['-j', '1', '--timeout', '500'], { TMPDIR: temp, TEMP: temp });
	Assert.contains('FAILURES! (2 tests', output);
	Assert.equal([], readdirSync(temp));
});

test.each(['worker', 'process'])('a %s ends with as much of the exit code as the system keeps', async (way) => {
	const project = createProject({
		'a.test.js': script('process.exitCode = 256;', '@exitCode 0'),
		'b.test.js': script('Assert.true(true);'),
	});
	const { code, output } = await project.tester(['-j', '1', '--isolate', way]);
	Assert.same(process.platform === 'win32' ? 1 : 0, code, output);
});

test('on macOS, a lock does not depend on TMPDIR', async () => {
	skipOnWindows('It has no /tmp.');
	const project = createProject({
		'a.test.js': script(`import fs from 'node:fs';
			const locks = () => fs.readdirSync('/tmp').filter((name) => name.startsWith('plain-tester-lock-'));
			const before = locks();
			Object.defineProperty(process, 'platform', { value: 'darwin' });
			await Environment.lock(process.cwd());
			const made = locks().filter((name) => !before.includes(name));
			for (const name of made) fs.rmSync('/tmp/' + name);
			Assert.count(1, made);`),
	});
	const { code, output } = await project.node(['a.test.js'], { TMPDIR: project.dir });
	Assert.same(0, code, output);
});

test('one watcher serves a whole tree', async () => {
	skipUnderWine('Wine reports nothing from the directories inside.');
	const project = createProject({ 'src/deep/a.js': '', 'src/.hidden/b.js': '' });
	const watchers = () => process.getActiveResourcesInfo().filter((name) => name === 'FSEventWrap').length;
	const touched = new Set();
	const tree = new Tree({ touched: (path) => touched.add(path), failed: Assert.fail }, true);
	tearDown(() => tree.close());
	const at = (name) => join(project.dir, 'src', name);
	tree.add(at(''), 'tree');
	// On Linux, Node itself has one for each file.
	if (process.platform !== 'linux') Assert.same(1, watchers());

	const changesAfter = async (name, action) => {
		touched.clear();
		action();
		await until(() => touched.has(at(name)));
		return tree.inspect(at(name));
	};
	const write = (name) => () => project.write(`src/${name}`, 'new');
	write('.hidden/b.js')();
	Assert.equal([{ path: at('deep/a.js'), kind: 'edited' }], await changesAfter('deep/a.js', write('deep/a.js')));
	Assert.false(touched.has(at('.hidden/b.js')));
	Assert.equal([{ path: at('deep/new/c.js'), kind: 'added' }], await changesAfter('deep/new', write('deep/new/c.js')));
	const remove = () => rmSync(at('deep/a.js'));
	Assert.equal([{ path: at('deep/a.js'), kind: 'removed' }], await changesAfter('deep/a.js', remove));
});
