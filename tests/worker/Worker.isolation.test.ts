/**
 * Whatever one file leaves in the process, the next file does not see.
 */
import { builtinModules } from 'node:module';
import { Assert, setUpAll, test } from 'plain-tester';
import { createProject, script } from '../support/project.ts';

const major = Number.parseInt(process.versions.node, 10);

const prototypeRow = (sample) => [
	`the prototype of ${sample}`,
	`typeof (${sample}).extra`,
	`Object.getPrototypeOf(${sample}).extra = 1`,
];

const timeZone = ['the time zone', 'new Date(2020, 0)', "process.env.TZ = 'Asia/Kathmandu'"];

// Each row is a name, an expression that observes some state, and statements that change it.
const putBack = [
	['a global', 'typeof globalThis.left', 'globalThis.left = 1'],
	['the patches of node:domain', "require('events').usingDomains", "require('domain')"],
	['a global with a name that streams use', 'typeof globalThis._pendingData', 'globalThis._pendingData = 1'],
	[
		'a global with a private symbol',
		"Object.getOwnPropertySymbols(globalThis).some(({ description }) => description === 'own')",
		"globalThis[Symbol('own')] = 1",
	],
	['the tag of process', 'process[Symbol.toStringTag]', "process[Symbol.toStringTag] = 'Object'"],
	['a variable named like a method', 'typeof process.env.constructor', "process.env.constructor = 'x'"],
	['a global symbol', "typeof globalThis[Symbol.for('k')]", "globalThis[Symbol.for('k')] = 1"],
	['a deleted global', 'typeof structuredClone', 'delete globalThis.structuredClone'],
	['a replaced global', 'setTimeout.name', 'globalThis.setTimeout = function fake() {}'],
	['a global behind a setter', 'typeof performance.now', 'globalThis.performance = {}'],
	['a lazy global, replaced', 'typeof Response', 'globalThis.Response = 1'],
	['a lazy global, patched', 'Response.prototype.json.name', 'Response.prototype.json = function fake() {}'],
	['a lazy instance', 'crypto.randomUUID.name', 'crypto.randomUUID = function fake() {}'],
	['inside a lazy instance', 'crypto.subtle.digest.name', 'crypto.subtle.digest = function fake() {}'],
	['the clock of performance', 'performance.now.name', 'performance.now = function fake() {}'],
	[
		'a class reached through an instance',
		'typeof new AbortController().signal.extra',
		'Object.getPrototypeOf(new AbortController().signal).extra = 1',
	],
	[
		'a class reached through a response',
		'typeof new Response().headers.extra',
		'Object.getPrototypeOf(new Response().headers).extra = 1',
	],
	['a fake beside a core module that loads', 'fs.stat.name', "fs.stat = function fake() {}; require('readline')"],
	[
		"graceful-fs's queue",
		"typeof globalThis[Symbol.for('graceful-fs.queue')]",
		"Object.defineProperty(globalThis, Symbol.for('graceful-fs.queue'), { get: () => [] })",
	],
	['a property on a function', 'typeof fs.readFile.extra', 'fs.readFile.extra = 1'],
	[
		'a symbol on a function',
		"require('util').promisify(fs.readFile).name",
		"fs.readFile[require('util').promisify.custom] = function fake() {}",
	],
	[
		'a property on a guarded function',
		"typeof require('stream').setDefaultHighWaterMark.extra",
		"require('stream').setDefaultHighWaterMark.extra = 1",
	],
	...['webcrypto.getRandomValues', 'subtle.sign'].map((path) => [
		`${path} of node:crypto`,
		`require('crypto').${path}.name`,
		`require('crypto').${path} = function fake() {}`,
	]),
	...[
		'new Headers().keys()',
		'new FormData().keys()',
		'new ReadableStream().values()',
		"fs.statSync('.', { bigint: true })",
		"fs.statfsSync('.')",
		"require('async_hooks').createHook({})",
		"require('crypto').createSecretKey('key', 'utf8')",
		"require('diagnostics_channel').tracingChannel('c')",
		"require('perf_hooks').createHistogram()",
	].map(prototypeRow),
	[
		'a getter for the same value',
		"'get' in Object.getOwnPropertyDescriptor(Math, 'max')",
		"const { max } = Math; Object.defineProperty(Math, 'max', { get: () => max })",
	],
	[
		'a property made read-only',
		"Object.getOwnPropertyDescriptor(Math, 'min').writable",
		"Object.defineProperty(Math, 'min', { writable: false })",
	],
	['Object.prototype', 'typeof {}.extra', 'Object.prototype.extra = 1'],
	['Array.prototype', 'typeof [].last', 'Array.prototype.last = () => 1'],
	['a changed prototype', 'Object.getPrototypeOf(JSON) === null', 'Object.setPrototypeOf(JSON, null)'],
	['an iterator prototype', 'typeof [].values().extra', 'Object.getPrototypeOf([].values()).extra = 1'],
	[
		'the generator prototype',
		'typeof (function* () {})().extra',
		'Object.getPrototypeOf(function* () {}).prototype.extra = 1',
	],
	['the typed array prototype', 'typeof new Int8Array().extra', 'Object.getPrototypeOf(Int8Array).prototype.extra = 1'],
	['an error prototype', 'new RangeError().name', "RangeError.prototype.name = 'Other'"],
	['Intl', 'Intl.DateTimeFormat.name', 'Intl.DateTimeFormat = function fake() {}'],
	['the stack limit', 'Error.stackTraceLimit', 'Error.stackTraceLimit = 77'],
	['the stack format', 'typeof new Error().stack', 'Error.prepareStackTrace = () => 1'],
	['the console', 'console.warn.name', 'console.warn = function fake() {}'],
	['console.count', 'printed(() => console.count())', ''],
	['a core module', "require('os').hostname.name", "require('os').hostname = function fake() {}"],
	['a nested core object', 'fs.promises.stat.name', 'fs.promises.stat = function fake() {}'],
	[
		'a core prototype',
		"require('net').Socket.prototype.connect.name",
		"require('net').Socket.prototype.connect = function fake() {}",
	],
	[
		'a core module by getBuiltinModule',
		"typeof process.getBuiltinModule('querystring').extra",
		"process.getBuiltinModule('querystring').extra = 1",
	],
	[
		'a synchronised export',
		"(await import('node:os')).arch.name",
		"require('os').arch = function fake() {}; Module.syncBuiltinESMExports()",
	],
	[
		'FileHandle',
		'await withHandle((handle) => handle.read.name)',
		'await withHandle((handle) => { Object.getPrototypeOf(handle).read = function fake() {}; })',
	],
	[
		'the Timeout prototype',
		'typeof setTimeout(() => {}).extra',
		'Object.getPrototypeOf(setTimeout(() => {})).extra = 1',
	],
	[
		'inspect.defaultOptions',
		"require('util').inspect.defaultOptions.depth",
		"require('util').inspect.defaultOptions.depth = 9",
	],
	['inspect.styles', "require('util').inspect.styles.number", "require('util').inspect.styles.number = 'red'"],
	['defaultMaxListeners', "require('events').defaultMaxListeners", "require('events').setMaxListeners(3)"],
	['captureRejections', "require('events').captureRejections", "require('events').captureRejections = true"],
	['INSPECT_MAX_BYTES', "require('buffer').INSPECT_MAX_BYTES", "require('buffer').INSPECT_MAX_BYTES = 3"],
	['the global agent', "require('http').globalAgent.maxSockets", "require('http').globalAgent.maxSockets = 1"],
	[
		'a new global agent',
		"require('http').globalAgent.keepAlive",
		"require('http').globalAgent = new (require('http').Agent)()",
	],
	[
		'options of the global agent',
		"typeof require('https').globalAgent.options.ca",
		"require('https').globalAgent.options.ca = 'x'",
	],
	['TLS defaults', "require('tls').DEFAULT_MIN_VERSION", "require('tls').DEFAULT_MIN_VERSION = 'TLSv1'"],
	[
		'the dispatcher of fetch',
		"(await fetch('data:,'), globalThis[dispatcher].constructor.name)",
		'globalThis[dispatcher] = {}',
	],
	['a variable', 'process.env.LEFT', "process.env.LEFT = '1'"],
	['a removed variable', 'typeof process.env.PATH', 'delete process.env.PATH'],
	['a replaced environment', 'typeof process.env.PATH', 'process.env = {}'],
	['the directory', 'process.cwd()', "process.chdir('..')"],
	// On Windows it is that of the console, and Wine opens none.
	...(process.env.WINECONFIGDIR ? [] : [['the title', "process.title === 'other'", "process.title = 'other'"]]),
	['the arguments', 'process.argv.length', "process.argv.push('x')"],
	['the platform', 'process.platform', "Object.defineProperty(process, 'platform', { value: 'other' })"],
	['the versions', 'typeof process.versions.electron', "process.versions.electron = '1'"],
	['the exit code', 'process.exitCode', 'process.exitCode = 0'],
	['noDeprecation', 'process.noDeprecation', 'process.noDeprecation = true'],
	['the report settings', 'process.report.compact', 'process.report.compact = true'],
	['the listener limit of process', 'process.getMaxListeners()', 'process.setMaxListeners(3)'],
	['a signal listener', "process.listenerCount('SIGINT')", "process.on('SIGINT', () => {})"],
	['an error handler', "process.listenerCount('uncaughtException')", "process.once('uncaughtException', () => {})"],
	['a listener on stdout', "process.stdout.listenerCount('resize')", "process.stdout.on('resize', () => {})"],
	['a listener on stdin', "process.stdin.listenerCount('left')", "process.stdin.on('left', () => {})"],
	['a pretended terminal for input', "(await import('node:process')).stdin.isTTY", 'process.stdin.isTTY = true'],
	[
		'the flags that Node allows',
		'process.allowedNodeEnvironmentFlags.size',
		'process.allowedNodeEnvironmentFlags = new Set()',
	],
	['a console group', "printed(() => console.log('x'))", 'console.group(); console.groupCollapsed()'],
	[
		"reflect-metadata's registry",
		"[Reflect.ownKeys(Reflect).map(String), Object.getOwnPropertyDescriptor(globalThis, 'Reflect').enumerable]",
		"Reflect.getMetadata = () => {}; Object.defineProperty(Reflect, Symbol.for('registry'), { value: {} })",
	],
	['the copy of Reflect', 'Reflect.has.name', 'Reflect.has = function fake() {}'],
	['a pretended terminal', 'process.stdout.isTTY', 'process.stdout.isTTY = true'],
	['a faked stream', 'process.stderr.write.name', 'process.stderr.write = function fake() {}'],
	['a require extension', "typeof require.extensions['.txt']", "require.extensions['.txt'] = () => {}"],
	['a require hook', 'Module.prototype.require.name', 'Module.prototype.require = function fake() {}'],
	['the require cache', 'typeof require.cache.left', 'require.cache.left = {}'],
	['an ES module', "(await import('./state.mjs')).list.length", "(await import('./state.mjs')).list.push(1)"],
	['a required ES module', "require('./state.mjs').list.length", "require('./state.mjs').list.push(1)"],
	['a CommonJS module', "require('./state.cjs').length", "require('./state.cjs').push(1)"],
	[
		'a module imported by evaluated code',
		"(await load('./state.mjs')).list.length",
		"(await load('./state.mjs')).list.push(1)",
	],
	['JSON', "require('./state.json').length", "require('./state.json').push(1)"],
	[
		'the library',
		"typeof require('plain-tester').Assert.extra",
		"require('plain-tester').Assert.extra = 1; require('plain-tester').Assert.true(true)",
	],
	['an unreferenced interval', 'await ticks()', 'setInterval(() => globalThis.onTick?.(), 1).unref()'],
	[
		'an async hook',
		'await ticks()',
		"require('async_hooks').createHook({ init: () => globalThis.onTick?.() }).enable()",
	],
	['a promise hook', 'await ticks()', "require('v8').promiseHooks.onInit(() => globalThis.onTick?.())"],
	[
		'a message port',
		"await ticks(() => { const channel = new BroadcastChannel('c'); channel.postMessage(1); channel.close(); })",
		"const channel = new BroadcastChannel('c'); channel.onmessage = () => globalThis.onTick?.(); channel.unref()",
	],
	[
		'the close that graceful-fs replaces',
		'fs.closeSync.name',
		"const { closeSync } = fs; fs.closeSync = function own(fd) { closeSync(fd); }; await fs.promises.rm('none', { recursive: true, force: true })",
	],
	[
		'an exit listener',
		"process.listeners('exit').some(({ name }) => name === 'left')",
		"process.on('exit', function left() {})",
	],
	['a fixed global', 'typeof globalThis.left', "Object.defineProperty(globalThis, 'left', { value: 1 })"],
	[
		'a method made fixed',
		"Object.getOwnPropertyDescriptor(Math, 'min').configurable",
		"Reflect.defineProperty(Math, 'min', { configurable: false })",
	],
	['fixed properties of a core module', 'typeof fs.left', 'Object.defineProperties(fs, { left: { get: () => 1 } })'],
	[
		'a message port that waits to be closed',
		'typeof globalThis.left',
		"new MessageChannel().port1.on('close', () => { process.exitCode = 1; process.exit(); }); globalThis.left = 1",
	],
	[
		'a thread',
		"await ticks(() => { const channel = new BroadcastChannel('t'); channel.onmessage = () => globalThis.onTick?.(); setTimeout(() => channel.close(), 150); }, 200)",
		"const thread = new (require('worker_threads').Worker)('const c = new BroadcastChannel(`t`); setInterval(() => c.postMessage(1), 5)', { eval: true }); const heard = new BroadcastChannel('t'); await new Promise((resolve) => { heard.onmessage = resolve; }); heard.close(); thread.unref()",
	],
	[
		'an unreferenced promise timer',
		'await ticks(undefined, 100)',
		"require('timers/promises').setTimeout(50, 0, { ref: false }).then(() => globalThis.onTick?.())",
	],
	[
		'a file watcher',
		"await ticks(() => fs.appendFileSync('state.json', ' '))",
		"fs.watch('state.json', { persistent: false }, () => globalThis.onTick?.())",
	],
	[
		'a warning that an assertion swallowed',
		"(() => { const { Assert } = require('plain-tester'); Assert.true(true); try { Assert.exception(() => Assert.noError(require('util').deprecate(() => {}, 'old', 'OWN1')), require('plain-tester').AssertError); return 'warned'; } catch (error) { return Assert.exception(() => { throw error; }, error.constructor) && 'silent'; } })()",
		'',
	],
	['a beforeExit listener', "process.listenerCount('beforeExit')", "process.on('beforeExit', () => {})"],
	[
		'a binding',
		"typeof process.binding('constants').os.extra",
		"process.binding('util'); process.binding('constants').os.extra = 1",
	],
	[
		'the warning of a deprecated function',
		"await warnings(major < 22 ? require('util').deprecate(() => {}, 'old', 'OWN2') : () => require('util')._extend({}, {}))",
		'',
	],
	['the warning of new Buffer()', 'await warnings(() => new Buffer(1))', ''],
	['the warning of a deprecated module', "await warnings(() => require('sys'))", ''],
	...(major < 24 ? [] : [['the warning of url.parse', "await warnings(() => require('url').parse('/'))", '']]),
	[
		"readline's marks on stdin",
		'Object.getOwnPropertySymbols(process.stdin).length',
		"require('readline').emitKeypressEvents(process.stdin)",
	],
	[
		'a diagnostics channel',
		"require('diagnostics_channel').hasSubscribers('c')",
		"require('diagnostics_channel').channel('c').subscribe(() => {})",
	],
	[
		'a listener of cluster',
		"require('cluster').listenerCount('message')",
		"require('cluster').on('message', () => {})",
	],
	[
		'the exposed collector',
		"require('vm').runInNewContext('typeof gc')",
		"require('v8').setFlagsFromString('--expose-gc')",
	],
	['performance marks', "performance.getEntriesByType('mark').length", "performance.mark('left')"],
	[
		'a performance observer',
		"await ticks(() => performance.mark('m'))",
		"new PerformanceObserver(() => globalThis.onTick?.()).observe({ type: 'mark' })",
	],
	...(process.platform === 'win32' ? [] : [['the umask', 'process.umask()', 'process.umask(0o123)'], timeZone]),
];

