// How a file ends: clean-ups, calls that stall, exits, and what is left open.
import { Assert, test } from 'plain-tester';
import { assertVerdict, createProject, script } from '../support/project.ts';

/** Runs each source alone, and returns the outputs of those that failed by their names. */
async function failuresOf(sources, others = {}) {
	const project = createProject({ ...sources, ...others });
	const failures = {};
	for (const name of Object.keys(sources)) {
		const { code, output } = await project.node([name]);
		if (code) failures[name] = output;
	}
	return failures;
}

test('tearDown() inside a test or hook cleans up after just that', async () => {
	const body = `const log = [];
		const open = (name) => tearDown(async () => log.push(await name));
		describe('group', () => {
			setUpAll(() => open('all'));
			setUp(() => open('each'));
			tearDown(() => log.push('hook'));
			let tries = 0;
			test('opens', async () => { open('a'); await 0; open('b'); Assert.same(2, ++tries); }, { retry: 1 });
		});
		test('finds them closed', () => Assert.same('b a hook each b a hook each all', log.join(' ')));`;
	await assertVerdict('pass', script(body), { ways: ['worker'] });
	const throws = "test('a', () => { tearDown(() => { throw new Error('stuck'); }); Assert.true(true); });";
	await assertVerdict('fail', script(throws), { ways: ['alone'], shows: ['stuck'] });
});

test('a call that stalls fails its script, unless nothing was meant to wait for it', async () => {
	const never = 'new Promise(() => {})';
	const main = `async function main() { Assert.true(true); await ${never}; }`;
	const failures = await failuresOf({
		'main.js': script(`${main}\nmain();`),
		'caught.js': script(`await 0;\nmain().catch(console.error);\n${main}`),
		'wrapped.js': script(
			`Assert.true(true);\n(async () => {\nawait ${never};\nAssert.true(false);\n})();\nAssert.true(true);`,
		),
		'then.js': script(`Assert.true(true);\nconst load = () => ${never};\nload().then(() => Assert.true(false));`),
		'guarded.js': script(`${main}\nif (process.argv[1]) {\n\tvoid main();\n}`),
		'background.js': script(`(async () => { for (;;) await ${never}; })();\nAssert.true(true);`),
		'race.js': script(`${main}\nprocess.cwd();\nawait Promise.race([main(), 1]);`),
		'ends.js': script('async function main() { await 0; Assert.true(true); }\nmain();'),
	});
	Assert.equal(['main.js', 'caught.js', 'wrapped.js', 'then.js', 'guarded.js'], Object.keys(failures));
	Assert.match(/never finished.*at main\.js:3/s, failures['main.js']);
	const typed = { 'a.test.ts': script(`interface Cart {\n}\n${main}\nmain();`) };
	await assertVerdict('fail', typed, { shows: ['never finished'] });
});

test("an exit that the tested code has handed over as a callback is not the script's own", async () => {
	const cli = `export const run = () => Promise.resolve().then(process.exit);
		export const listen = (emitter) => emitter.on('end', process.exit);`;
	const start = "import { listen, run } from './cli.js';\nAssert.true(true);\n";
	const failures = await failuresOf(
		{ 'then.js': script(`${start}await run();`), 'event.js': script(`${start}listen(process).emit('end');`) },
		{ 'cli.js': cli },
	);
	for (const name of ['then.js', 'event.js']) Assert.contains('from outside the test file', failures[name]);
});

test('what keeps a file alive is traced to its test', async () => {
	const body = `import { createServer } from 'node:net';
		test('waits', () => { setTimeout(() => {}, 30); Assert.true(true); });
		test('polls', () => { setInterval(function poll() {}, 10); Assert.true(true); });
		test('listens', () => { createServer().listen(0); Assert.true(true); });
		test('adds', () => Assert.true(true));`;
	await assertVerdict('fail', script(body), {
		ways: ['worker'],
		shows: [/a timer for function poll.* made in 'polls'/, "a Server, made in 'listens'"],
		hides: [/made in '(waits|adds)'/, 'outside the tests'],
	});
});

test('a file whose tearDownAll was filtered out does not fail for what that would close', async () => {
	const body = `const timer = setInterval(() => {}, 10);
		tearDownAll(() => clearInterval(timer));
		test('ticks', () => Assert.true(timer.hasRef()));`;
	const files = { 'a.test.js': script(body), 'b.test.js': script("test('adds', () => Assert.true(true));") };
	await assertVerdict('pass', files, { ways: ['process', 'worker'], args: ['-t', 'adds'], hides: ['still alive'] });
});

test("another runner's name is answered with ours", async () => {
	const rows = [
		['Assert.deepEqual(1, 1)', 'Assert.equal(expected, actual)'],
		['Assert.rejects(() => {})', 'await Assert.exception('],
		['Assert.isTrue(true)', 'Assert.true()'],
		['Mock.fn().mockReturnValue(1)', 'returns(value)'],
		['Mock.fn().mock.calls', 'calls, without'],
		['test.skipIf(true)', 'if (condition) Environment.skip'],
		['Expect(1)', 'Assert.same(expected, actual)'],
	];
	const tests = rows.map(([call]) => `test('a', () => ${call});`).join('\n');
	const shows = rows.map(([, ours]) => `Use ${ours}`);
	await assertVerdict('fail', { 'a.test.js': script(tests) }, { ways: ['alone'], shows });
	await assertVerdict('fail', { 'a.test.cts': script(tests) }, { ways: ['worker'], shows });
});

test('an annotation that would have no effect is refused', async () => {
	const passes = script('Assert.true(true);');
	const failures = await failuresOf({
		'line.js': `// @outputMatch Saved\n${passes}`,
		'star.js': `/*\n * @exitCode 1\n */\n${passes}`,
		'late.js': `${passes}/** @outputMatch Saved */\n`,
		'method.js': script(
			'class A extends TestCase {\n// @throws Error\ntestIt() { Assert.true(true); }\n}\nnew A().run();',
		),
		'others.js': `// @ts-check\n// @requires module:cart\n// /** @skip */\n${passes}void \`\n/** @exitCode 1 */\`;`,
	});
	Assert.equal(['line.js', 'star.js', 'late.js', 'method.js'], Object.keys(failures));
	for (const output of Object.values(failures)) Assert.contains('has no effect', output);
});
