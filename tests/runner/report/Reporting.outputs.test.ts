import { existsSync } from 'node:fs';
import { Assert, Environment, test } from 'plain-tester';
import { parseOutput } from '../../../src/runner/report/formats.ts';
import { strictTap, xmlElements } from '../../reporters/support.ts';
import { bin, createProject, script, skipOnWindows } from '../../support/project.ts';

const green = { 'a.test.js': script("test('works', () => Assert.true(true));") };
const long = {
	'a.test.js': script("for (let i = 0; i < 2000; i++) test('x'.repeat(200) + i, () => Assert.true(true));"),
};

test('drive letters are no separators', () => {
	Assert.equal({ format: 'junit', file: 'C:\\out\\a.xml' }, parseOutput('junit:C:\\out\\a.xml'));
	Assert.equal({ format: 'C:\\my.js', file: 'D:/a.txt' }, parseOutput('C:\\my.js:D:/a.txt'));
	Assert.equal({ format: 'C:\\my.js', file: undefined }, parseOutput('C:\\my.js'));
});

test('files get reports without colours, and the console keeps stdout', async () => {
	const project = createProject({ ...green, 'lines.txt': 'old '.repeat(1000) });
	const outputs = ['-o', 'junit:deep/er/a.xml', '-o', 'tap:a.tap', '-o', 'console-lines:lines.txt'];
	const { code, stdout } = await project.tester([...outputs, '--colors', '1']);
	Assert.same(0, code);
	Assert.contains('\x1b[32mOK (1 test', stdout);
	Assert.same('1', xmlElements(project.read('deep/er/a.xml'))[0].tests);
	Assert.count(1, strictTap(project.read('a.tap')));
	Assert.match('OK      a.test.js > works\n\nOK (1 test, %f% seconds)', project.read('lines.txt'));
});

test('none silences the console', async () => {
	const { code, output } = await createProject(green).tester(['-o', 'none', '-o', 'tap:a.tap']);
	Assert.equal([0, ''], [code, output]);
});

test.each([
	[{ NO_COLOR: '', FORCE_COLOR: '1' }, true],
	[{ NO_COLOR: '', FORCE_COLOR: '0' }, false],
	[{ NO_COLOR: '' }, false],
])('a pipe has colours only when forced', async (env, colored) => {
	const { stdout } = await createProject(green).tester([], env);
	Assert.contains('OK (1 test', stdout);
	Assert.same(colored, stdout.includes('\x1b['));
});

test('the verdict stays last beside annotations', async () => {
	const project = createProject({ 'a.test.js': script('Assert.same(1, 2);') });
	const { stdout } = await project.tester(['-o', 'console', '-o', 'github'], { GITHUB_WORKSPACE: project.dir });
	Assert.match('%A%\n::error file=a.test.js,line=2,%a%2 should be 1%a%\nFAILURES! (%a%)', stdout);
});

test.each([
	[['tapp'], "Unknown output format 'tapp'"],
	[['tap:'], 'names no file'],
	[['tap', 'json'], 'tap and json cannot share stdout'],
	[['tap', 'github'], 'cannot share stdout'],
	[['tap:kept.txt', 'json:./kept.txt'], 'Two reports'],
	[['tap:kept.txt', 'json:a.test.js/out.json'], 'Cannot write a report to a.test.js/out.json'],
	[['./absent.js'], 'does not exist'],
	[['./bare.js'], 'must export by default a function'],
	[['./broken.js'], 'failed to load'],
])('a wrong output is one line, and costs no file', async (outputs, words) => {
	const modules = { 'bare.js': 'export const a = 1;', 'broken.js': "throw new Error('a\\nb');" };
	const project = createProject({ ...green, ...modules, 'kept.txt': 'kept' });
	const { code, output } = await project.tester(outputs.flatMap((text) => ['-o', text]));
	Assert.match(`%a?%${words}%a?%`, output);
	Assert.equal([2, 'kept'], [code, project.read('kept.txt')]);
});

test("a user's reporter may be TypeScript, and finish late", async () => {
	const project = createProject({
		...green,
		'own.ts': `export default ({ write }: { write(text: string): void }) => ({
			needsLocations: true,
			jobFinished: (job) => write(job.tests[0].title + ':' + job.tests[0].location.line),
			async end({ passed }) { await new Promise((resolve) => setTimeout(resolve, 50)); write(' ' + passed); },
		});`,
	});
	Assert.same(0, (await project.tester(['-o', './own.ts:own.txt'])).code);
	Assert.same('works:2 1', project.read('own.txt'));
});

test.each([
	["jobFinished() { throw new Error('bro' + 'ken'); }", 'broken'],
	["async jobFinished() { throw new Error('bro' + 'ken'); }", 'broken'],
	['end: () => new Promise(() => {})', 'can never settle'],
])('a faulty reporter fails the run, and stops no other', async (method, words) => {
	const project = createProject({ ...green, 'own.js': `export default () => ({ ${method} });` });
	const { code, output } = await project.tester(['-o', './own.js:own.txt', '-o', 'tap:a.tap']);
	Assert.match(`%A%The reporter ./own.js %a%${words}%A?%`, output);
	Assert.same(1, code);
	Assert.count(1, strictTap(project.read('a.tap')));
});

test('a full disk fails the run', async () => {
	if (!existsSync('/dev/full')) Environment.skip('This system has no device that is always full.');
	const { code, output } = await createProject(green).tester(['-o', 'tap:/dev/full']);
	Assert.contains('The report to /dev/full is incomplete: ENOSPC', output);
	Assert.same(1, code);
});

test.each([
	[{}, 0],
	[{ 'b.test.js': script('Assert.true(false);') }, 1],
])('a closed stdout changes no verdict', async (more, expected) => {
	const project = createProject({ ...long, ...more });
	const { child, ended } = project.start(process.execPath, [bin, '-o', 'tap', '-o', 'json:a.json']);
	child.stdout.destroy();
	const { code, stderr } = await ended;
	Assert.equal([expected, '', 2000], [code, stderr, JSON.parse(project.read('a.json')).summary.passed]);
});

test('a slow reader gets the whole report', async () => {
	const { child, ended } = createProject(long).start(process.execPath, [bin, '-o', 'json']);
	child.stdout.on('data', () => {
		child.stdout.pause();
		setTimeout(() => child.stdout.resume(), 30);
	});
	Assert.same(2000, JSON.parse((await ended).stdout).summary.passed);
});

test('prove accepts the TAP of a script run alone', async () => {
	skipOnWindows('It has no Perl.');
	const project = createProject({
		'a.test.js': script("console.log('not ok 7\\nSubtest: x'); test('a # SKIP\\nok 9', () => Assert.same(1, 2));"),
	});
	const { stdout } = await project.node(['a.test.js'], { TESTER_OUTPUT: 'tap' });
	project.write('out.tap', stdout);
	const { output } = await project.run('prove', ['--exec', 'perl -pe1', 'out.tap']);
	Assert.count(1, strictTap(stdout));
	Assert.contains('Tests: 1 Failed: 1', output);
	Assert.notContains('Parse errors', output);
});

test('a report never takes the place of a script', async () => {
	const project = createProject(green);
	const { code, stderr } = await project.tester(['-l', 'a.test.js']);
	Assert.equal([2, green['a.test.js']], [code, project.read('a.test.js')]);
	Assert.contains('would overwrite the script a.test.js', stderr);
});
