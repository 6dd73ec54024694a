/**
 * Where every file costs its worker, the runner stops preparing workers for reuse, and tries again later.
 */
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
