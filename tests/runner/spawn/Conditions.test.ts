/**
 * Workers start with the conditions of the last run, which never decide what a file gets.
 */
import { Assert, test } from 'plain-tester';
import { createProject } from '../../support/project.ts';

test('a change of conditions between runs takes effect at once', async () => {
	const source = `import { expect, test } from 'vitest'; import build from 'dep';
		test('build', () => expect(build).toBe(process.env.WANTED));`;
	const project = createProject({
		'node_modules/dep/package.json': JSON.stringify({
			type: 'module',
			exports: './index.js',
			imports: { '#build': { one: './one.js', two: './two.js', default: './none.js' } },
		}),
		'node_modules/dep/index.js': "export { default } from '#build';",
		...Object.fromEntries(
			['one', 'two', 'none'].map((name) => [`node_modules/dep/${name}.js`, `export default '${name}';`]),
		),
		'vitest.config.js': 'export default { ssr: { resolve: { conditions: [process.env.WANTED] } } };',
		'a.test.js': source,
		'b.test.js': source,
	});
	for (const wanted of ['one', 'one', 'two', 'none']) {
		Assert.match('%A%OK (2 tests, %a%)', `\n${(await project.tester(['-j', '1'], { WANTED: wanted })).output}`);
	}
});