// These files ask for no core module, and so get the shorter audit.
const withoutCoreModules = [
	['a prototype', 'typeof [].extra', 'Array.prototype.extra = 1'],
	['Buffer', 'Buffer.poolSize', 'Buffer.poolSize = 1'],
	[
		'the emitter behind process',
		'process.constructor.prototype.__proto__.extra',
		'process.constructor.prototype.__proto__.extra = 1',
	],
	['the class of stdout', 'process.stdout.constructor.extra', 'process.stdout.constructor.extra = 1'],
	['the stream of console', 'console._stdout.extra', 'console._stdout.extra = 1'],
	['a variable', 'process.env.LEFT', "process.env.LEFT = '1'"],
	['the directory', 'process.cwd()', "process.chdir('..')"],
	['the versions', 'process.versions.extra', 'process.versions.extra = 1'],
	['a method of Buffer', 'Buffer.prototype.fill.name', 'Buffer.prototype.fill = function fake() {}'],
	['a lazy global', 'Blob.extra', 'Blob.extra = 1'],
	['a rare global', 'Intl.Collator.prototype.extra', 'Intl.Collator.prototype.extra = 1'],
	['a replaced rare global', 'typeof Intl.Collator', 'globalThis.Intl = {}'],
	['a deleted rare global', 'typeof WebAssembly', 'delete globalThis.WebAssembly'],
	[
		'a rare global behind its descriptor',
		"Object.getOwnPropertyDescriptor(globalThis, 'WebAssembly').value.extra",
		"Object.getOwnPropertyDescriptor(globalThis, 'WebAssembly').value.extra = 1",
	],
	['a rare global behind an instance', 'Crypto.prototype.extra', 'crypto.__proto__.extra = 1'],
	['the report', 'process.report.extra', 'process.report.extra = 1'],
	['a timer function', 'setTimeout.extra', 'setTimeout.extra = 1'],
	...[
		'new URLSearchParams().keys()',
		'new Blob([]).stream()',
		"performance.mark('m')",
		'((site) => { Error.prepareStackTrace = (_, sites) => sites[0]; site = new Error().stack; delete Error.prepareStackTrace; return site; })()',
		'(() => { try { structuredClone(() => {}); } catch (error) { return error; } })()',
		...(major < 22 ? [] : ['[].keys().map(String)', 'Iterator.from({ next() {} })']),
	].map(prototypeRow),
];

