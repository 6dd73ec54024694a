/** @timeout 5m */
// Modules, their mocks and the transformers, compared with the real Jest.
import { Assert, test } from 'plain-tester';
import { compare } from '../support.ts';
import { config, failedOf, packages } from './support.ts';

test('mocks, registries and resolving', async () => {
	const result = await compare(packages, {
		...config({
			moduleNameMapper: { '^~/(.*)$': ['<rootDir>/none/$1', '<rootDir>/lib/$1'], '\\.css$': '<rootDir>/lib/stub.js' },
			modulePaths: ['<rootDir>/vendor'],
		}),
		'lib/stub.js': 'module.exports = "stub";',
		'lib/rate.js':
			'exports.rate = () => 2; exports.list = [1]; exports.Scale = class { weigh() { return 5; } static async of() {} };',
		'lib/price.js': 'const { rate } = require("./rate"); module.exports = (n) => n * rate();',
		'lib/mail.js': 'module.exports = "real";',
		'lib/__mocks__/mail.js': 'module.exports = "manual";',
		'lib/count.js': 'let n = 0; module.exports = () => ++n;',
		'lib/data.json': '\ufeff{ "a": 1 }',
		'lib/ping.js': 'exports.early = 1; exports.pong = require("./pong"); exports.parent = module.parent.filename;',
		'lib/pong.js': 'module.exports = { ...require("./ping") };',
		'vendor/tool.js': 'module.exports = "tool";',
		'node_modules/dual/package.json': '{ "exports": { "browser": "./b.js", "import": "./i.js", "require": "./r.js" } }',
		'node_modules/dual/r.js': 'module.exports = "required";',
		'node_modules/shop/index.js': 'module.exports = "real shop";',
		'__mocks__/shop.js': 'module.exports = "fake shop";',
		'__mocks__/os.js': 'module.exports = "fake os";',
		'hoisted.test.js': `const price = require('./lib/price');
			jest.mock('~/rate', () => ({ rate: () => 10 })).mock('./lib/mail').mock('ghost', () => 'boo', { virtual: true });
			test('factory', () => expect([price(2), jest.requireActual('./lib/rate').rate()]).toEqual([20, 2]));
			test('manual', () => expect([require('./lib/mail'), require('ghost'), require('shop'), typeof require('os')]).toEqual(['manual', 'boo', 'fake shop', 'object']));
			test('core on request', () => { jest.doMock('os'); expect(require('os')).toBe('fake os'); });
			test('unmocked', () => { jest.dontMock('shop'); expect(require('shop')).toBe('real shop'); });
			test('fails for no module', () => { jest.doMock('./none', () => 1); });`,
		'automatic.test.js': `jest.mock('./lib/rate'); jest.mock('child_process');
			test('shape', () => { const all = require('./lib/rate'); expect([all, new all.Scale().weigh(), require('child_process').execSync('false')]).toMatchSnapshot(); });
			test('requireMock', () => expect([jest.requireMock('./lib/count')(), require('./lib/count')(), jest.createMockFromModule('./lib/rate').list]).toEqual([undefined, 1, []]));
			test('everything', () => { jest.resetModules().enableAutomock(); expect(require('./lib/price')(1)).toBeUndefined(); jest.disableAutomock(); });`,
		'registry.test.js': `test('isolated', async () => {
				const count = require('./lib/count'); count();
				await jest.isolateModulesAsync(async () => { expect(require('./lib/count')()).toBe(1); });
				jest.setMock('./lib/mail', 'set');
				expect([require('./lib/count')(), require('./lib/mail')]).toEqual([2, 'set']);
				delete require.cache[require.resolve('./lib/count')];
				expect(require('./lib/count')).toBe(count);
			});
			test('resolving', () => expect([require('a.css'), require('tool'), require('dual'), require('./lib/data'), require('./lib/ping')]).toEqual(['stub', 'tool', 'required', { a: 1 }, { early: 1, pong: { early: 1 }, parent: __filename }]));
			test('errors', () => { try { require('./none'); } catch ({ code, message }) { expect([code, message]).toMatchSnapshot(); } });
			test('module', () => expect([module.filename === __filename, require('module').createRequire(__filename)('./lib/mail'), this === exports]).toMatchSnapshot());`,
	});
	Assert.equal(['fails for no module'], failedOf(result));
});

