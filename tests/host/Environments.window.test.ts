import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { createProject, linkDirectory, root, script } from '../support/project.ts';

function projectWith(name, files) {
	const project = createProject(files);
	linkDirectory(join(root, 'node_modules', name), join(project.dir, 'node_modules', name));
	return project;
}

/** Checks for a clean page, and then spoils it. */
const page = `
Assert.equal(
	['', 0, '', 'http://localhost:3000/', 1024, false, false, undefined],
	[document.body.innerHTML, localStorage.length, document.cookie, location.href, innerWidth,
		'seen' in HTMLElement.prototype, 'seen' in window, customElements.get('x-tea')],
);
document.body.append('left over');
localStorage.setItem('a', 'b');
document.cookie = 'a=b';
history.pushState({}, '', '/next');
window.innerWidth = 300;
HTMLElement.prototype.seen = window.seen = true;
customElements.define('x-tea', class extends HTMLElement {});

const controller = new AbortController();
const heard = Mock.fn();
window.addEventListener('ring', heard, { signal: controller.signal });
document.body.dispatchEvent(new CustomEvent('ring', { bubbles: true }));
controller.abort();
document.body.dispatchEvent(new CustomEvent('ring', { bubbles: true }));
Assert.count(1, heard.calls);
Assert.same(window, document.defaultView);
Assert.same('tea', await new Request('http://shop.test/', { method: 'POST', body: new Blob(['tea']) }).text());

Assert.equal(['HTMLBodyElement', 'Event'], [document.body.constructor.name, Event.name]);
document.addEventListener('trace', () => console.log(new Error().stack));
document.dispatchEvent(new Event('trace'));

const clock = Mock.timers();
const frame = Mock.fn();
requestAnimationFrame(frame);
clock.tick(20);
Assert.count(1, frame.calls);`;

const noPage = `
Assert.equal(['undefined', 'undefined'], [typeof window, typeof document]);
Assert.same((await import('node:buffer')).Blob, Blob);
Assert.type(EventTarget, new AbortController().signal);`;

test.each(['jsdom', 'happy-dom'])('each file gets a new window from %s, and a worker outlives them', async (name) => {
	const pages = [...'abd'].map((letter) => [`${letter}.test.ts`, script(page, `@environment ${name}`)]);
	const project = projectWith(name, { ...Object.fromEntries(pages), 'c.test.ts': script(noPage) });
	// In CI, the first run loads the package's files, and later ones a bundle of them.
	for (const isBundled of [false, true]) {
		const { code, output } = await project.tester(['-j', '1', '-o', 'console', '-o', 'json:run.json'], { CI: '1' });
		Assert.same(0, code, output);
		const { summary, workers, results } = JSON.parse(project.read('run.json'));
		Assert.equal([4, []], [summary.passed, workers.reasons]);
		Assert.same(isBundled, results.find(({ file }) => file === 'a.test.ts').output.includes('(bundled)'));
	}
	const others = [
		project.tester(['--isolate', 'process', 'a.test.ts']),
		project.node(['--import', 'plain-tester/register', 'a.test.ts']),
	];
	for (const { code, output } of await Promise.all(others)) Assert.same(0, code, output);
});

test('outside CI, the first process of the first run makes the bundle for the next', async () => {
	const project = projectWith('happy-dom', { 'a.test.ts': script(page, '@environment happy-dom') });
	const { code, stdout } = await project.tester(['-o', 'json']);
	Assert.same(0, code, stdout);
	Assert.contains('(bundled)', JSON.parse(stdout).results[0].output);
});

test.each(['jsdom', 'happy-dom'])('under %s, an error in a listener fails its test', async (name) => {
	const project = projectWith(name, {
		'prepare.js': 'document.title = "prepared";',
		'a.test.js': script(`
			test('clicks', async () => {
				document.body.addEventListener('click', () => { throw new Error('the listener ' + 'broke'); });
				document.body.click();
				Assert.true(true);
			});
			test('goes on', () => Assert.same('prepared', document.title));`),
	});
	const { output } = await project.tester(['--environment', name, '--import', './prepare.js']);
	Assert.match('%A?%FAILED a.test.js > clicks%A%the listener broke%A%(2 tests, 1 failure%A%', output);
});

test('a bundle follows its files, which keep their places and are the ones that a test imports', async () => {
	const window = `
		import { readFileSync } from 'node:fs';
		import { where } from './deep/where.cjs';
		export class Marker {}
		export class GlobalWindow {
			document = { title: 'é' + where + readFileSync(new URL('title.txt', import.meta.url)), marker: new Marker() };
			happyDOM = { close() {} };
		}`;
	const where = (edition) => `exports.where = ' ${edition} ' + require('path').basename(__dirname);`;
	const project = createProject({
		'node_modules/happy-dom/package.json': '{ "type": "module", "main": "index.js" }',
		'node_modules/happy-dom/index.js': window,
		'node_modules/happy-dom/title.txt': ' tea',
		'node_modules/happy-dom/deep/where.cjs': where(1),
		'a.test.js': script(
			"import { Marker } from 'happy-dom';\nAssert.type(Marker, document.marker);\nAssert.same(process.env.TITLE, document.title);",
			'@environment happy-dom',
		),
	});
	for (const edition of [1, 1, 1, 2]) {
		if (edition > 1) project.write('node_modules/happy-dom/deep/where.cjs', where(edition));
		const { code, output } = await project.tester([], { TITLE: `é ${edition} deep tea` });
		Assert.same(0, code, output);
	}
});

test('a missing package is named, with the way to get it', async () => {
	const project = createProject({ 'a.test.js': script('Assert.true(true);', '@environment jsdom') });
	for (const { code, output } of [
		await project.tester([]),
		await project.node(['--import', 'plain-tester/register', 'a.test.js']),
	]) {
		Assert.notSame(0, code);
		Assert.contains('jsdom is not installed. Run: npm install --save-dev jsdom', output);
	}
});

test('a file that runs without its window is told how to get one', async () => {
	const project = projectWith('jsdom', { 'a.test.js': script('Assert.true(true);', '@environment jsdom') });
	const { code, output } = await project.node(['a.test.js']);
	Assert.notSame(0, code);
	Assert.contains('--import plain-tester/register', output);
});

test('in a bundle, each module is as strict or sloppy as under Node', async () => {
	const isStrict = '(function () { return this === undefined; })()';
	const project = createProject({
		'node_modules/happy-dom/package.json': '{ "type": "module", "main": "index.js" }',
		'node_modules/happy-dom/index.js': `
			import sloppy from './sloppy.cjs';
			import strict from './strict.cjs';
			function hoisted() { return ${isStrict}; }
			export class GlobalWindow {
				document = { modes: [hoisted(), sloppy, strict], stack: new Error().stack };
				happyDOM = { close() {} };
			}`,
		'node_modules/happy-dom/sloppy.cjs': `module.exports = [${isStrict}, require('./1.js').mode];`,
		'node_modules/happy-dom/1.js': `export const mode = ${isStrict};`,
		'node_modules/happy-dom/strict.cjs': `'use strict'; module.exports = ${isStrict};`,
		'a.test.js': script(
			"Assert.contains('(bundled)', document.stack);\nAssert.equal([true, [false, true], true], document.modes);",
			'@environment happy-dom',
		),
	});
	const { code, output } = await project.tester([]);
	Assert.same(0, code, output);
});
