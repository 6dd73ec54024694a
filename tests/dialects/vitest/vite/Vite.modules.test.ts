import { Assert, test } from 'plain-tester';
import { watch } from '../../../runner/watch/watching.ts';
import { compare, projectWith, vitestVersions } from '../../support.ts';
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
