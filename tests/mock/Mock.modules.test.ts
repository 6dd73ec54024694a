/** Core modules, whole modules and timers, alone and in both isolations. */
import { test } from 'plain-tester';
import { assertVerdict, script } from '../support/project.ts';

test('a core function, however it is imported, and in a module that loads meanwhile', () =>
	assertVerdict('pass', {
		'late.js': "export { readFileSync as read } from 'fs';",
		'late.cjs': "exports.read = () => require('fs').readFileSync('nowhere');",
		'a.test.js': script(`import fs, { readFileSync } from 'node:fs';
			import * as os from 'node:os';
			const [real, fake] = [readFileSync, () => 'fake'];
			test('replaced', async () => {
				Mock.replace(fs, 'readFileSync', fake);
				Mock.spy(os, 'homedir').returns('home');
				Assert.same(fake, fs.readFileSync);
				Assert.equal(['fake', 'home'], [readFileSync('nowhere'), os.homedir()]);
				Assert.equal(['fake', 'fake'], [(await import('./late.js')).read(), (await import('./late.cjs')).read()]);
				Assert.same(5, Mock.timers({ now: 0 }).tick(5));
			});
			test('restored', async () => {
				Assert.equal([real, real, real], [fs.readFileSync, readFileSync, (await import('./late.js')).read]);
				Assert.notSame('home', os.homedir());
			});`),
	}));

test('TypeScript loads while fs and crypto are mocked, and a first named import gets the mock', () =>
	assertVerdict(
		'pass',
		{
			'lib/tsconfig.json': '{ "compilerOptions": { "paths": { "@name": ["./name.ts"] } } }',
			'lib/name.ts': "export default 'nowhere';",
			'lib/read.ts': `import { readFileSync } from 'node:fs'; import name from '@name';
				export const read = (): string => readFileSync(name, 'utf8');`,
			'a.test.cjs': `const { Assert, Mock, test } = require('plain-tester');
				test('late', async () => {
					for (const key of ['hash', 'createHash']) Mock.spy(require('node:crypto'), key).throws(new Error('mocked'));
					const spy = Mock.spy(require('node:fs'), 'readFileSync').returns('fake');
					Assert.same('fake', (await import('./lib/read.ts')).read());
					Assert.equal([['nowhere', 'utf8']], spy.calls);
				});`,
		},
		{ register: true },
	));

test('a failure is reported in full while core functions are broken', () =>
	assertVerdict(
		'fail',
		script(`import fs from 'node:fs';
			import path from 'node:path';
			for (const [module, keys] of [[fs, ['readFileSync', 'writeSync', 'writeFileSync', 'existsSync', 'statSync']], [path, ['join', 'relative', 'resolve', 'dirname']], [process, ['cwd', 'exit']]]) {
				for (const key of keys) Mock.spy(module, key).throws(new Error('broken ' + key));
			}
			test('differs', () => Assert.equal({ lines: ['a', 'b'] }, { lines: ['a', 'c'] })); // in the frame`),
		{ shows: ['.lines[1]', '// in the frame', 'a.test.js:7'], hides: [/broken \w/] },
	));

test('a whole module, for import and require, relative to the caller', () =>
	assertVerdict('pass', {
		'src/db.js': "export const query = () => 'real';",
		'src/repo.js': "import connect, { query } from './db.js'; export const find = () => connect() + query();",
		'src/driver.cjs': "throw new Error('connects');",
		'src/old.cjs': "exports.find = () => require('./driver.cjs').query() + require('os').homedir();",
		'tests/a.test.js': script(`test('replaced', async () => {
				Mock.module('../src/db.js', { default: () => 1, query: () => 7 });
				Mock.module('../src/driver.cjs', { query: () => 'a' });
				Mock.module('node:os', { homedir: () => 'b' });
				Assert.same(8, (await import('../src/repo.js')).find());
				Assert.same('ab', (await import('../src/old.cjs')).find());
			});
			test('restored', async () => Assert.same('real', (await import('../src/db.js')).query()));
			test('missing', () => { Assert.exception(() => Mock.module('./nowhere.js', {}), Error, '%A%nowhere.js%A?%'); });`),
	}));

test('timers', () =>
	assertVerdict(
		'pass',
		script(`import { setTimeout as sleep } from 'node:timers/promises';
			const real = [setTimeout, Date, sleep];
			test('faked', async () => {
				const clock = Mock.timers({ now: new Date('2030-01-01T00:00:00Z') });
				const done = Mock.fn();
				sleep(60_000).then(done);
				await new Promise(process.nextTick);
				await clock.tickAsync(59_999);
				Assert.count(0, done.calls);
				await clock.tickAsync(1);
				Assert.equal([1, '2030-01-01T00:01:00.000Z'], [done.calls.length, new Date().toISOString()]);
				Assert.exception(() => Mock.timers(), Error, 'Timers are already mocked%a%');
				setInterval(done, 1);
			});
			test('restored, and faked in part', async () => {
				Assert.equal(real, [setTimeout, Date, sleep]);
				const clock = Mock.timers({ now: 5, toFake: ['Date'] });
				await sleep(2);
				Assert.same(5, Date.now());
				clock.restore();
				Assert.same(real[1], Date);
			});`),
	));

test('a module that was linked to a mock is linked anew after the test, however an earlier file linked it', () => {
	const plain = script("import { top } from './top.js'; Assert.same('real', top);");
	// The third and later files of a worker share what they have learnt about linking.
	const files = Object.fromEntries([...'abcdefh'].map((name) => [`${name}.test.js`, plain]));
	return assertVerdict('pass', {
		...files,
		'bottom.js': "export const bottom = 'real';",
		'middle.js': "import { bottom } from './bottom.js'; export const middle = bottom;",
		'top.js': "import { middle } from './middle.js'; export const top = middle;",
		'd.test.js': script(`test('mocked', async () => {
				Mock.module('./bottom.js', { bottom: 'fake' });
				Assert.same('fake', (await import('./middle.js')).middle);
			});
			test('restored', async () => Assert.same('real', (await import('./top.js')).top));`),
	});
});
