// Node, the DOM and our own code never see a test's fakes, nor a window's globals.
import { Assert, test } from 'plain-tester';
import { script } from '../support/project.ts';
import { config, version } from './jest/support.ts';
import { compare, projectWith, vitestVersions } from './support.ts';

const jest = [`jest@${version}`, `jest-environment-jsdom@${version}`, 'mock-fs@5.5.0'];
const vitest = [`vitest@${vitestVersions.at(-1)}`, 'happy-dom@21.0.4', 'jsdom@26.1.0', 'mock-fs@5.5.0'];
// The newest jsdom needs Node 22.
const doms = ['happy-dom@21.0.4', 'jsdom@26.1.0', ...(process.versions.node.startsWith('20.') ? [] : ['jsdom@31.3.0'])];
const notPassed = ({ tests }) => tests.filter((line) => !line.startsWith('passed'));

const serving = `const serve = async (answer) => {
	const server = require('node:http').createServer(answer);
	await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
	afterwards.push(() => { server.closeAllConnections(); server.close(); });
	return 'http://127.0.0.1:' + server.address().port;
};
const afterwards = [];
afterEach(() => { jest.useRealTimers(); jest.restoreAllMocks(); for (const end of afterwards.splice(0)) end(); });`;
const fetching = `${serving}
test('a body under fake timers', async () => {
	jest.useFakeTimers();
	expect(await new Response('{"a":1}').json()).toEqual({ a: 1 });
	expect(await new Request('http://a.test/', { method: 'POST', body: 'tea' }).clone().text()).toBe('tea');
	expect(jest.getTimerCount()).toBe(0);
});
test('a request under fake timers', async () => {
	const url = await serve((request, response) => request.pipe(response));
	jest.useFakeTimers();
	for (const body of ['one', 'two']) expect(await (await fetch(url, { method: 'POST', body })).text()).toBe(body);
	expect(jest.getTimerCount()).toBe(0);
});
test('a form with a file', async () => {
	const form = new FormData();
	form.append('note', new Blob(['tea']), 'note.txt');
	const again = await new Response(form).formData();
	expect([again.get('note').name, await again.get('note').text()]).toEqual(['note.txt', 'tea']);
	expect(await new Response('tea').blob()).toBeInstanceOf(Blob);
});
test('spies on what fetch uses', async () => {
	const spies = [jest.spyOn(JSON, 'parse'), jest.spyOn(Date, 'now'), jest.spyOn(globalThis, 'URL'), jest.spyOn(globalThis, 'queueMicrotask')];
	await new Request('http://a.test/', { method: 'POST', body: '1' }).json();
	expect(spies.map((spy) => spy.mock.calls.length)).toEqual([0, 0, 0, 0]);
});`;

test(
	"Node's fetch and jsdom are outside the realm of Jest's tests",
	async () => {
		const inPage = (body, environment = 'jsdom') => `/** @jest-environment ${environment} */\n${body}`;
		const result = await compare(
			jest,
			{
				'fetch.test.js': `${fetching}
				test('the event of a port', async () => {
					const { port1, port2 } = new MessageChannel();
					port1.postMessage(1);
					expect(await new Promise((resolve) => port2.addEventListener('message', resolve))).toBeInstanceOf(MessageEvent);
					port2.close();
				});`,
				'lends.js': `module.exports = class extends require('jest-environment-jsdom').TestEnvironment {
					async setup() { await super.setup(); Object.assign(this.global, { fetch, Request, Response, FormData, Blob }); }
				};`,
				'lent.test.js': inPage(fetching, './lends.js'),
				'page.test.js': inPage(`afterEach(() => { jest.useRealTimers(); jest.restoreAllMocks(); });
				test('spies do not hear the page', () => {
					const spies = [jest.spyOn(Date, 'now'), jest.spyOn(Math, 'random'), jest.spyOn(JSON, 'stringify'), jest.spyOn(process, 'nextTick')];
					document.body.innerHTML = '<a href="#a">a</a><input type="checkbox">';
					for (const element of document.querySelectorAll('body > *')) element.click();
					expect(spies.map((spy) => spy.mock.calls.length)).toEqual([0, 0, 0, 0]);
				});
				test('the page gives out one window', () => {
					document.body.innerHTML = '<iframe></iframe>';
					let view;
					addEventListener('click', (event) => { view = event.view; });
					document.body.click();
					expect([view === window, window[0].parent === window]).toEqual([true, true]);
				});
				test('the page keeps its own time', async () => {
					jest.useFakeTimers({ now: 0 });
					expect(new File([], 'a').lastModified).toBeGreaterThan(0);
					const reader = new FileReader();
					await new Promise((resolve) => { reader.onload = resolve; reader.readAsText(new Blob(['tea'])); });
					expect(reader.result).toBe('tea');
				});`),
				...Object.fromEntries(
					['1', '2'].map((name) => [
						`scripts${name}.test.js`,
						inPage(`test('scripts declare globals', () => {
							for (const textContent of ['"use strict"; function menu() { return 1; }', 'const cups = 2; class Pot {}', 'var sum = menu() + cups + Pot.name;'])
								document.body.append(Object.assign(document.createElement('script'), { textContent }));
							expect([window.sum, window.cups]).toEqual(['3Pot', undefined]);
						});`),
					]),
				),
			},
			{ isolations: ['worker', 'process'] },
		);
		Assert.equal([], notPassed(result));
		Assert.count(14, result.tests);
	},
	{ timeout: '5m' },
);

