/**
 * Node gives some warnings once in a process. Each file gets those that a process of its own would give.
 */
import { isBuiltin } from 'node:module';
import { Assert, test } from 'plain-tester';
import { compareIsolations, createProject } from '../support/project.ts';

const prelude = `process.on('warning', ({ code, name }) => console.log(code ?? name));`;
const packages = { 'node_modules/old/index.js': 'module.exports = (value) => new Buffer(value);' };
const warns = 'new Buffer(1); new Buffer(2);';
const loadsSqlite =
	"const { DatabaseSync } = require('node:sqlite'); console.log(DatabaseSync.left); DatabaseSync.left = 1;";
const locks = "new (require('node:sqlite').DatabaseSync)('locked.db').exec('begin exclusive');";

/** Each row gives the files, and which of them cost a worker. */
const sequences = [
	['each way to call Buffer', [warns, warns, "Buffer('a');", "new Buffer('61', 'hex');", '[[1]].map(Buffer);'], []],
	['what Buffer passes its calls to', [warns, 'Buffer.alloc(1); Buffer.from(new ArrayBuffer(1), 0, 1);'], []],
	['Buffer in a package', [warns, "require('old')(1); require('old')('a');", `require('old')(1); ${warns}`], []],
	[
		'Buffer under a spy',
		[warns, `const { alloc } = Buffer; Buffer.alloc = (size) => alloc(size); ${warns}`, warns],
		[],
	],
	['many buffers', [warns, `for (let count = 0; count < 10_000; count++) Buffer.alloc(1); ${warns}`, warns], [1]],
];
if (isBuiltin('node:sqlite')) {
	sequences.push(['node:sqlite', [loadsSqlite, '', loadsSqlite, locks, locks], [3, 4]]);
}

test.each(sequences)('%s', async (_name, sources, costly) => {
	const files = sources.map((source, index) => [`${index}.test.cjs`, `${prelude}\n${source}`]);
	Assert.equal(costly, await compareIsolations({ ...packages, ...Object.fromEntries(files) }));
});

test('the reason for a restart names a warning whose code is among its options', async () => {
	const warning = "new Request('http://localhost/', { method: 'patch' });";
	const project = createProject({ 'a.test.cjs': warning, 'b.test.cjs': warning });
	const { workers } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
	Assert.contains('(UNDICI-FETCH-patch)', workers.reasons[0].reason);
});
