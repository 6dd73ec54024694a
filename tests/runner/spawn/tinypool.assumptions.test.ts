/** What src/runner/worker-pool.ts and src/worker/disguise.ts rely on, to be checked whenever tinypool is upgraded. */
import { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Assert, setUp, tearDown, test } from 'plain-tester';
import { Tinypool } from 'tinypool';
import { createProject, skipOnWindows } from '../../support/project.ts';

const { dir } = createProject({ 'task.js': 'export default (code) => eval(code);' });
let pool;
let child;

setUp(() => {
	const options = { runtime: 'child_process', minThreads: 1, maxThreads: 1, env: { ONLY: '1' }, execArgv: [] };
	pool = new Tinypool({ ...options, filename: join(dir, 'task.js') });
	child = pool.threads[0].process;
});

tearDown(() => pool.destroy());

test('the child starts at once, is reachable and is reused', async () => {
	Assert.type(ChildProcess, child);
	Assert.equal([child.pid, child.pid], [await pool.run('process.pid'), await pool.run('process.pid')]);
});

test('env replaces the environment, and one variable marks a worker', async () => {
	skipOnWindows('There Node adds the variables that the system needs.');
	Assert.equal({ ONLY: '1', TINYPOOL_WORKER_ID: '1' }, await pool.run('({ ...process.env })'));
});

test('one listener takes the tasks, and replies need no process.send', async () => {
	Assert.same(1, await pool.run("delete process.send; process.listenerCount('message')"));
});

test("the child's output is piped to ours, and can be taken over", async () => {
	Assert.true(child.stdout.readableFlowing);
	child.stdout.unpipe().resume();
	const [[output]] = await Promise.all([once(child.stdout.ref(), 'data'), pool.run("console.log('hello')")]);
	Assert.same('hello\n', String(output));
});

test('a death rejects without its code, and is made good before our own exit listener runs', async () => {
	const replacement = new Promise((resolve) => child.once('exit', () => resolve(pool.threads[0].process)));
	await Assert.exception(() => pool.run('process.exit(7)'), Error, 'Worker exited unexpectedly');
	Assert.same(7, child.exitCode);
	Assert.same((await replacement).pid, await pool.run('process.pid'));
});

test('destroying ends the child by a signal, so its exit listeners never run', async () => {
	await pool.run('0');
	await pool.destroy();
	Assert.same('SIGTERM', child.signalCode);
});
