// How long `tester --serve` takes to name a suite's files, and from a request for one test to its verdict, against a bare
// start of Node. The editor's own drawing is not in it.
// Usage: node bench/editor.js [tester|vitest|jest] [FILES]
import { spawn, spawnSync } from 'node:child_process';
import { on, once } from 'node:events';
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as pause } from 'node:timers/promises';
import { install } from '../tests/packages/install.js';
import { root, tester, timed } from './measure.js';
import { writeSuite } from './suites.js';

const runners = { tester: undefined, vitest: 'vitest@5.1.2', jest: 'jest@30.5.2' };
const [dialect = 'tester', count = '2000'] = process.argv.slice(2);
if (!Object.hasOwn(runners, dialect) || !(Number(count) >= 1)) {
	console.error('Usage: node bench/editor.js [tester|vitest|jest] [FILES]');
	process.exit(2);
}
const clicks = 21;
const cwd = mkdtempSync(join(tmpdir(), 'plain-tester-bench-'));
writeSuite(cwd, 'light', dialect, Number(count));
mkdirSync(join(cwd, 'node_modules'));
symlinkSync(root, join(cwd, 'node_modules', 'plain-tester'), 'junction');
if (runners[dialect]) {
	const installed = await install([runners[dialect], ...(dialect === 'jest' ? ['@swc/jest@0.2.39'] : [])]);
	for (const name of dialect === 'jest' ? ['jest', '@swc'] : ['vitest'])
		symlinkSync(join(installed, name), join(cwd, 'node_modules', name), 'junction');
	const config = dialect === 'jest' ? { transform: { '\\.ts$': '@swc/jest' } } : {};
	writeFileSync(join(cwd, `${dialect}.config.mjs`), `export default ${JSON.stringify(config)};`);
}

async function time(action) {
	await pause(200);
	const start = performance.now();
	await action();
	return performance.now() - start;
}

let server;
let lines;
async function next(type) {
	for (;;) {
		const { value, done } = await lines.next();
		const event = done ? { error: 'The runner has ended.' } : JSON.parse(value[0]);
		if (event.error || event.type === 'error') throw new Error(event.error ?? event.message);
		if (event.type === type) return event;
	}
}

let requests = 0;
async function click(path) {
	const targets = [{ path, tests: [{ id: 'starts clean' }] }];
	server.stdin.write(`${JSON.stringify({ type: 'run', id: ++requests, targets })}\n`);
	const { test } = await next('testFinished');
	if (test.status !== 'passed') throw new Error(`The test must pass:\n${test.failures[0]?.text}`);
}

const times = { bare: [], tree: [], click: [], other: [], save: [] };
try {
	let files;
	for (let start = 0; start < 3; start++) {
		if (server) await once(server.stdin.end() && server, 'close');
		const open = async () => {
			const [node, ...words] = tester('--serve');
			server = spawn(node, words, { cwd, env: timed, stdio: ['pipe', 'pipe', 'inherit'] });
			lines = on(createInterface({ input: server.stdout }), 'line', { close: ['close'] });
			({ files } = await next('files'));
		};
		times.tree.push(await time(open));
	}
	await click(files[0]);
	for (let index = 1; index <= clicks; index++) {
		const path = files[index % files.length];
		times.bare.push(await time(() => spawnSync(process.execPath, ['-e', ''], { env: timed })));
		times.other.push(await time(() => click(path)));
		times.click.push(await time(() => click(path)));
		const saveAndClick = () => {
			appendFileSync(join(cwd, path), `// ${index}\n`);
			return click(path);
		};
		times.save.push(await time(saveAndClick));
	}
} finally {
	if (server?.exitCode === null) await once(server.stdin.end() && server, 'close');
	rmSync(cwd, { recursive: true });
}

const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];
const show = (name, values) =>
	console.log(
		`${name.padEnd(30)}${median(values).toFixed(1).padStart(8)} ms${(median(values) / median(times.bare)).toFixed(2).padStart(8)} ×`,
	);
console.log(`Node ${process.versions.node}, ${dialect}, ${count} files, medians of ${clicks} clicks`);
show('A bare start', times.bare);
show('A test, again', times.click);
show('A test of a file not yet run', times.other);
show('A save, and then its test', times.save);
show('From the start to the files', times.tree);