// Each is in place while a module compiles, fake timers start, a snapshot is taken and a failure is described.
const fakes = {
	disk: "const disk = require('mock-fs'); disk({}); undo.push(disk.restore);",
	fs: "for (const name of Object.keys(require('fs')).filter((key) => /Sync$/.test(key))) put(require('fs'), name, broken);",
	platform: "put(process, 'platform', 'win32'); put(process, 'arch', 'ia32');",
	process: "put(process, 'cwd', () => '/nowhere'); put(process, 'env', {}); put(process, 'versions', {});",
	browser: "for (const name of ['window', 'self', 'document', 'navigator']) put(globalThis, name, {});",
	globals: "for (const name of ['Buffer', 'URL', 'TextDecoder', 'TextEncoder']) put(globalThis, name, undefined);",
	json: "put(JSON, 'parse', broken); put(Math, 'random', broken);",
};
const faking = (fake) => `const undo = [];
const broken = () => { throw new Error('a fake was called'); };
const put = (object, key, value) => {
	const before = Object.getOwnPropertyDescriptor(object, key);
	undo.push(() => (before ? Object.defineProperty(object, key, before) : delete object[key]));
	Object.defineProperty(object, key, { value, configurable: true, writable: true });
};
const fake = () => { ${fake} };
const restore = () => { for (const each of undo.splice(0).reverse()) each(); };`;
const inDialect = (mocker, load) => (name) =>
	`${faking(fakes[name])}
beforeAll(fake);
afterAll(restore);
test('loads', async () => expect((${load}('./${name}.ts')).size).toBe(1));
test('starts a clock', () => { ${mocker}.useFakeTimers({ now: 7 }); expect(Date.now()).toBe(7); ${mocker}.useRealTimers(); });
test('takes a snapshot', () => expect({ a: 1 }).toMatchSnapshot());
test('fails', () => expect({ a: 1 }).toEqual({ a: 2 }));`;
const plain = (name) =>
	script(`import { createRequire } from 'node:module';
const require = createRequire(import.meta.url);
${faking(fakes[name])}
setUpAll(fake);
tearDownAll(restore);
test('loads', async () => Assert.same(1, (await import('./${name}.ts')).size));
test('starts a clock', () => { Mock.timers({ now: 7 }); Assert.same(7, Date.now()); });
test('takes a snapshot', () => Assert.snapshot({ a: 1 }));
test('fails', () => Assert.equal({ a: 2 }, { a: 1 }));`);

