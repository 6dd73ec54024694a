import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import WebSocket from 'ws';
import { script, skipOnWindows, until } from '../../support/project.ts';
import { ofType, outline, serve, verdicts } from './serving.ts';

const mark = (name) => `process.getBuiltinModule('node:fs').writeFileSync('${name}', String(process.pid));`;
const prices = (tax = 'net / 4', half = 'net / 2') =>
	`export function tax(net) {\n\treturn ${tax};\n}\nexport function half(net) {\n\treturn ${half};\n}\n`;
const shop = {
	'prices.js': prices(),
	'tax.test.js': script(`import { half, tax } from './prices.js';
test('taxes', () => Assert.same(1, tax(4)));
test('halves', () => Assert.same(2, half(4)));`),
	'other.test.js': script("test('other', () => Assert.true(true));"),
};
const isAlive = (pid) => {
	try {
		return process.kill(Number(pid), 0);
	} catch {
		return false;
	}
};

test('it names the files without loading one, and listing runs no script and no setup', async () => {
	const server = serve({
		'tester.config.js': "console.log('{ noise'); export default { setup: 'setup.js', output: 'tap' };",
		'setup.js': mark('set-up'),
		'a.test.js': script(`${mark('loaded')}\ntest('t', () => { ${mark('ran')} });`),
		'script.test.js': script(`${mark('ran')} Assert.true(true);`),
	});
	Assert.equal(
		[
			{ type: 'hello', protocol: 1 },
			{ type: 'files', files: ['a.test.js', 'script.test.js'], isFresh: true },
		],
		await server.after(() => {}, { type: 'files' }),
	);
	const marks = () => ['loaded', 'ran', 'set-up'].filter((name) => existsSync(join(server.dir, name)));
	Assert.equal([], marks());
	Assert.equal(['a.test.js t:3', 'script.test.js'], outline(await server.ask({ type: 'list' })));
	Assert.equal(['loaded'], marks());
});

test('ids pick one of two equal titles, a row or a group, and a line stands in for a lost id', async () => {
	const server = serve({
		'a.test.ts': script(`describe('cart', () => {
	test('adds', () => Assert.true(true));
	test('adds', () => Assert.same(1, 2));
	test.each([1, 2])('row %s', (n: number) => Assert.same(2, n));
});
test(\`pid \${Math.random()}\`, () => Assert.true(true));`),
	});
	Assert.match(
		'a.test.ts cart:2[cart > adds:3, cart > adds (2):4, cart > row 1:5, cart > row 2:5], pid %a%:7',
		outline(await server.ask({ type: 'list' }))[0],
	);
	Assert.equal(['failed cart > adds (2)'], verdicts(await server.run('a.test.ts', ['cart > adds (2)'])));
	Assert.equal(['passed cart > row 2'], verdicts(await server.run('a.test.ts', ['cart > row 2'])));
	Assert.count(4, verdicts(await server.run('a.test.ts', ['cart'])));
	const renamed = await server.run('a.test.ts', [{ id: 'pid 0', line: 7 }]);
	Assert.match('passed pid 0.%d%', verdicts(renamed).join());
	Assert.count(1, outline(renamed));
	const [{ summary }] = ofType(await server.run('a.test.ts', ['gone']), 'end');
	Assert.equal([['None of the chosen tests is in its file any more.'], 2], [summary.errors, summary.exitCode]);
});

test('a method of a @testCase file is listed at its own line, and runs alone', async () => {
	const body = `class Cart extends TestCase {
	testOne() { Assert.true(true); }
	testTwo() { Assert.true(true); }
}
new Cart().run();`;
	const server = serve({ 'a.test.js': script(body, '@testCase') });
	Assert.equal(['a.test.js Cart:9[Cart > testOne:6, Cart > testTwo:7]'], outline(await server.ask({ type: 'list' })));
	Assert.equal(['passed Cart > testTwo'], verdicts(await server.run('a.test.js', ['Cart > testTwo'])));
});

test('results stream with their output, and a cancel ends a test that spins', async () => {
	const server = serve({
		...shop,
		'a.test.js': script(`test('prints', () => { console.log('out'); Assert.true(true); });
test('spins', () => { ${mark('pid')} for (;;); });`),
	});
	let id;
	const first = await server.after(() => (id = server.send({ type: 'run', targets: [{ path: 'a.test.js' }] })), {
		type: 'testFinished',
	});
	Assert.same('out\n', first.at(-1).test.output);
	await until(() => existsSync(join(server.dir, 'pid')) && server.read('pid'));
	const waiting = server.send({ type: 'run' });
	await server.after(() => server.send({ type: 'cancel', id: waiting }), { type: 'done', id: waiting });
	const rest = await server.after(() => server.send({ type: 'cancel', id }), { type: 'done', id });
	Assert.same('interrupted', ofType(rest, 'end')[0].summary.stopped);
	Assert.equal(['passed prints'], verdicts(server.events()));
	Assert.false(isAlive(server.read('pid')));
	Assert.equal(['passed other'], verdicts(await server.run('other.test.js')));
});

test('an edit runs nothing, but tells which results it outdates, also after runs of single tests', async () => {
	const server = serve(shop);
	await server.run('other.test.js');
	await server.run('tax.test.js', ['taxes']);
	await server.run('tax.test.js', ['halves']);
	Assert.equal(
		[{ type: 'outdated', files: ['tax.test.js'], edited: [] }],
		await server.after(() => server.write('prices.js', prices('net')), { type: 'outdated' }),
	);
	const [{ files }] = await server.after(() => server.write('new.test.js', shop['other.test.js']), { type: 'files' });
	Assert.equal(['new.test.js', 'other.test.js', 'tax.test.js'], files);
	Assert.equal(['failed taxes'], verdicts(await server.run('tax.test.js', ['taxes'])));
	Assert.count(4, ofType(server.events(), 'begin'));
});

