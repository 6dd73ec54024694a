/**
 * A script prints the same and ends the same in a reused worker, a lone worker and a process of its own as under plain node.
 */
import { Assert, setUpAll, test } from 'plain-tester';
import { createProject } from '../support/project.ts';

const defaults = [
	'function () {}',
	'async function* () {}\n(0)',
	'class {}',
	'class { static name = 1 }',
	'() => {};',
	'(class {})',
	'function named() {}',
	'class Named {}',
	'1 + 1 // sum',
	'{ a: 1 }',
	'/* why */\n[1]',
	'5; console.log(new Error().stack.split("\\n")[1])',
];

const modules = {
	...Object.fromEntries(defaults.map((text, index) => [`default${index}.mjs`, `export default ${text}`])),
	'fixed.mjs':
		"export const one = 1, { two, rest: [three] } = { two: 2, rest: [3] }; export var late; late = 4; export { one as 'a b', one as uno, one as __proto__ };",
	'left.mjs': "export * from './fixed.mjs'; export const side = 'left'; export * as space from './fixed.mjs';",
	'right.mjs':
		"import { one } from './fixed.mjs'; import * as space from './fixed.mjs'; export { one, one as eins, space as raum }; export { two as default } from './fixed.mjs'; export const side = 'right';",
	'diamond.mjs': "export * from './left.mjs'; export * from './right.mjs';",
	'live-diamond.mjs': "export * from './left.mjs'; export * from './right.mjs'; await 0;",
	'field.mjs': 'export let made = 0; export class Thing { number = ++made; }',
	'pattern.mjs': 'export function first() {} export const swap = () => { ({ a: [first] } = { a: [2] }); };',
	'evaluates.mjs': "export let n = 0; export const bump = () => eval('n++');",
	'writes.mjs': "import { one } from './fixed.mjs'; try { one = 2; } catch (e) { console.log(e.message); }",
	'shadows.mjs': "import { one } from './fixed.mjs'; export const shadow = (one) => ++one; export const seen = one;",
	'spelling.mjs':
		"\ufeff#!/usr/bin/env node\r\nconst é = '😀'\r\nimport {\r\n  one\r\n} from './fixed.mjs'\r\n[1].forEach(() => {})\r\nexport const place = [é, one, import.meta === import.meta, this, new Error().stack.split('\\n')[1]] // end",
	'scope.mjs': 'export const kinds = [typeof arguments, typeof require, typeof module];',
	'arch.mjs': "export { arch } from 'node:os';",
	'after-throws.mjs': "import './throws.mjs'; console.log('never');",
	'counter.mjs': 'export let count = 0; export const bump = () => count++; export default function () {}',
	'star.mjs': "export * from './counter.mjs'; export * as all from './counter.mjs';",
	'cycle-a.mjs':
		"import { b } from './cycle-b.mjs'; export const a = 1; export function hoisted() { return 2; } console.log(b);",
	'cycle-b.mjs':
		"import { a, hoisted } from './cycle-a.mjs'; export const b = [hoisted()]; try { a; } catch (e) { b.push(e.message); }",
	'slow.mjs': "console.log('slow begins'); await new Promise((r) => setTimeout(r, 5)); console.log('slow ends');",
	'quick.mjs': "console.log('quick');",
	'throws.mjs': "console.log('evaluated'); throw new Error('once');",
	'broken.mjs': 'export const = 1;',
	'unlinkable.mjs': "import './quick.mjs'; import { nothing } from './counter.mjs';",
	'dangling.mjs': "import './quick.mjs'; import './nowhere.mjs';",
	'thenable.mjs': "export const then = (resolve) => resolve('unwrapped');",
	'whole.mjs': "const value = 5; export { value as 'module.exports' };",
	'legacy.cjs':
		"exports.named = 1; Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 2; exports['un' + 'seen'] = 3;",
	'forward.cjs': "module.exports = require('./legacy.cjs');",
	'null.cjs': 'exports.gone = 1; module.exports = null;',
	'ring-a.cjs': "exports.early = 1; exports.seen = require('./ring-b.cjs'); exports.late = 1;",
	'ring-b.cjs': "module.exports = Object.keys(require('./ring-a.cjs'));",
	'back.mjs': "import './back.cjs';",
	'back.cjs': "try { require('./back.mjs'); } catch (e) { console.log(e.code); }",
	'child.cjs': "process.send('hello', () => process.disconnect());",
	'thread.mjs': "import { parentPort } from 'node:worker_threads'; parentPort.postMessage('hello');",
	'hooks.mjs':
		"export const resolve = (s, c, next) => next(s === 'virtual' ? 'data:text/javascript,export default 7' : s, c);",
	'data.json': '\ufeff{ "a": 1 }',
	'text.txt': 'module.exports = "text";',
	'loose/package.json': '{}',
	'loose/esm.js': 'export const kind = typeof require;',
	'loose/cjs.js': 'exports.kind = typeof require;',
	'loose/awaits.js': 'console.log(await Promise.resolve(1));',
	'loose/index.js': "module.exports = 'index';",
	'node_modules/dual/package.json': '{ "exports": { ".": { "import": "./a.mjs", "require": "./b.cjs" } } }',
	'node_modules/dual/a.mjs': "export default 'imported';",
	'node_modules/dual/b.cjs': "module.exports = 'required';",
	'package.json':
		'{ "name": "self", "type": "module", "exports": "./counter.mjs", "imports": { "#c": "./counter.mjs" } }',
};

