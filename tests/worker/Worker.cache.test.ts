// Code that V8 has compiled in an earlier run is taken again, and behaves as new code does.
import { cpSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { createProject, linkDirectory, root, script } from '../support/project.ts';

/** Short code is not worth an entry. */
const padding = `\n// ${'-'.repeat(1000)}\n`;
const inWorker = ['-j', '1', 'tests'];

test('a warm run stores no code anew, since V8 refuses none', async () => {
	const { dir, node } = createProject({
		'live.js': `export let count = 0; export const bump = () => ++count;${padding}`,
		'legacy.cjs': `exports.later = () => import('./live.js');${padding}`,
		...Object.fromEntries(
			['a', 'b', 'c'].map((name) => [
				`tests/${name}.test.js`,
				`import { Assert } from '../copy/dist/index.js'; import { later } from '../legacy.cjs';
				Assert.same(1, (await later()).bump());${padding}`,
			]),
		),
	});
	// Other tests share the cache of the original, and write to it.
	for (const part of ['bin', 'dist', 'package.json'])
		cpSync(join(root, part), join(dir, 'copy', part), { recursive: true });
	for (const name of readdirSync(join(root, 'node_modules'))) {
		if (!name.startsWith('.')) linkDirectory(join(root, 'node_modules', name), join(dir, 'node_modules', name));
	}
	const cache = join(dir, 'node_modules/.cache/plain-tester');
	const runAndList = async (jobs) => {
		const { code, output } = await node(['copy/bin/tester.js', '-j', jobs, 'tests']);
		Assert.same(0, code, output);
		const names = readdirSync(cache, { recursive: true }).filter((name) => /bundle|code./.test(name));
		return Object.fromEntries(names.map((name) => [name, statSync(join(cache, name)).mtimeMs]));
	};

	const first = await runAndList('1');
	Assert.hasKey(`worker.bundle.cjs-${process.version}-${process.arch}`, first);
	Assert.equal(first, await runAndList('1'));
	Assert.equal(first, await runAndList('1024'), 'with more lanes than cores');
});

test('cached CommonJS can import, and keeps its places', async () => {
	const { tester } = createProject({
		'value.js': 'export const value = 7;',
		'legacy.cjs': `exports.place = () => new Error().stack.split('\\n')[1];
			exports.direct = () => import('./value.js');
			exports.indirect = () => new Function('return import("./value.js")')();${padding}`,
		'tests/a.test.js': script(`import { direct, indirect, place } from '../legacy.cjs';
			Assert.match('%a%legacy.cjs:1:23)', place());
			Assert.equal([7, 7], [(await direct()).value, (await indirect()).value]);`),
	});
	for (const round of ['cold', 'warm']) Assert.match('OK (1 test, %a%)', (await tester(inWorker)).stdout, round);
});

test('brackets that would close the wrapper of CommonJS are a syntax error', async () => {
	const { tester } = createProject({
		'stray.cjs': `exports.a = 1; }), (function () {${padding}`,
		'tests/a.test.js': script("import '../stray.cjs'; Assert.true(true);"),
	});
	const { code, stdout } = await tester(inWorker);
	Assert.same(1, code);
	Assert.contains("SyntaxError: Unexpected token '}'", stdout);
});
