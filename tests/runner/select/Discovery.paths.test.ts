import { join } from 'node:path';
import { Assert, setUpAll, tearDownAll, test } from 'plain-tester';
import { resolveOptions } from '../../../src/runner/options/resolve.ts';
import { findTests } from '../../../src/runner/select/find-tests.ts';
import { UsageError } from '../../../src/runner/shared/usage-error.ts';
import { createProject, linkDirectory } from '../../support/project.ts';

const inApp = [
	'app/(group)/c.spec.tsx',
	'app/[id]/b.test.ts',
	'app/a.test.js',
	'app/i/d.test.cjs',
	'app/x.test.js/e.test.mts',
];
const others = [
	'app/helper.js',
	'app/a.test.d.ts',
	'app/a.test.js.snap',
	'app/.cache/f.test.js',
	'app/node_modules/m/g.test.js',
	'lib/h.test.js',
	'links/keep.txt',
];
const { dir } = createProject(Object.fromEntries([...inApp, ...others].map((path) => [path, ''])));
const discover = async (given) => findTests(await resolveOptions(given));
const found = async (paths, exclude = []) => (await discover({ paths, exclude })).map(({ file }) => file);
const without = (...parts) => inApp.filter((path) => !parts.some((part) => path.includes(part)));

const start = process.cwd();
setUpAll(() => process.chdir(dir));
tearDownAll(() => process.chdir(start));

test('directories, files and globs', async () => {
	Assert.equal([...inApp, 'lib/h.test.js'], await found([]));
	Assert.equal(inApp, await found(['app/a.test.js', './app/', join(dir, 'app')]));
	Assert.equal(['app/[id]/b.test.ts'], await found(['app/[id]']));
	Assert.equal(['app/(group)/c.spec.tsx'], await found(['app/(group)/*.tsx']));
	Assert.equal(['app/[id]/b.test.ts'], await found(['app/[id]/*.ts']));
	Assert.equal(['app/[id]/b.test.ts'], await found(['**/*.ts']));
	Assert.equal(['app/helper.js'], await found(['app/helper.js'], ['app']));
	Assert.equal([...inApp, 'lib/h.test.js'], await found(['{app,lib}']));
	Assert.equal(['app/.cache/f.test.js'], await found(['app/.cache']));
	Assert.equal(['app/node_modules/m/g.test.js'], await found(['app/node_modules/m']));
});

test('exclusions', async () => {
	Assert.equal(without('/i/'), await found(['app'], ['app/i/']));
	Assert.equal(without('/i/'), await found(['app'], ['i']));
	Assert.equal(without('/i/'), await found(['app'], ['**/app/i/**']));
	Assert.equal(without('/i/'), await found(['app'], [join(dir, 'app/i')]));
	Assert.equal(without('[id]'), await found(['app'], ['./app/[id]']));
	Assert.equal(without('(group)'), await found(['app'], ['app/(group)/**']));
	Assert.equal(without('spec', 'a.test'), await found(['app'], ['*.spec.*', 'app/a.*']));
	Assert.equal(['lib/h.test.js'], await found(['**/*.test.js'], ['app']));
});

test('lines', async () => {
	const lines = async (...paths) => (await discover({ paths, exclude: [] }))[0].lines;
	Assert.equal([3, 9], await lines('lib/h.test.js:3', 'lib/h.test.js:9:14', 'lib/h.test.js:3'));
	Assert.undefined(await lines('lib/h.test.js:3', 'lib'));
});

test('links are followed once, and loops not at all', async () => {
	for (const [name, target] of Object.entries({ up: '.', self: 'links', one: 'lib', two: 'lib' })) {
		linkDirectory(join(dir, target), join(dir, 'links', name));
	}
	linkDirectory(join(dir, 'links'), join(dir, 'lib', 'back'));
	Assert.equal(['lib/h.test.js'], await found(['links']));
	Assert.equal(['lib/h.test.js'], await found(['links/**']));
});

test('a missing path or an empty selection is bad usage', async () => {
	await Assert.exception(() => found(['app', 'absent']), UsageError, 'There is no file or directory absent, %a%');
	await Assert.exception(() => found(['app', '*.absent']), UsageError, 'No file or directory matches *.absent.');
	await Assert.exception(() => found(['app'], ['app']), UsageError, 'No test files in app outside app. %a%');
	await Assert.exception(() => found(['app:3']), UsageError, '%a%is a directory.');
	await Assert.exception(() => found(['lib/h.test.js:0']), UsageError, '%a%lines count from 1.');
});
