/**
 * node:domain patches the process as it loads. Each file that loads it sees what a process of its own would show.
 */
import { Assert, test } from 'plain-tester';
import { compareIsolations } from '../support/project.ts';

const prelude = `const Emitter = require('events');
const ignore = () => {};
const show = () => {
	process.on('uncaughtException', ignore);
	console.log(Emitter.usingDomains, Emitter.prototype.emit.length, new Emitter().domain, process.domain);
	console.log(process.listeners('uncaughtException').filter(({ name }) => /^domain/.test(name)).length);
	console.log(Object.keys(Object.getOwnPropertyDescriptor(process, 'domain')));
	process.off('uncaughtException', ignore);
};`;
const loads = "show(); require('domain'); require('node:domain'); show();";
const loadsRepl = "const repl = require('repl'); console.log(repl.left); repl.left = 1; show();";
const runsRepl = `const input = require('stream').Readable.from(['let left = 6 * 7\\n', 'left\\n']);
	require('repl').start({ input, output: process.stdout, useGlobal: true });`;
const catches = `const domain = require('domain').create().on('error', (error) => console.log('caught', error.message));
	domain.run(() => setTimeout(() => new Emitter().emit('error', new Error('late'))));`;
const patchesFirst = `const { emit } = Emitter.prototype;
	Emitter.prototype.emit = function (name, ...values) {
		if (name === 'mine') console.log('heard');
		return emit.call(this, name, ...values);
	};
	require('domain');`;
const emits = "require('domain'); new Emitter().emit('mine'); show();";

/** Each row gives the files, and which of them cost a worker. */
const sequences = [
	['merely loading it', [loads, 'show();', `${loads} process.domain = 1;`, loads], []],
	['a domain in a later file', [loads, catches, loads], [1]],
	['a patch before its first load', [patchesFirst + emits, emits], [0]],
	['a patch before a later load', [loads, patchesFirst + emits, emits], [1]],
	['the REPL after it', [loads, loadsRepl, 'show();', loadsRepl], [1]],
	['the REPL before it', [loadsRepl, 'show();', loads, loadsRepl], []],
	['a REPL that runs', [loadsRepl, runsRepl, loadsRepl], [1]],
];

test.each(sequences)('%s', async (_name, sources, costly) => {
	const files = sources.map((source, index) => [`${index}.test.cjs`, `${prelude}\n${source}`]);
	Assert.equal(costly, await compareIsolations(Object.fromEntries(files)));
});
