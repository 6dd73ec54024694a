/** @timeout 5m */
// Where our stand-in for a transformer or an environment could differ, the result is the real one's.
import { Assert, test } from 'plain-tester';
import { compare } from '../support.ts';
import { config, failedOf, is30, packages } from './support.ts';

const tsconfig = (options) => ({
	'tsconfig.json': JSON.stringify({ compilerOptions: { target: 'es2020', types: [], lib: ['es2020'], ...options } }),
});
const tsJest = config({ transform: { '\\.ts$': ['ts-jest', { diagnostics: false }] } });

test('ts-jest with the types at hand', async () => {
	const { failed, tests, project } = await compare(packages, {
		...tsJest,
		...tsconfig(),
		'shapes.d.ts': 'export interface Cup { size: number }',
		'noisy.ts': 'export type Pot = string; export default interface Lid {} throw new Error("loaded");',
		'index.ts': 'export { Cup } from "./shapes"; export { Pot, default as Lid } from "./noisy"; export const most = 3;',
		'stock.ts': 'export const enum Drink { Tea = "tea" } export const count = (drink: Drink) => drink.length;',
		'sizes.d.ts': 'declare const enum Size { Large = 3 }',
		'node_modules/colours/index.d.ts': 'export declare const enum Colour { Green = 7 }',
		'node_modules/colours/index.js': '',
		'exports.test.ts':
			'import * as all from "./index"; test("types", () => expect({ ...all }).toStrictEqual({ most: 3 }));',
		'mocked.test.ts': `import { count, Drink } from './stock'; jest.mock('./stock', () => ({ count: (name: string) => name }));
			test('mocked', () => expect(count(Drink.Tea)).toBe('tea'));`,
		'ambient.test.ts': '/// <reference path="./sizes.d.ts" />\ntest("ambient", () => expect(Size.Large).toBe(3));',
		'package.test.ts': 'import { Colour } from "colours"; test("of a package", () => expect(Colour.Green).toBe(7));',
	});
	Assert.equal([false, 4], [failed, tests.length]);
	project.write('sizes.d.ts', 'declare const enum Size { Large = 4 }');
	Assert.contains('Received: 4', (await project.tester(['ambient.test.ts'])).output);
});

test('ts-jest on single files', async () => {
	const { failed, tests } = await compare(packages, {
		...tsJest,
		...tsconfig({ isolatedModules: true, target: 'es2016' }),
		'rate.ts': 'export const rate = 2;',
		'decorated.test.ts': `class Pot { @((value: any, _: any) => value) accessor litres = 2; }
			test('accessor', () => { const keys = []; for (const key in new Pot()) keys.push(key); expect(keys).toEqual([]); });`,
		'target.test.ts': 'test("async", () => expect((async () => {}).constructor.name).toBe("Function"));',
		'block.test.ts': `test('not hoisted', () => { expect(require('./rate').rate).toBe(2); jest.mock('./rate', () => ({})); });`,
	});
	Assert.equal([false, 3], [failed, tests.length]);
});

test('Babel judges the factories of mocks, and the syntax that it has no preset for', async () => {
	const check = 'test("a", () => expect(require("./mail")).toBe(1));';
	const { tests, output } = await compare(packages, {
		'mail.js': '',
		'allowed.test.js': `const mockOne = Number('1'); jest.mock('./mail', () => { const one = mockOne; return one; }); ${check}`,
		'constant.test.js': `require('./mail'); const one = 1; jest.mock('./mail', () => one); ${check}`,
		'outside.test.js': `const one = Number('1'); jest.mock('./mail', () => one); ${check}`,
		'named.test.js': `function one() { return 1; } jest.mock('./mail', one); ${check}`,
		'module.test.js': `import './mail'; jest.mock('./mail', () => 1); ${check}`,
		'typed.test.ts': 'const one: number = 1; test("a", () => {});',
		'import.test.js': `test('a', () => expect(import('fs')).rejects.toThrow('--experimental-vm-modules'));`,
	});
	Assert.equal(
		['allowed', 'constant', 'import'].map((name) => `passed ${name}.test.js > a`),
		tests,
	);
	Assert.contains('Invalid variable access: one', output);
});

test('import() stays an import under the flag for ES modules, and exports follow the version', async () => {
	const files = {
		'babel.config.json': '{ "presets": [["@babel/preset-env", { "targets": { "node": "current" } }]] }',
		'node_modules/pot/package.json': '{ "type": "module", "exports": { "import": "./index.js" } }',
		'node_modules/pot/index.js': 'export const cups = 4;',
		'node_modules/kettle/package.json': '{ "exports": { "node": "./node.js", "browser": "./browser.js" } }',
		'node_modules/kettle/node.js': 'module.exports = true;',
		'node_modules/kettle/browser.js': 'module.exports = false;',
		'pot.test.js': `/** @jest-environment jsdom */
			test('import', async () => expect((await import('pot')).cups).toBe(4));
			test('conditions', () => expect(require('kettle')).toBe(${is30}));`,
	};
	Assert.false((await compare(packages, files, { env: { NODE_OPTIONS: '--experimental-vm-modules' } })).failed);
});

test('an environment may change what it hands to the class of Jest, and one that needs more is handed over', async () => {
	const using = (name, body) => ({
		[`${name}.test.js`]: `/** @jest-environment ./${name}.js */ test('${name}', () => { ${body} });`,
	});
	const result = await compare(packages, {
		'changed.js': `module.exports = class extends require('jest-environment-jsdom').default {
			constructor({ globalConfig, projectConfig }, context) {
				const more = { globals: { TEA: 1 }, testEnvironmentOptions: { url: 'https://tea.test/' } };
				super({ globalConfig, projectConfig: { ...projectConfig, ...more } }, context);
				this.global.ring = this.moduleMocker.fn();
			}
		};`,
		...using(
			'changed',
			`ring(); expect(ring).toHaveBeenCalled(); expect([TEA, location.host]).toEqual([1, 'tea.test']);`,
		),
		'abstract.js': is30
			? `module.exports = class extends require('@jest/environment-jsdom-abstract').default {
				constructor(config, context) { super(config, context, require('jsdom')); }
			};`
			: `module.exports = require('jest-environment-jsdom');`,
		...using('abstract', `expect(document.body.tagName).toBe('BODY');`),
		'events.js': `module.exports = class extends require('jest-environment-node').default {
			handleTestEvent = ({ name, test }) => { if (name === 'test_done') test.errors.push(new Error('objection')); };
		};`,
		...using('events', ''),
		'early.js': `module.exports = class extends require('jest-environment-jsdom').default {
			constructor(config, context) {
				config.projectConfig.testEnvironmentOptions.beforeParse = (window) => { window.early = 1; };
				super(config, context);
			}
		};`,
		...using('early', 'expect(early).toBe(1);'),
	});
	Assert.equal(['events'], failedOf(result));
	Assert.match('%A%2 files%a%a custom environment%A%', result.output);
});