const retiring = [
	['a frozen prototype', 'Object.isFrozen(Map.prototype)', 'Object.freeze(Map.prototype)'],
	['a global let', 'typeof lexical', "require('vm').runInThisContext('let lexical = 1')"],
	...(process.platform === 'win32' ? [timeZone] : []),
	['a corked stream', 'process.stderr.writableCorked', 'process.stderr.cork()'],
	['a stdin that was read', 'process.stdin.readableEnded', 'for await (const _ of process.stdin);'],
	['a stdin that was read once', 'process.stdin.readable', 'process.stdin.read(); await ticks()'],
	['a paused stdin', 'process.stdin.isPaused()', 'process.stdin.pause()'],
	['input that was put back', 'process.stdin.readableLength', "process.stdin.unshift('left')"],
	['the encoding of stdin', 'process.stdin.readableEncoding', "process.stdin.setEncoding('hex')"],
	["Node's warning listener", "process.listenerCount('warning')", "process.removeAllListeners('warning')"],
	[
		'the warning about unverified TLS',
		"await warnings(() => { process.env.NODE_TLS_REJECT_UNAUTHORIZED = '0'; require('tls').connect({ socket: new (require('net').Socket)() }).on('error', () => {}).destroy(); })",
		'',
	],
	[
		'a capture callback',
		'process.hasUncaughtExceptionCaptureCallback()',
		'process.setUncaughtExceptionCaptureCallback(() => {})',
	],
	['source maps', 'process.sourceMapsEnabled', 'process.setSourceMapsEnabled(true)'],
	[
		'a V8 flag',
		"require('vm').runInNewContext('typeof externalizeString')",
		"require('v8').setFlagsFromString('--expose-externalize-string')",
	],
	[
		'the DNS order',
		"require('dns').getDefaultResultOrder()",
		"require('dns').promises.setDefaultResultOrder('ipv4first')",
	],
	[
		'the address family',
		"require('net').getDefaultAutoSelectFamily()",
		"require('net').setDefaultAutoSelectFamily(false)",
	],
	[
		'the high-water mark',
		"require('stream').getDefaultHighWaterMark()",
		"require('stream').setDefaultHighWaterMark(false, 1)",
	],
	['the priority', "require('os').getPriority()", "require('os').setPriority(19)"],
	[
		'environment data',
		"require('worker_threads').getEnvironmentData('k')",
		"require('worker_threads').setEnvironmentData('k', 1)",
	],
	['a domain that was entered', 'process.domain?.members.length', "require('domain').create().enter()"],
	[
		'a fake that Node may copy within a call',
		'typeof globalThis.left',
		"const { lstatSync } = fs; fs.lstatSync = () => undefined; try { fs.cpSync('state.json', 'copy.json'); } catch {} fs.lstatSync = lstatSync; globalThis.left = 1",
	],
	...(major < 22
		? []
		: [
				['a finalizer', 'typeof globalThis.left', 'process.finalization.register({}, () => {}); globalThis.left = 1'],
				['the compile cache', 'typeof Module.getCompileCacheDir()', "Module.enableCompileCache('compiled')"],
			]),
];

