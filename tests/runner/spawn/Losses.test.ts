/**
 * Where every file costs its worker, the runner stops preparing workers for reuse, and tries again later.
 */
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { createProject, script } from '../../support/project.ts';

test('lone workers take over for a while, and reuse comes back', async () => {
	const costly = script('Object.freeze(Map.prototype); Assert.true(true);');
	const plain = script('Assert.false(Object.isFrozen(Map.prototype));');
	const sources = [...Array(4).fill(costly), ...Array(5).fill(plain)];
	const project = createProject(Object.fromEntries(sources.map((source, index) => [`${index}.test.js`, source])));
	const { summary, results } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
	const lost = 'it changed Map.prototype for good';
	const lone = `it got a worker of its own, since the files before it could not share one (${lost})`;
	Assert.same(9, summary.passed);
	Assert.equal(
		[lost, lost, lost, lone, lone, lone, lone, undefined, undefined],
		results.map(({ retired }) => retired),
	);
});

test('lanes learn from each other, and each file that runs apart has its own process and an empty stdin', async () => {
	const costly = script(`import { readFileSync } from 'node:fs';
		Object.freeze(Map.prototype); Assert.same('', readFileSync(0, 'utf8')); console.log(process.pid);`);
	const names = Array.from({ length: 8 }, (_, index) => `${index}.test.js`);
	const project = createProject(Object.fromEntries(names.map((name) => [name, costly])));
	const { summary, results } = JSON.parse((await project.tester(['-j', '3', '-o', 'json'])).stdout);
	Assert.same(8, summary.passed);
	Assert.same(8, new Set(results.map(({ output }) => output)).size);
	Assert.true(results.filter(({ retired }) => retired?.startsWith('it got a worker of its own')).length >= 3);
});

test('a worker that was started ahead gets its file although a preload has opened stdin', async () => {
	const costly = script(
		'Object.freeze(Map.prototype); await new Promise((resolve) => setTimeout(resolve, 200)); Assert.true(true);',
	);
	const files = Array.from({ length: 6 }, (_, index) => [`${index}.test.js`, costly]);
	const project = createProject({ 'opens.cjs': 'process.stdin;', ...Object.fromEntries(files) });
	const { stdout } = await project.tester(['-j', '1', '-o', 'json'], { NODE_OPTIONS: '--require ./opens.cjs' });
	const { summary, results } = JSON.parse(stdout);
	Assert.same(6, summary.passed);
	for (const { retired } of results.slice(3)) Assert.match('it got a worker of its own%a%', retired);
});

test('files that cost their worker the last time run last, take turns in the one worker, and share it once mended', async () => {
	const plain = script('Assert.false(Object.isFrozen(Map.prototype));');
	const costly = script("import './helper.js'; Assert.true(true);");
	const project = createProject({
		'helper.js': 'Object.freeze(Map.prototype);',
		...Object.fromEntries(
			[costly, plain, costly, plain, costly, plain].map((text, index) => [`${index}.test.js`, text]),
		),
	});
	const run = async () => {
		// A busy machine must not make a file count as slow.
		const path = 'node_modules/.cache/plain-tester/records.json';
		if (existsSync(join(project.dir, path)))
			project.write(path, project.read(path).replace(/"duration":\d+/g, '"duration":0'));
		const { summary, results } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
		Assert.same(6, summary.passed);
		return results.map(({ file, retired }) => `${file[0]} ${retired ?? 'kept'}`);
	};
	const lost = 'it changed Map.prototype for good';
	const apart = `it got a worker of its own, since it could not share one the last time (${lost})`;
	const harmless = ['1 kept', '3 kept', '5 kept'];

	Assert.equal([`0 ${lost}`, '1 kept', `2 ${lost}`, '3 kept', `4 ${lost}`, '5 kept'], await run());
	Assert.equal([...harmless, `0 ${lost}`, `2 ${apart}`, `4 ${apart}`], await run());
	Assert.equal([...harmless, `2 ${lost}`, `4 ${apart}`, `0 ${apart}`], await run());
	writeFileSync(join(project.dir, 'helper.js'), '');
	Assert.equal([...harmless, '4 kept', '0 kept', '2 kept'], await run());
	Assert.equal(['0 kept', '1 kept', '2 kept', '3 kept', '4 kept', '5 kept'], await run());
});
