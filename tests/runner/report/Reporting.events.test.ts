import { Assert, test } from 'plain-tester';
import { createProject, script } from '../../support/project.ts';

const reporter = `import { writeFileSync } from 'node:fs';
export default ({ write }) => ({
	testStarted: (job, { id, location }) => write(\`start \${id}:\${location?.line ?? ''}\\n\`),
	testFinished(job, { id, status, output = '' }) {
		write(\`\${status} \${id} \${output.trim()}\`.trim() + '\\n');
		writeFileSync('told', '');
	},
	jobFinished: ({ file }) => write(\`end \${file}\\n\`),
});`;

async function eventsOf(source, ...args) {
	const project = createProject({ 'events.js': reporter, 'a.test.js': source });
	return (await project.tester(['-o', './events.js', ...args])).stdout.trim().split('\n');
}

test.each(['worker', 'process'])('in a %s, a test is told of before the next one has ended', async (isolate) => {
	const source = script(`import { existsSync } from 'node:fs';
test('same', () => { console.log('printed'); Assert.true(true); });
test('same', async () => { while (!existsSync('told')) await new Promise((go) => setTimeout(go, 5)); Assert.fail('no'); });
test.todo('later');`);
	const events = await eventsOf(source, '--isolate', isolate);
	Assert.equal(
		['start same:3', 'start same (2):4', 'start later:5'],
		events.filter((line) => line.startsWith('start')),
	);
	Assert.equal(
		['passed same printed', 'failed same (2)', 'todo later', 'end a.test.js'],
		events.filter((line) => !line.startsWith('start')),
	);
});

test('a failure that a retry of the file overturns is never told', async () => {
	const source = script(`import { existsSync, writeFileSync } from 'node:fs';
test('t', () => { const isSecond = existsSync('tried'); writeFileSync('tried', ''); Assert.true(isSecond); });`);
	Assert.equal(['start t:3', 'passed t', 'end a.test.js'], await eventsOf(source, '--retry', '1'));
});

test('a test whose process dies is ended, and so are those after it', async () => {
	const source = script("test('dies', () => process.kill(process.pid, 'SIGKILL'));\ntest('next', () => {});");
	Assert.equal(['start dies:2', 'failed dies', 'start next:', 'skipped next', 'end a.test.js'], await eventsOf(source));
});

test("another tool's tests get ids too", async () => {
	const source = "console.log('1..2\\nok 1 - t\\nnot ok 2 - t');";
	Assert.equal(['start t:', 'passed t', 'start t (2):', 'failed t (2)', 'end a.test.js'], await eventsOf(source));
});