const order =
	"setImmediate(() => log('immediate')); process.nextTick(() => log('tick')); Promise.resolve().then(() => log('promise'));";

const esm = {
	'default exports': `for (let n = 0; n < ${defaults.length}; n++) log((await import('./default' + n + '.mjs')).default);`,
	'every form of export':
		"import * as fixed from './fixed.mjs'; import * as left from './left.mjs'; import * as right from './right.mjs'; log(Object.entries(fixed), Object.keys(left), Object.keys(right), right.default, left.space === fixed, right.raum === fixed);",
	'one binding by two ways':
		"import * as a from './diamond.mjs'; import * as b from './live-diamond.mjs'; import { one } from './live-diamond.mjs'; log(Object.keys(a), Object.keys(b), one);",
	'bindings that change later':
		"import { made, Thing } from './field.mjs'; import { first, swap } from './pattern.mjs'; import { n, bump } from './evaluates.mjs'; new Thing(); swap(); bump(); log(made, first, n);",
	'imports are read-only': "import './writes.mjs'; import { shadow, seen } from './shadows.mjs'; log(shadow(1), seen);",
	'positions and odd spelling': "import { place } from './spelling.mjs'; log(place);",
	'the scope of a module': "import { kinds } from './scope.mjs'; log(kinds, this);",
	'a re-exported core function':
		"import os from 'node:os'; import { arch } from './arch.mjs'; import * as ns from './arch.mjs'; os.arch = function fake() {}; require('module').syncBuiltinESMExports(); log(arch.name, ns.arch.name);",
	'an error reaches every importer':
		"for (const name of ['after-throws', 'throws', 'after-throws']) await import('./' + name + '.mjs').catch((e) => log(e.message));",
	'live bindings':
		"import * as star from './star.mjs'; import unnamed, { count, bump } from './counter.mjs'; bump(); log(count, star, unnamed.name);",
	'namespace objects':
		"import * as ns from './counter.mjs'; import util from 'node:util'; log(util.types.isModuleNamespaceObject(ns), Reflect.set(ns, 'count', 1), ns === await import('./counter.mjs'));",
	cycles: "import './cycle-a.mjs';",
	'the order of top-level await': "import './slow.mjs'; import './quick.mjs'; log('main');",
	'the order of ticks and promises': order,
	'the order of a dynamic import': "const loading = import('./quick.mjs'); await null; log('importer'); await loading;",
	'a dynamic import and the event loop':
		"setImmediate(log, 'immediate'); await import('./quick.mjs'); log('imported');",
	'two imports at once':
		"const [a, b] = await Promise.all([import('./slow.mjs'), import('./slow.mjs')]); log(a === b);",
	'a query makes a new instance': "log(await import('./counter.mjs?1') === await import('./counter.mjs?2'));",
	'an error is remembered':
		"const errors = []; for (const _ of 'ab') await import('./throws.mjs').catch((e) => errors.push(e)); log(errors[0] === errors[1]);",
	'failed imports':
		"for (const name of ['./nowhere.mjs', './counter', './loose', 'nowhere', 'dual/a.mjs', '#x', 'node:nowhere', './broken.mjs', './unlinkable.mjs', './unlinkable.mjs', './dangling.mjs']) await import(name).catch((e) => log(e.name, e.code)); await import('./quick.mjs');",
	'the message of a missing module': "await import('./nowhere.mjs').catch((e) => log(e.message, e.url));",
	'a module with then': "log(await import('./thenable.mjs'));",
	'import.meta':
		"log(Object.keys(import.meta), Object.getPrototypeOf(import.meta), import.meta.url, import.meta.filename, import.meta.dirname, import.meta.main, ['dual', 'fs', './nowhere.js'].map((s) => import.meta.resolve(s)));",
	'CommonJS from ESM':
		"import * as legacy from './legacy.cjs'; import * as forward from './forward.cjs'; log(legacy, forward); log(await import('./null.cjs').catch((e) => e.name));",
	'one instance for both loaders':
		"import legacy from './legacy.cjs'; import data from './data.json' with { type: 'json' }; log(legacy === require('./legacy.cjs'), data === require('./data.json'), data);",
	'JSON without its attribute': "await import('./data.json').catch((e) => log(e.name));",
	'an unknown extension': "await import('./text.txt').catch((e) => log(e.code));",
	'a data URL': "log(await import('data:text/javascript,export const a = 1'));",
	'conditions, imports and self-reference':
		"import dual from 'dual'; import * as a from '#c'; import * as b from 'self'; log(dual, require('dual'), a === b);",
	'syntax detection':
		"log(await import('./loose/esm.js'), (await import('./loose/cjs.js')).kind, require('./loose/esm.js').kind); await import('./loose/awaits.js');",
	'core modules':
		"import fs, * as ns from 'fs'; import { sep } from 'node:path/posix'; log(fs === require('node:fs'), Object.keys(ns), sep, fs.readdirSync('.') instanceof Array);",
	'named core exports are a copy':
		"import os, { arch } from 'node:os'; import Module from 'node:module'; os.arch = function fake() {}; log(arch.name); Module.syncBuiltinESMExports(); log(arch.name);",
	'a cycle through require': "import './back.mjs';",
	'module hooks':
		"import { register } from 'node:module'; register('./hooks.mjs', import.meta.url); log((await import('virtual')).default);",
	'the process':
		"log(process.argv, typeof process.send, process.connected, typeof process.channel, typeof process.disconnect, typeof process.mainModule, process.exitCode, Object.keys(process.env).filter((name) => /TINYPOOL|LAUNCH|CHANNEL|ESBUILD/.test(name)), ['message', 'beforeExit', 'uncaughtException'].map((event) => process.listenerCount(event)));",
	'node:vm': "import vm from 'node:vm'; log(Object.keys(vm), Object.keys(vm.constants), vm.runInNewContext('1 + 1'));",
	'a message listener keeps nothing alive': "process.on('message', () => {}); log('done');",
	stdin: "for await (const chunk of process.stdin) log(chunk); log('ended');",
	'a forked child': "const child = require('child_process').fork('./child.cjs'); child.on('message', (m) => log(m));",
	'a thread': "new (require('worker_threads').Worker)('./thread.mjs').on('message', (m) => log(m));",
	"a child's inherited output":
		"require('child_process').spawnSync(process.execPath, ['-p', '1 + 1'], { stdio: 'inherit' });",
	'function source and stack':
		"function f(a,   b) { /* kept */ return new Error('x').stack.split('\\n')[1]; } log(String(f), f());",
	'exit listeners':
		"process.on('exit', (code) => { log('exit', code); setTimeout(() => log('never')); }); process.exitCode = 4;",
	'what an exit listener starts':
		"process.on('exit', () => { setImmediate(log, 'never'); process.nextTick(log, 'never'); Promise.resolve().then(() => log('job')); });",
	'a promise job of an exit listener sets the code':
		"process.on('exit', async () => { await 0; process.exitCode = 5; });",
	'a request of an exit listener': "process.on('exit', () => require('fs').stat('.', () => log('never')));",
	'an unreferenced server':
		"require('net').createServer().listen(0, '127.0.0.1').unref().on('close', () => log('never')); log('done');",
	'a fixed property':
		"const attempt = (action) => { try { log(action()); } catch (e) { log(e.message); } }; Object.defineProperty(Math, 'left', { value: 1, writable: true }); Math.left = 2; log(Object.getOwnPropertyDescriptor(Math, 'left'), Object.getOwnPropertyDescriptors(Math).left); attempt(() => Object.defineProperty(Math, 'left', { get() {} })); attempt(() => Reflect.deleteProperty(Math, 'left')); attempt(() => Reflect.defineProperty(Math, 'left', { writable: false })); attempt(() => Reflect.defineProperty(Math, 'left', { value: 3 })); log(Reflect.getOwnPropertyDescriptor(Math, 'left'), Object.defineProperty.length, /native code/.test(Object.defineProperty));",
	'deleting a fixed property':
		"Object.defineProperty(Math, 'left', { value: 1 }); try { delete Math.left; } catch { log('refused'); } log(Math.left);",
	'an exit listener sets the code': "process.on('exit', () => { process.exitCode = 5; });",
	'an exit listener exits': "process.on('exit', () => process.exit(6)); process.on('exit', () => log('never'));",
	beforeExit: "let n = 0; process.on('beforeExit', () => { log(n); if (n++ < 2) setTimeout(() => {}); });",
	'a beforeExit listener that starts work in a promise job':
		"let n = 0; process.on('beforeExit', async () => { log(n); await 0; await 0; if (n++ < 2) setImmediate(log, 'work'); });",
	'a beforeExit that the script emits to its listener':
		"process.on('beforeExit', (code) => log(code)); setTimeout(() => process.emit('beforeExit', 7));",
	'an emitted beforeExit':
		"await new Promise((r) => setTimeout(r, 5)); setTimeout(() => { process.emit('beforeExit', 0); setTimeout(() => process.emit('beforeExit', 0), 5); }); setTimeout(() => { log('late'); process.exitCode = 3; }, 50);",
	'a beforeExit that is emitted twice in one turn':
		"const emit = () => process.emit('beforeExit', 0); setTimeout(() => { emit(); setImmediate(() => { emit(); require('fs').stat('.', () => { process.exitCode = 3; }); }); }, 5);",
	'a global Error that is gone': "globalThis.Error = undefined; log('done');",
	'an unreferenced timer': "setTimeout(() => log('never'), 500).unref(); log('done');",
	'a handled exception':
		"process.on('uncaughtException', (e, origin) => log(e.message, origin)); setTimeout(() => { throw new Error('late'); }); throw new Error('early');",
	'a handled rejection': "process.on('unhandledRejection', (e) => log(e)); Promise.reject(1);",
	'a thrown error': "process.on('exit', (code) => log('exit', code)); throw new Error('x');",
	'an unhandled rejection': "setTimeout(() => log('never'), 200); Promise.reject(new Error('x'));",
	'an await that never settles': "log('before'); await new Promise(() => {});",
	'a missing export': "import './unlinkable.mjs';",
	'an exit code past 255': 'process.exitCode = 259;',
};

