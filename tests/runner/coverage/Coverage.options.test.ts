/** Which files are measured, the minimum, and bad usage. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, Environment, test } from 'plain-tester';
import { createProject, script } from '../../support/project.ts';
import { cover, sign, signProject } from './support.ts';

const loaded = ['src/sign.ts', 'src/generated/api.ts', 'lib/[id]/page.ts', 'tests/helper.ts', 'node_modules/dep/a.mjs'];
const tree = {
	...Object.fromEntries(loaded.map((path) => [path, 'export const value = 1;\n'])),
	'src/unused.ts': sign,
	'src/data.json': '{}',
	'src/other.spec.ts': sign,
	'src/check.ts': script(`${loaded.map((path) => `import '../${path}';`).join('')} Assert.true(true);`),
};

test.each([
	[[], ['lib/[id]/page.ts', 'src/generated/api.ts', 'src/sign.ts']],
	[['!**/generated'], ['lib/[id]/page.ts', 'src/sign.ts']],
	[
		['src/', '!src/generated', 'lib/[id]'],
		['lib/[id]/page.ts', 'src/sign.ts', 'src/unused.ts'],
	],
	[
		['{src,tests}/[sh]*.ts', 'node_modules/dep'],
		['node_modules/dep/a.mjs', 'src/sign.ts', 'tests/helper.ts'],
	],
])('the sources %s', async (sources, expected) => {
	const { records } = await cover(tree, [...sources.flatMap((path) => ['--coverage-src', path]), 'src/check.ts']);
	Assert.equal(expected, Object.keys(records).sort());
	for (const path of expected) Assert.same(loaded.includes(path) ? 1 : 0, records[path].lines.hit, path);
});

test('the minimum needs no report, and is met by an equal figure', async () => {
	const project = createProject(signProject);
	const scratch = Environment.tempDir();
	const env = { TMPDIR: scratch, TEMP: scratch };
	Assert.same(0, (await project.tester(['--coverage-min', '80'], env)).code);
	const { code, stdout } = await project.tester(['--coverage-min', '80', '--coverage-src', 'src'], env);
	Assert.same(1, code);
	Assert.match('%A%(4 of 6), below the minimum of 80%%.\nFAILURES! (2 tests, 1 failure, %f% seconds)', stdout);
	Assert.equal([], readdirSync(scratch));
});

test('nothing to measure, or a file that cannot be measured, does not meet a minimum', async () => {
	const project = createProject({
		...signProject,
		'types/id.ts': 'export type Id = 1;',
		'src/broken.ts': '\nlet = = 1',
	});
	const empty = await project.tester(['--coverage-min', '0', '--coverage-src', 'types']);
	Assert.same(1, empty.code);
	Assert.contains('found no line to measure', empty.stdout);
	const broken = await project.tester(['--coverage-min', '0', '--coverage-src', 'src']);
	Assert.same(1, broken.code);
	Assert.contains('Coverage leaves out src/broken.ts (line 2: ', broken.stdout);
	const unjudged = await project.tester(['--coverage', 'out.info', '--coverage-src', 'src']);
	Assert.same(0, unjudged.code);
	Assert.contains('Coverage leaves out src/broken.ts', unjudged.stdout);
});

test.each([
	[['--coverage', 'out.txt'], 'out.txt names no format'],
	[['--coverage', 'jacoco:out.xml'], "unknown format 'jacoco'"],
	[['--coverage', 'lcov:'], 'names no file'],
	[['--coverage', 'a.test.js/out.info'], 'Cannot write coverage to a.test.js/out.info'],
	[['--coverage', 'html:node_modules'], 'Cannot write coverage to node_modules'],
	[['--coverage', 'clover:./old.info'], 'Two reports would be written to ./old.info'],
	[['-o', 'junit:new.xml'], 'Two reports would be written to new.xml'],
	[['--coverage-src', 'scr'], 'no file or directory matches scr'],
])('%s is refused before any test runs', async (args, message) => {
	const project = createProject({ 'a.test.js': "import fs from 'node:fs'; fs.mkdirSync('ran');", 'old.info': 'kept' });
	const { code, output } = await project.tester(['--coverage', 'old.info', '--coverage', 'new.xml', ...args]);
	Assert.same(2, code);
	Assert.match(`tester: %a?%${message}%a%`, output);
	Assert.same('kept', project.read('old.info'));
	Assert.false(['ran', 'new.xml'].some((name) => existsSync(join(project.dir, name))));
});

test('a report that cannot be written in the end fails the run', async () => {
	const project = createProject({ 'a.test.js': "import fs from 'node:fs'; fs.mkdirSync('out.info');" });
	const { code, stdout } = await project.tester(['--coverage', 'out.info']);
	Assert.same(1, code);
	Assert.contains('The coverage report out.info could not be written', stdout);
});

test("a bare --coverage gives the summary, takes no test for its file, and keeps the config's minimum", async () => {
	const project = createProject({
		'half.js': 'export function unused() {\n\treturn 1;\n}\nexport const two = 2;',
		'unit/a.test.js': script("import { two } from '../half.js';\nAssert.same(2, two);"),
	});
	for (const words of [[], ['unit'], ['unit/a.test.js'], ['a.test']]) {
		const { output } = await project.tester(
			words[0] === 'a.test' ? [...words, '--coverage'] : ['--coverage', ...words],
		);
		Assert.match('%A%half.js%A%OK (1 test%a%', output);
	}
	project.write('tester.config.json', '{ "coverageMin": 90 }');
	Assert.same(1, (await project.tester(['--coverage'])).code);
});