const prelude = `
import fs from 'node:fs';
import Module from 'node:module';
const require = Module.createRequire(import.meta.url);
const dispatcher = Symbol.for('undici.globalDispatcher.1');
const major = ${major};
const load = new Function('specifier', 'return import(specifier)');
const { setTimeout: wait } = globalThis;
function printed(print) {
	let text = '';
	process.stdout.write = (chunk) => { text += chunk; };
	print();
	delete process.stdout.write;
	return text;
}
async function withHandle(use) {
	const handle = await fs.promises.open('package.json');
	try { return use(handle); } finally { await handle.close(); }
}
async function ticks(provoke, time = 40) {
	let ticked = false;
	globalThis.onTick = () => { ticked = true; };
	provoke?.();
	await new Promise((resolve) => wait(resolve, time));
	return ticked;
}
async function warnings(provoke) {
	let count = 0;
	process.once('warning', () => count++);
	provoke();
	await new Promise((resolve) => wait(resolve, 5));
	return count;
}`;

// Observing a timer that fires once uses it up, so another is left behind.
const source = ([, observe, spoil]) => `${prelude}
const observe = async () => String(${observe});
const before = await observe();
{ ${spoil} }
fs.writeSync(1, JSON.stringify({ before, after: await observe(), pid: process.pid }) + '\\n');
${/ref: false/.test(spoil) ? spoil : ''}`;

