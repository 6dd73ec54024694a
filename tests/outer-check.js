// The suite runs on tester itself, so a tester that passed everything would pass its own tests too.
// This check uses none of its code: it only starts it, and looks at exit codes.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const cwd = mkdtempSync(join(tmpdir(), 'plain-tester-outer-'));
process.on('exit', () => rmSync(cwd, { recursive: true, force: true }));
mkdirSync(join(cwd, 'node_modules'));
symlinkSync(root, join(cwd, 'node_modules', 'plain-tester'), 'junction');

const node = (...args) => spawnSync(process.execPath, args, { cwd }).status;
const bodies = [
	[true, "test('t', () => Assert.same(1, 1));"],
	[false, 'Assert.same(1, 2);'],
	[false, "test('t', async () => Assert.equal({ a: [1] }, { a: [2] }));"],
];
for (const [passes, body] of bodies) {
	writeFileSync(join(cwd, 'a.test.mjs'), `import { Assert, test } from 'plain-tester';\n${body}`);
	assert.equal(node('a.test.mjs'), passes ? 0 : 178, body);
	for (const isolate of ['worker', 'process']) {
		assert.equal(node(join(root, 'bin', 'tester.js'), '--isolate', isolate), passes ? 0 : 1, `${isolate}: ${body}`);
	}
}
console.log('Outer check: a failing test fails.');