const sources = {
	'rate.ts': `export const rate = (): number => 2; export function twice() { return 2 * rate(); }
		export enum Unit { Gram } export default class Scale { unit?: Unit; weigh() { return 5; } }`,
	'index.ts': 'export * from "./rate"; export { default as Scale } from "./rate";',
	'price.ts': 'import { rate } from "./index"; export const price = (n: number) => n * rate();',
	'view.tsx': 'const React = { createElement: (...all: unknown[]) => all }; export const view = <b id="a">c</b>;',
	'old.js': 'module.exports = function old() { return this; };',
	'mock.test.ts': `import { jest, expect, test } from '@jest/globals'; import { price } from './price';
		jest.mock('./rate', () => ({ ...(jest.requireActual('./rate') as object), rate: () => 10 }));
		test('hoisted', () => expect(price(2)).toBe(20));`,
	'exports.test.ts': `import * as rates from './rate'; import * as all from './index'; import old from './old'; import { view } from './view';
		const outcome = (action: () => unknown) => { try { return action(); } catch { return 'throws'; } };
		test('spies', () => expect([rates, all].map((each) => outcome(() => { jest.spyOn(each, 'rate').mockReturnValue(7); return [each.rate(), each.twice()]; }))).toMatchSnapshot());
		test('interop', () => expect([typeof old, view, Object.keys(all).sort(), Object.keys(new rates.default())]).toMatchSnapshot());
		test('import()', async () => expect((await import('./price')).price).toBe(require('./price').price));`,
};
const babel = (env) => ({
	'babel.config.js': `module.exports = (api) => { api.cache(true); return { presets: [['@babel/preset-env', ${env}], '@babel/preset-typescript', '@babel/preset-react'] }; };`,
});
const compilers = {
	'ts-jest': {
		...config({ preset: 'ts-jest', transform: { '^.+\\.tsx?$': ['ts-jest', { diagnostics: false }] } }),
		'tsconfig.json':
			'{ "compilerOptions": { "isolatedModules": true, "esModuleInterop": true, "jsx": "react", "target": "es2020" } }',
	},
	swc: config({ transform: { '\\.tsx?$': '@swc/jest' } }),
	'Babel for this Node': babel('{ targets: { node: "current" } }'),
	'Babel for old browsers': babel('{}'),
};
test.each(Object.entries(compilers))('modules are what %s makes of them', async (name, files) => {
	const result = await compare(packages, { ...sources, ...files });
	Assert.equal([name === 'swc' ? ['hoisted'] : [], 4], [failedOf(result), result.tests.length]);
});

test('a plug-in of Babel and a transformer of its own run, and run again once they have changed', async () => {
	const plugin = (text) =>
		`module.exports = { plugins: [() => ({ visitor: { StringLiteral({ node }) { if (node.value === 'MARK') node.value = '${text}'; } } })] };`;
	const transformer = (text) =>
		`module.exports = { createTransformer: ({ end }) => ({ process: (source) => ({ code: 'module.exports = ' + JSON.stringify(source + end + '${text}') }) }) };`;
	const { project, failed } = await compare(packages, {
		...config({ transform: { '\\.js$': 'babel-jest', '\\.txt$': ['./text.js', { end: '!' }] } }),
		'babel.config.js': plugin('one'),
		'text.js': transformer('1'),
		'note.txt': 'hi',
		'a.test.js': `test('babel', () => expect('MARK').toBe('one')); test('own', () => expect(require('./note.txt')).toBe('hi!1'));`,
	});
	Assert.false(failed);
	project.write('babel.config.js', plugin('two'));
	project.write('text.js', transformer('2'));
	const { output } = await project.tester([]);
	for (const text of ['two', 'hi!2']) Assert.contains(text, output);
});