const rows = [...putBack, ...retiring];
const fileOf = (row, copy) => `${String(rows.indexOf(row)).padStart(3, '0')}${copy}.test.js`;
let results;

setUpAll(async () => {
	const project = createProject({
		'state.mjs': 'export const list = [];',
		'state.cjs': 'module.exports = [];',
		'state.json': '[]',
		// Without these, the runner would give up reusing workers.
		...Object.fromEntries(retiring.map((row) => [fileOf(row, 'c'), '0;'])),
		...Object.fromEntries(rows.flatMap((row) => ['a', 'b'].map((copy) => [fileOf(row, copy), source(row)]))),
	});
	results = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout).results;
});

function observations(row) {
	const [first, second] = ['a', 'b'].map((copy) => {
		const { output, retired, tests } = results.find(({ file }) => file === fileOf(row, copy));
		Assert.same('passed', tests[0].status, output);
		return { ...JSON.parse(/^\{"before.*/m.exec(output)[0]), retired };
	});
	Assert.notSame(first.before, first.after, 'the change can be observed');
	Assert.same(first.before, second.before, 'the next file does not see it');
	return [first, second];
}

test.each(putBack.map((row) => [row[0], row]))('%s is put back', (_name, row) => {
	const [first, second] = observations(row);
	Assert.undefined(first.retired);
	Assert.same(first.pid, second.pid);
});

test.each(retiring.map((row) => [row[0], row]))('%s retires the worker', (_name, row) => {
	const [first, second] = observations(row);
	Assert.type('string', first.retired);
	Assert.notSame(first.pid, second.pid);
});

test('merely importing a core module and reading its exports retires no worker', async () => {
	const special = /^(_|node:|repl|trace_events|wasi)/;
	const names = builtinModules.filter((name) => !special.test(name));
	const files = names.flatMap((name) => [
		[`${name}.test.js`, `import * as all from 'node:${name}'; ({ ...all });`],
		[`${name}.test.cjs`, `({ ...require('${name}') });`],
	]);
	const { stdout } = await createProject(Object.fromEntries(files)).tester(['-j', '1', '-o', 'json']);
	const { summary, workers } = JSON.parse(stdout);
	Assert.same(files.length, summary.passed);
	Assert.equal([], workers.reasons);
});

test('a dispatcher from a copy of undici serves its own file, and fetch in the next', async () => {
	const dispatcher = "globalThis[Symbol.for('undici.globalDispatcher.1')]";
	const own = `const own = (${dispatcher} = {}); new Response(); Assert.same(own, ${dispatcher});`;
	const project = createProject({
		'a.test.js': script(own),
		'b.test.js': script(`new Response(); Assert.type('function', ${dispatcher}.dispatch);`),
	});
	const { summary, workers } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
	Assert.same(2, summary.passed);
	Assert.equal([], workers.reasons);
});

// Some later versions of fetch replace a null themselves.
if (major === 20) {
	test('a dispatcher that a file has set to null stays null', async () => {
		const keys = "[1, 2].map((version) => Symbol.for('undici.globalDispatcher.' + version))";
		const project = createProject({
			'a.test.js': script('Assert.true(new Response().ok);'),
			'b.test.js': script(
				`const keys = ${keys}; for (const key of keys) globalThis[key] = null; new Response(); Assert.null(globalThis[keys[0]]);`,
			),
		});
		Assert.same(0, (await project.node(['b.test.js'])).code);
		Assert.same(0, (await project.tester(['-j', '1'])).code);
	});
}

test('a core module that is first reached while a built-in is broken does not keep a fake', async () => {
	const project = createProject({
		'a.test.cjs': "Array.prototype.map = () => []; require('fs').readFileSync = () => 'fake';",
		'b.test.cjs': "if (require('fs').readFileSync(__filename) === 'fake') process.exit(1);",
	});
	const { summary, workers } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
	Assert.same(2, summary.passed);
	Assert.equal([], workers.reasons);
});

/** The file that spoils is the worker's second, since its first gets the wide audit for loading the library. */
async function spoilQuietly(observe, spoil, files = {}) {
	// Printing would reach for a core module, so the titles tell what the file has seen.
	const show = `test(String(${observe}), () => Assert.true(true));`;
	const head = "import { Assert, test } from 'plain-tester';";
	const project = createProject({
		'a.test.js': `${head} ${show}`,
		'b.test.js': `${head} ${spoil}; ${show}`,
		'c.test.js': `${head} ${show}`,
		...files,
	});
	const { results, workers } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
	const [before, spoiled, after] = results.map(({ tests }) => tests[0].title);
	Assert.notSame(before, spoiled, 'the change can be observed');
	Assert.same(before, after);
	Assert.same(0, workers.replaced);
}

test.each(withoutCoreModules)('%s is put back without a core module', (_name, observe, spoil) =>
	spoilQuietly(observe, spoil),
);

test('the class of module is put back after a file that reaches it through CommonJS alone', () =>
	spoilQuietly("(await import('./module.cjs')).default.extra", "(await import('./module.cjs')).default.extra = 1", {
		'module.cjs': 'module.exports = module.constructor;',
	}));

test('a variable of @env is removed after a file that never reads process', async () => {
	const head = "import { Assert } from 'plain-tester';";
	const project = createProject({
		'a.test.js': `${head} Assert.true(true);`,
		'b.test.js': `/** @env LEFT=1 */ ${head} Assert.true(true);`,
		'c.test.js': `${head} Assert.undefined(process.env.LEFT);`,
	});
	const { summary, workers } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
	Assert.same(3, summary.passed);
	Assert.same(0, workers.replaced);
});

test('a package that appears nearer to its importer is the one that the next file gets', async () => {
	const got = (name) => `Assert.same('${name}', (await import('./app/use.js')).default);`;
	const project = createProject({
		'node_modules/@scope/dep/index.js': "module.exports = 'outer';",
		'app/node_modules/@scope/other/index.js': '',
		'app/use.js': "export { default } from '@scope/dep';",
		'a.test.js': script(`await new Promise((resolve) => setTimeout(resolve, 50)); ${got('outer')}`),
		'b.test.js': script(`import fs from 'node:fs';
fs.mkdirSync('app/node_modules/@scope/dep');
fs.writeFileSync('app/node_modules/@scope/dep/index.js', "module.exports = 'inner';");
${got('inner')}`),
	});
	Assert.match('OK (2 tests, %a%)', (await project.tester(['-j', '1'])).output);
});

test('a file that closes stdin leaves the next one an empty stdin', async () => {
	const project = createProject({
		'a.test.js': script("process.getBuiltinModule('fs').closeSync(0); Assert.true(true);"),
		'b.test.js': script('Assert.equal([], await process.stdin.toArray());'),
	});
	Assert.match('OK (2 tests, %a%)', (await project.tester(['-j', '1'])).output);
});

if (major <= 26) {
	test('a worker does not load undici for files that have no use for it', async () => {
		const source = script('Assert.false(process.moduleLoadList.some((name) => name.includes("undici")));');
		const project = createProject({ 'a.test.js': source, 'b.test.js': source });
		Assert.match('OK (2 tests, %a%)', (await project.tester(['-j', '1'])).output);
	});
}
