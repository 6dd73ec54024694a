// Vitest, Jest and Mocha give a file all the time that it takes to load.
import { Assert, test } from 'plain-tester';
import { projectWith, vitestVersions } from './support.ts';

// The runner's clock goes a thousand times as fast, so its usual limit would pass within the pause.
const hurry = 'const { uptime } = process; process.uptime = () => uptime() * 1000;';
const pause = (milliseconds) =>
	`Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${milliseconds}); test('loads', () => {});`;

test('a file has no limit while it loads, unless one is given', async () => {
	const project = await projectWith([`vitest@${vitestVersions.at(-1)}`], {
		'vitest.config.js': 'export default { test: { globals: true, testTimeout: 0 } };',
		'hurry.cjs': hurry,
		'a.test.js': pause(500),
	});
	const usual = await project.node(['--require', './hurry.cjs', 'node_modules/plain-tester/bin/tester.js']);
	Assert.same(0, usual.code, usual.output);

	project.write('a.test.js', pause(10_000));
	const limited = await project.tester(['--timeout', '1s']);
	Assert.contains('Timed out after 1 s', limited.output);
});
