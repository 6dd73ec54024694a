/**
 * More jobs start while cores are idle. The machine's counters are faked in the runner, so its real load does not matter.
 */
import { Assert, test } from 'plain-tester';
import { bin, createProject, script } from '../../support/project.ts';

const machine = (state: string, gigabytes: number) => `const os = require('node:os');
os.availableParallelism = () => 1;
os.cpus = () => [{ times: { idle: 0, user: 0, nice: 0, sys: 0, irq: 0, ${state}: performance.now() } }];
process.availableMemory = () => ${gigabytes} * 2 ** 30;`;

// A file waits until as many as expected have begun, and then for a while in which one too many would begin.
const waiting = script(`import { readdirSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
test('waits', async () => {
	writeFileSync('threads/' + Environment.thread, '');
	await Assert.eventually(() => Assert.true(readdirSync('threads').length > Number(process.env.EXPECTED)), { timeout: 20_000 });
	await setTimeout(200);
});`);

async function assertThreads(expected: number, { state = 'idle', gigabytes = 64, args = [], files = {} } = {}) {
	const tests = Array.from({ length: expected + 2 }, (_, index) => [`${index}.test.js`, waiting]);
	const project = createProject({
		'machine.cjs': machine(state, gigabytes),
		'threads/none': '',
		'list.js': "import { readdirSync } from 'node:fs'; console.log(readdirSync('threads').length - 1);",
		...Object.fromEntries(tests),
		...files,
	});
	const { code, output } = await project.node(['-r', './machine.cjs', bin, ...args], { EXPECTED: String(expected) });
	Assert.same(0, code, output);
	Assert.same(`${expected}\n`, (await project.node(['list.js'])).output);
	return output;
}

test('waiting files get six lanes for a core', () => assertThreads(6));
test('a busy machine gets none added', () => assertThreads(1, { state: 'user' }));
test('free memory bounds them', () => assertThreads(3, { gigabytes: 3.5 }));
test('a fixed number of jobs holds', () => assertThreads(2, { args: ['-j', '2'] }));

test('a set-up is told the bound, and one that does not ask keeps one lane for a core', async () => {
	const args = ['--setup', 'setup.js'];
	const asking = { 'setup.js': 'export default ({ threads }) => console.log(threads, "threads");' };
	Assert.contains('2 threads', await assertThreads(2, { gigabytes: 2, args, files: asking }));
	await assertThreads(1, { args, files: { 'setup.js': 'export default () => {};' } });
});