test('ES modules and their mocks', async () => {
	const files = {
		'package.json': '{ "type": "module", "jest": { "transform": {} } }',
		'rate.js': 'export let rate = 2; export const raise = () => { rate++; };',
		'price.js': 'import { rate } from "./rate.js"; export default (n) => n * rate;',
		'wrong.js': 'import { tea } from "./price.js";',
		'old.cjs': 'exports.a = 1;',
		'live.test.js': `import price from './price.js'; import * as all from './rate.js'; import { raise } from './rate.js'; import old, { a } from './old.cjs'; import { sep } from 'node:path';
			test('live', () => { raise(); expect([price(1), old, a, sep, typeof require, import.meta.url.endsWith('live.test.js')]).toEqual([3, { a: 1 }, 1, '/', 'undefined', true]); });`,
		'mock.test.js': `import { jest } from '@jest/globals';
			jest.unstable_mockModule('./rate.js', async () => ({ rate: 10 }));
			const { default: price } = await import('./price.js');
			test('mocked', () => expect(price(2)).toBe(20));
			test('missing', () => expect(import('./wrong.js')).rejects.toThrow("does not provide an export named 'tea'"));
			test('reset', async () => { jest.resetModules(); expect((await import('./price.js')).default).not.toBe(price); });`,
	};
	const result = await compare(packages, files, { env: { NODE_OPTIONS: '--experimental-vm-modules' } });
	Assert.equal([false, 4], [result.failed, result.tests.length]);
});

test("environments: jsdom, and those that extend Jest's", async () => {
	const result = await compare(packages, {
		...config({ testEnvironment: 'jsdom', testEnvironmentOptions: { url: 'https://shop.test/' } }),
		'node_modules/dual/package.json': '{ "exports": { "tea": "./t.js", "browser": "./b.js", "default": "./d.js" } }',
		...Object.fromEntries(
			['t', 'b', 'd'].map((name) => [`node_modules/dual/${name}.js`, `module.exports = '${name}';`]),
		),
		'dom.test.js': `test('window', () => expect([location.href, require('dual'), typeof fetch, typeof setImmediate, window === global]).toMatchSnapshot());
			test('timers', () => { jest.useFakeTimers(); const ring = jest.fn(); requestAnimationFrame(ring); window.setTimeout(ring, 5); jest.runAllTimers(); expect(ring).toHaveBeenCalledTimes(2); });
			test('elements', () => { document.body.innerHTML = '<p id="a">b</p>'; expect(document.body).toMatchSnapshot(); });`,
		'node.test.js': `/** @jest-environment node */ test('no window', () => expect([typeof window, require('dual')]).toEqual(['undefined', 'd']));`,
		'options.test.js': `/**\n * @jest-environment-options {"url": "https://tea.test/",\n *   "customExportConditions": ["tea"]}\n */\ntest('options', () => expect([location.host, require('dual')]).toEqual(['tea.test', 't']));`,
		'window.js': `const { TestEnvironment } = require('jest-environment-jsdom');
			module.exports = class extends TestEnvironment {
				customExportConditions = ['tea'];
				async setup() { await super.setup(); Object.assign(this.global, { fetch, TextEncoder, dom: this.dom }); }
			};`,
		'window.test.js': `/** @jest-environment ./window.js */
			test('lent', () => { dom.reconfigure({ url: 'https://b.test/' }); expect([typeof fetch, new TextEncoder().encode('a')[0], require('dual'), location.host]).toEqual(['function', 97, 't', 'b.test']); });`,
		'database.js': `module.exports = class extends require('jest-environment-node').default {
			constructor(config, context) { super(config, context); this.global.table = context.docblockPragmas.table; }
			async teardown() { require('fs').writeFileSync('closed.txt', this.global.table); await super.teardown(); }
		};`,
		'database.test.js': `/**\n * @jest-environment <rootDir>/database.js\n * @table teas\n */\ntest('opened', () => expect(table).toBe('teas'));`,
	});
	Assert.equal([false, 'teas'], [result.failed, result.project.read('closed.txt')]);
});

test('decorators get the metadata that ts-jest takes from the types, also once an enum has changed', async () => {
	const { failed, project } = await compare(packages, {
		...config({ preset: 'ts-jest' }),
		'tsconfig.json':
			'{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true, "types": [], "lib": ["es5"] } }',
		'kind.ts': 'export enum Kind { Tea = "tea" }',
		'item.ts': 'import { Kind } from "./kind";\nexport class Item {\n@((..._: unknown[]) => {}) kind?: Kind;\n}',
		'a.test.js': `test('type', () => { let seen; Reflect.metadata = (_key, type) => { seen = type; }; require('./item'); expect(seen.name).toBe('String'); });`,
	});
	Assert.false(failed);
	project.write('kind.ts', 'export enum Kind { Tea = 1 }');
	Assert.contains('Received: "Number"', (await project.tester([])).output);
});
