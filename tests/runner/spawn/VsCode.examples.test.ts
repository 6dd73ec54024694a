import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { canLink, createProject, root, script } from '../../support/project.ts';

const example = (name) => readFileSync(join(root, 'examples', 'vscode', name), 'utf8');
const [task] = JSON.parse(example('tasks.json')).tasks;
const [wholeFile, atCursor] = JSON.parse(example('launch.json')).configurations;

const project = createProject({
	'.vscode/problems.mjs': example('problems.mjs'),
	'src/boom.ts':
		"type Never = never;\nexport function boom(): Never {\n\tthrow new TypeError('see x.ts:1:2: there');\n}",
	'my tests/a.test.ts': script(`import { boom } from '../src/boom.ts';
test('passes', () => { console.log('Problem at fake.ts:1:1: printed'); Assert.true(true); });
test('two\\nlines', () => {
	Assert.same(1, 2);
});
test('throws', () => boom());`),
	'broken.test.ts': 'let x: = 1;',
});

function fillIn(args, file, lineNumber?) {
	const variables = { workspaceFolder: project.dir, file: join(project.dir, file), lineNumber };
	const installed = (text) => (canLink ? text : text.replace(/.*node_modules\/plain-tester/, () => root));
	return args.map((text) => installed(text).replace(/\$\{(\w+)\}/g, (_, name) => variables[name]));
}

async function problemsOf(file) {
	const { regexp, ...groups } = task.problemMatcher.pattern;
	const { output } = await project.node(fillIn(task.args, file));
	const matches = output.split(/\r?\n/).flatMap((line) => (line.match(regexp) ? [line.match(regexp)] : []));
	return matches.map((match) => ['file', 'line', 'column', 'message'].map((name) => match[groups[name]]));
}

test('the problem matcher finds each failure once, at its source line', async () => {
	Assert.equal(
		[
			[join(project.dir, 'my tests', 'a.test.ts'), '5', '9', 'two lines: Failed: 2 should be 1'],
			[join(project.dir, 'src', 'boom.ts'), '3', '8', 'throws: TypeError: see x.ts:1:2: there'],
		],
		await problemsOf('my tests/a.test.ts'),
	);
});

test('a file that does not load is a problem of that file', async () => {
	const problems = await problemsOf('broken.test.ts');
	Assert.count(1, problems);
	Assert.same(join(project.dir, 'broken.test.ts'), problems[0][0]);
	Assert.contains('SyntaxError', problems[0][3]);
});

test('the launch configurations run the file, and the test at the cursor', async () => {
	const launch = ({ runtimeArgs = [], program, args = [] }, line?) =>
		project.node(fillIn([...runtimeArgs, program, ...args], 'my tests/a.test.ts', line));
	Assert.contains('2 should be 1', (await launch(wholeFile)).stdout);
	Assert.match('%A%OK (1 test, %a%)', (await launch(atCursor, 3)).stdout);
});

test("the timeout is off under an editor's debugger", async () => {
	const slow = createProject({
		'a.test.js': script('await new Promise((done) => setTimeout(done, 500)); Assert.true(true);'),
	});
	Assert.contains('Timed out', (await slow.tester(['--timeout', '50'])).stdout);
	Assert.same(0, (await slow.tester(['--timeout', '50'], { VSCODE_INSPECTOR_OPTIONS: '{}' })).code);
});