test.each([
	['Jest', jest, inDialect('jest', 'require'), config({ transform: { '\\.ts$': '@swc/jest' } })],
	[
		'Vitest',
		vitest,
		inDialect('vi', 'await import'),
		{ 'vitest.config.js': 'export default { test: { globals: true } };' },
	],
	['plain tests', vitest, plain, {}],
])(
	'our own work meets no fake of %s',
	async (_name, packages, sourceOf, more) => {
		const files = Object.keys(fakes).flatMap((name) => [
			[`${name}.test.ts`, sourceOf(name)],
			[`${name}.ts`, 'enum Size { Small = 1 }\nexport const size: number = Size.Small;'],
		]);
		// In a process of its own, nothing has been loaded by an earlier file.
		for (const isolation of ['worker', 'process']) {
			const project = await projectWith(packages, { ...Object.fromEntries(files), ...more });
			const { output } = await project.tester([
				'--isolate',
				isolation,
				'-j',
				'1',
				'-o',
				'console',
				'-o',
				'json:out.json',
			]);
			const { results } = JSON.parse(project.read('out.json'));
			const told = (tests) =>
				tests.map(({ status, failures }) =>
					[
						status,
						...failures.map(({ text }) => /First difference.*[\s\S]*\| test\('fails'/.test(text) || text),
					].join(),
				);
			Assert.equal(
				Object.fromEntries(
					Object.keys(fakes).map((name) => [`${name}.test.ts`, ['passed', 'passed', 'passed', 'failed,true']]),
				),
				Object.fromEntries(results.map(({ file, tests }) => [file, told(tests)])),
				isolation,
			);
			Assert.count(Object.keys(fakes).length, output.match(/Wrote 1 snapshot/g));
		}
	},
	{ timeout: '5m' },
);

test.each(doms)(
	'a patch of a class that only an instance of %s leads to stays in its file',
	async (dom) => {
		const [name] = dom.split('@');
		const instance = {
			'happy-dom@21.0.4': "matchMedia('(min-width: 1px)')",
			'jsdom@26.1.0': 'document.body[Object.getOwnPropertySymbols(document.body)[0]]',
			'jsdom@31.3.0': 'document.body.style',
		}[dom];
		const source = script(
			`const prototype = Object.getPrototypeOf(${instance}); Assert.false('patched' in prototype); prototype.patched = true;`,
			`@environment ${name}`,
		);
		const project = await projectWith([dom], {
			'package.json': '{"type":"module"}',
			'a.test.js': source,
			'b.test.js': source,
			'c.test.js': source,
		});
		// The first run of CI loads the package's files, and the second one its bundle.
		for (const round of ['files', 'bundle']) {
			const { code, stdout } = await project.tester(['-j', '1', '-o', 'json'], { CI: 'true' });
			Assert.equal([0, []], [code, JSON.parse(stdout).workers.reasons], round);
		}
	},
	{ timeout: '2m' },
);

test.each(doms)('the objects of %s compare and print as the page knows them', async (dom) => {
	const [name] = dom.split('@');
	const body = `document.body.innerHTML = '<input id="name">';
		document.body.addEventListener('click', (event) => { globalThis.heard = event; });
		document.body.click();
		test('event', () => Assert.equal({ type: 'submit' }, heard));
		test('node', () => Assert.equal({ field: null }, { field: document.body.firstChild }));
		test('equality', () => {
			const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
			Assert.equal(make('p', { innerHTML: '<b>a</b>' }), make('p', { innerHTML: '<b>a</b>' }));
			Assert.notEqual(make('p', { innerHTML: '<b>a</b>' }), make('p', { innerHTML: '<i>a</i>' }));
			Assert.notEqual(make('input', { value: 'a' }), make('input', { value: 'b' }));
			Assert.notEqual(new Event('a'), new Event('b'));
		});`;
	const project = await projectWith([dom], {
		'package.json': '{"type":"module"}',
		'a.test.js': script(body, `@environment ${name}`),
	});
	const [event, node, equality] = JSON.parse((await project.tester(['-o', 'json'])).stdout).results[0].tests;
	Assert.equal([], equality.failures);
	Assert.contains("'click'", event.failures[0].actual);
	Assert.contains(`HTMLBodyElement('<body><input id="name"></body>')`, event.failures[0].actual);
	Assert.same(`{\n  field: HTMLInputElement('<input id="name">'),\n}`, node.failures[0].actual);
});

test('a failed comparison of a DOM event takes Jest no time to word', async () => {
	const project = await projectWith(jest, {
		...config({ testEnvironment: 'jsdom' }),
		'a.test.js': `const start = process.cpuUsage();
			test('differs', () => {
				document.body.addEventListener('click', (event) => { globalThis.heard = event; });
				document.body.click();
				expect(heard).toEqual({ type: 'submit' });
			});
			test('is quick', () => expect(process.cpuUsage(start).user).toBeLessThan(3e6));`,
	});
	const [{ tests }] = JSON.parse((await project.tester(['-o', 'json'])).stdout).results;
	Assert.equal(
		['failed', 'passed'],
		tests.map(({ status }) => status),
	);
});

const inline = "test('a', () => { save(); expect('tea').toMatchInlineSnapshot(); });";
const stored = "test('a', () => { expect('tea').toMatchSnapshot(); save(); });";
const saving = (path, text) => `const save = () => require('node:fs').writeFileSync('${path}', ${text});\n`;

test.each([
	['Jest', jest, {}],
	['Vitest', vitest, { 'vitest.config.js': 'export default { test: { globals: true } };' }],
])('writing a snapshot of %s never overwrites what was saved meanwhile', async (_name, packages, more) => {
	const edited = `${saving('inline.test.js', "require('node:fs').readFileSync('inline.test.js', 'utf8').replace(/tea(?='\\))/, 'rum')")}${inline}`;
	const project = await projectWith(packages, {
		...more,
		'inline.test.js': edited,
		'stored.test.js': saving('__snapshots__/stored.test.js.snap', "'// saved'") + stored,
		'__snapshots__/other.txt': '',
	});
	const { code, output } = await project.tester(['-u']);
	Assert.same(1, code, output);
	for (const name of ['inline.test.js', 'stored.test.js.snap'])
		Assert.contains(`${name}: the file has changed while its tests ran`, output);
	Assert.same(edited.replace("expect('tea')", "expect('rum')"), project.read('inline.test.js'));
	Assert.same('// saved', project.read('__snapshots__/stored.test.js.snap'));
});

test('a plain snapshot joins what was saved meanwhile', async () => {
	const saved = "# plain-tester snapshots, format 1\n\n'other' 1\n| 1\n";
	const body = `import { writeFileSync } from 'node:fs';
		test('a', () => { Assert.snapshot(1); writeFileSync('a.test.js.snap', ${JSON.stringify(saved)}); Assert.snapshot(2); });`;
	const project = await projectWith(vitest, { 'a.test.js': script(body) });
	Assert.same(0, (await project.tester([])).code);
	Assert.same(saved.replace('\n\n', "\n\n'a' 2\n| 2\n\n"), project.read('a.test.js.snap'));
});
