// Whatever purge must refuse is a stand-in inside a scratch project, so that a broken guard can harm nothing.
import { existsSync, readdirSync } from 'node:fs';
import { join, posix, win32 } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Assert, Helpers, test } from 'plain-tester';
import { findObjection } from '../../src/helpers/helpers.ts';
import { createProject, linkDirectory, script } from '../support/project.ts';

test('empties or creates a directory, and follows no link', () => {
	const { dir, read } = createProject({ 'out/.hidden': '', 'out/a/b/c': '', 'kept/file': 'kept' });
	for (const [target, link] of [
		['kept', 'out/link'],
		['kept', 'out/a/link'],
		['nowhere', 'out/dangling'],
		['kept', 'link'],
	]) {
		linkDirectory(join(dir, target), join(dir, link));
	}
	Helpers.purge(join(dir, 'out'));
	Helpers.purge(pathToFileURL(join(dir, 'new/inner')));
	Assert.equal([[], []], [readdirSync(join(dir, 'out')), readdirSync(join(dir, 'new/inner'))]);
	for (const link of ['link', 'link/', 'link/.'])
		Assert.exception(() => Helpers.purge(`${dir}/${link}`), Error, '%a%is a link%a%');
	Assert.exception(() => Helpers.purge(join(dir, 'kept/file')), Error, '%a%not a directory%a%');
	Assert.same('kept', read('kept/file'));
});

test('refuses the home, working and temporary directories, and what holds them', async () => {
	const kept = ['users/ann/file', 'work/app/file', 'work/other/file', 'temp/file'];
	const project = createProject({
		...Object.fromEntries(kept.map((path) => [path, ''])),
		'start.js': "process.chdir('work/app'); await import('./purge.js');",
		'purge.js': script(`
			const refuses = (path, reason) => Assert.exception(() => Helpers.purge(path), Error, '%a%' + reason + '%a%');
			for (const path of ['', ' ', undefined]) refuses(path, 'needs the path');
			for (const path of ['.', './', 'missing/..', '../app']) refuses(path, 'is the working directory');
			refuses('..', 'holds the working directory');
			refuses('../../users/ann/', 'is the home directory');
			refuses('../../alias/ann', 'is the home directory');
			refuses('../../users', 'holds the home directory');
			refuses('../../temp', 'temporary directory');
			process.chdir('../other');
			refuses('../app', 'started in');`),
	});
	linkDirectory(join(project.dir, 'users'), join(project.dir, 'alias'));
	const [home, temp] = [join(project.dir, 'alias/ann'), join(project.dir, 'temp')];
	const { code, output } = await project.node(['start.js'], {
		HOME: home,
		USERPROFILE: home,
		TMPDIR: temp,
		TEMP: temp,
	});
	Assert.same(0, code, output);
	Assert.equal(
		kept,
		kept.filter((path) => existsSync(join(project.dir, path))),
	);
});

test('the guard, which deletes nothing, knows roots and Windows paths', () => {
	Assert.same('it is the root directory', findObjection('/', [], posix));
	for (const root of ['D:\\', '\\\\server\\share\\'])
		Assert.same('it is the root directory', findObjection(root, [], win32));
	Assert.same('it holds the home', findObjection('c:\\users', [['home', 'C:\\Users\\Ann']], win32));
	Assert.undefined(findObjection('D:\\Users', [['home', 'C:\\Users\\Ann']], win32));
	Assert.same('it holds the home', findObjection('/a', [['home', '/a/..b']], posix));
	for (const target of ['/a/b/out', '/a/bc']) Assert.undefined(findObjection(target, [['home', '/a/b']], posix));
});