const commonjs = {
	'every getter':
		'for (const holder of [globalThis, process]) for (const key of Object.getOwnPropertyNames(holder).sort()) if (!/^(emit$|_eventsCount|_preload|_send|_handleQueue|_pendingMessage|_disconnect)|Storage$/.test(key)) log(key, typeof holder[key]);',
	'the classes of fetch':
		"const { get, ...rest } = Object.getOwnPropertyDescriptor(globalThis, 'Request'); log(typeof get, Object.keys(rest)); globalThis.Headers = 1; log(Headers, new Response().headers.constructor.name, 'FormData' in {}); delete globalThis.FormData;",
	'the lazy classes':
		'for (const key of Object.getOwnPropertyNames(globalThis).sort()) if (/^[A-Z]/.test(key)) log(key, globalThis[key]?.name);',
	'the event of a port':
		'const { port1, port2 } = new MessageChannel(); port1.onmessage = (event) => { log(event instanceof MessageEvent, typeof FormData); port1.close(); }; port2.postMessage(1);',
	'a closed stdin': "require('fs').closeSync(0); log('done');",
	'a changed wrapper': "module.constructor.wrapper[0] += 'exports.added = 1;'; log(require('./legacy.cjs').added);",
	'the order of ticks and promises': order,
	'the main module':
		'log(require.main === module, process.mainModule === module, module.id, module.parent, module.loaded, this === exports, arguments.length, __filename, module.paths[0]);',
	'the require function':
		"log(Object.keys(require), require.resolve('./loose'), require.resolve('dual', { paths: ['.'] }), require.resolve.paths('fs'), require('./text.txt'));",
	'the cache':
		"const a = require('./legacy.cjs'); log(module.children.length, Object.keys(require.cache).filter((path) => path.startsWith(__dirname))); delete require.cache[require.resolve('./legacy.cjs')]; log(a === require('./legacy.cjs'));",
	'a module planted in the cache':
		"require.cache[require.resolve('./legacy.cjs')] = { exports: 'fake', loaded: true }; log(require('./forward.cjs'));",
	'an added extension':
		"require.extensions['.txt'] = (m, file) => m._compile('module.exports = 1', file); log(require('./text'));",
	cycles: "log(require('./ring-a.cjs'));",
	'failed requires':
		"for (const name of ['./nowhere', 'dual/a.mjs', './slow.mjs', './broken.mjs', 'node:nowhere']) try { require(name); } catch (e) { log(e.name, e.code); }",
	'ESM from CommonJS':
		"const counter = require('./counter.mjs'); counter.bump(); log(counter, require('./star.mjs').count, require('./whole.mjs')); import('./counter.mjs').then((ns) => log(ns.count));",
	'sloppy mode and return':
		'implicit = 1; log(globalThis.implicit, (function () { return this === globalThis; })()); return; log("never");',
	'a handled exception':
		"process.on('uncaughtException', (e, origin) => log(e.message, origin)); throw new Error('x');",
	'a thrown error': "throw new Error('x');",
};