test('a watching request reruns what a save reaches, outlives a new config, and ends when cancelled', async () => {
	const server = serve(shop);
	const round = async (action) => verdicts(await server.after(action, { type: 'end' })).sort();
	Assert.count(3, await round(() => server.send({ type: 'run', watch: true })));
	Assert.equal(['failed taxes', 'passed halves'], await round(() => server.write('prices.js', prices('net'))));
	Assert.count(3, await round(() => server.write('tester.config.json', '{}')));
	await server.after(() => server.send({ type: 'cancel', id: 1 }), { type: 'done', id: 1 });
	await server.after(() => server.write('prices.js', prices()), { type: 'outdated' });
	Assert.equal(['passed other'], verdicts(await server.run('other.test.js')));
	Assert.count(4, ofType(server.events(), 'begin'));
});

test('each request for coverage counts only its own tests, and snapshots are written only on request', async () => {
	const server = serve({ ...shop, 'snap.test.js': script("test('s', () => Assert.snapshot(process.hrtime()));") });
	const calls = async (id) => {
		const [{ map }] = ofType(await server.run('tax.test.js', [id], { coverage: true }), 'coverage');
		return Object.values(map[join(server.dir, 'prices.js')].f);
	};
	Assert.equal([1, 0], await calls('taxes'));
	Assert.equal([0, 1], await calls('halves'));
	Assert.equal(['passed s'], verdicts(await server.run('snap.test.js', undefined, { updateSnapshots: true })));
	const [{ test: failed }] = ofType(await server.run('snap.test.js'), 'testFinished');
	Assert.same('failed', failed.status);
	Assert.notSame(failed.failures[0].expected, failed.failures[0].actual);
});

test('a test to debug waits at the address that is sent', async () => {
	const server = serve(shop);
	const request = { type: 'run', debug: true, targets: [{ path: 'other.test.js' }] };
	const { url } = (await server.after(() => server.send(request), { type: 'debugger' })).at(-1);
	Assert.equal([], verdicts(server.events()));
	const socket = new WebSocket(url).on('message', () => socket.close());
	socket.on('open', () => socket.send('{"id":1,"method":"Runtime.runIfWaitingForDebugger"}'));
	Assert.equal(['passed other'], verdicts(await server.after(() => {}, { type: 'done' })));
});

test('a broken config, a failed setup and a crash are each told, and overcome', async () => {
	const server = serve({
		...shop,
		'tester.config.json': '{ "jobz": 1 }',
		'setup.js': "throw new Error('no database');",
	});
	Assert.contains('unknown option "jobz"', (await server.after(() => {}, { type: 'error' })).at(-1).message);
	Assert.contains('unknown option "jobz"', (await server.run()).at(-1).error);
	await server.after(() => server.write('tester.config.json', '{ "setup": "setup.js" }'), { type: 'files' });
	Assert.contains('no database', ofType(await server.run(), 'end')[0].summary.errors[0]);

	await server.after(() => server.write('setup.js', mark('pid')), { type: 'files' });
	Assert.equal(['passed other'], verdicts(await server.run('other.test.js')));
	const [crash] = await server.after(() => process.kill(Number(server.read('pid')), 'SIGKILL'), { type: 'error' });
	Assert.match('The runner %a%.', crash.message);
	Assert.equal(['passed other'], verdicts(await server.run('other.test.js')));
});

test.each([
	['its input ends', (child) => child.stdin.end()],
	['it is killed', (child) => child.kill('SIGKILL')],
])('when %s in mid-test, the setup is torn down and no process is left', async (how, end) => {
	if (how === 'it is killed') skipOnWindows('There the children of a process are killed with it.');
	const server = serve({
		'tester.config.json': '{ "setup": "setup.js" }',
		'setup.js': `export default () => () => { ${mark('torn-down')} };`,
		'a.test.js': script(`test('spins', () => { ${mark('pid')} for (;;); });`),
	});
	const pidIn = (name) => existsSync(join(server.dir, name)) && server.read(name);
	server.send({ type: 'run' });
	await until(() => pidIn('pid'));
	end(server.child);
	await until(() => pidIn('torn-down') && !isAlive(pidIn('torn-down')));
	Assert.false(isAlive(pidIn('pid')));
});

test('a bad request is refused with its cause, and the next one is served', async () => {
	const server = serve(shop);
	const { message } = (await server.after(() => server.child.stdin.write('run\n'), { type: 'error' })).at(-1);
	Assert.contains('must be one line of JSON', message);
	for (const [request, cause] of [
		[{ type: 'go' }, 'must be list, run or cancel, not "go"'],
		[{ type: 'run', target: [] }, 'Did you mean "targets"?'],
		[{ type: 'run', targets: [] }, 'one or more'],
		[{ type: 'run', debug: 1 }, '"debug" must be true or false'],
		[{ type: 'run', watch: true, coverage: true }, 'cannot be combined'],
		[{ type: 'list', targets: [{ path: 'prices.js' }] }, 'prices.js is no test file'],
	])
		Assert.contains(cause, (await server.ask(request)).at(-1).error);
	Assert.count(3, verdicts(await server.run('.')));
});