const log = 'const { log } = console;';
const require = "const require = process.getBuiltinModule('module').createRequire(import.meta.url);";
const scripts = [
	...Object.entries(esm).map(([name, body], index) => [
		`ESM: ${name}`,
		`${index}.test.mjs`,
		`${log}${require}\n${body}`,
	]),
	...Object.entries(commonjs).map(([name, body], index) => [
		`CommonJS: ${name}`,
		`${index}.test.cjs`,
		`${log}\n${body}`,
	]),
];

const project = createProject({ ...modules, ...Object.fromEntries(scripts.map(([, file, source]) => [file, source])) });
const env = { NODE_NO_WARNINGS: '1' };
let reports;

setUpAll(async () => {
	// The second run of each file meets the code that the first one left compiled.
	const ways = [
		['--repeat', '2'],
		['--isolate', 'process'],
	];
	const runs = await Promise.all(ways.map((flags) => project.tester(['-j', '1', '-o', 'json', ...flags], env)));
	reports = runs.flatMap(({ stdout }) => JSON.parse(stdout).results);
});

test.each(scripts)('%s', async (_name, file) => {
	const [plain, lone] = await Promise.all([project.node([file], env), project.tester(['-o', 'json', file], env)]);
	const results = [
		...reports.filter((result) => result.file === file),
		{ ...JSON.parse(lone.stdout).results[0], variant: 'lone' },
	];
	Assert.count(4, results);
	for (const { output, tests, variant = 'process' } of results) {
		// An uncaught error is reported as itself, and not by its exit code.
		const code = tests[0].status === 'passed' ? 0 : Number(/code (\d+)/.exec(tests[0].failures[0].message)?.[1] ?? 1);
		Assert.same(plain.code, code, `${variant}: ${output}`);
		if (plain.stderr) Assert.contains(plain.stdout, output, variant);
		else Assert.same(plain.stdout, output, variant);
	}
});
