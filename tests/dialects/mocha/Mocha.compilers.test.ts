/** The project's own compiler decides what runs, and what fails to compile. */
import { Assert, test } from 'plain-tester';
import { compare, projectWith } from '../support.ts';
import { run } from './support.ts';

const packages = ['mocha@10.8.2', 'ts-node@10.9.2', 'typescript@5.9.3', 'tsx@4.23.18', 'rewire@7.0.0', 'mock-fs@5.5.0'];
const tsconfig = (more = {}, rest = {}) =>
	JSON.stringify({
		compilerOptions: { target: 'es2022', module: 'commonjs', lib: ['es5'], types: [], ...more },
		...rest,
	});
const globals = 'declare const it: (title: string, body: () => void) => void, require: (name: string) => any;\n';
/** Node 24 would strip the types itself, before the compiler is asked. */
const env = process.features.typescript ? { NODE_OPTIONS: '--no-experimental-strip-types' } : {};

test('ts-node compiles with the tsconfig that it is given, and with the whole program', async () => {
	const files = {
		'.mocharc.cjs': `process.env.TS_NODE_PROJECT = 'spec.json'; global.fromConfig = 1;
			module.exports = { require: 'ts-node/register', spec: 'test/*.ts' };`,
		'tsconfig.json': tsconfig(),
		'spec.json': tsconfig({ useDefineForClassFields: false }),
		'sizes.d.ts': 'export const enum Size { Large = 3 }',
		'rates.ts': 'export const rate = 2;',
		'price.ts': "import { rate } from './rates';\nexport const price = (sum: number) => sum * rate;",
		'test/a.ts': `import { Size } from '../sizes';\n${globals} const { equal } = require('assert');
			declare const fromConfig: number;
			class Order { note?: string; }
			it('has no fields', () => equal(Object.keys(new Order()).length, 0));
			it('inlines', () => equal(Size.Large, 3));
			it('has the globals of the config', () => equal(fromConfig, 1));
			it('rewires', () => { const shop = require('rewire')('../price'); shop.__set__('rates_1', { rate: 5 }); equal(shop.price(2), 10); });`,
	};
	const { tests, failed } = await compare(packages, files, { env });
	Assert.equal([4, false], [tests.length, failed]);
}, 120_000);

test("ts-node's output is kept until anything that it read changes, and stacks and coverage follow its maps", async () => {
	const project = await projectWith(packages, {
		'.mocharc.json': '{ "require": ["ts-node/register", "./spy.js"], "spec": "test/*.ts" }',
		'spy.js': `const fs = require('fs'); const { readFileSync } = fs;
			fs.readFileSync = (path, ...rest) => { if (/lib.es5/.test(path)) console.log('CHECKING'); return readFileSync(path, ...rest); };`,
		'tsconfig.json': tsconfig(),
		'kinds.d.ts': 'export type Count = number;',
		'lib/sum.ts':
			'interface A {}\n\nexport const used = () => {\n\treturn 1;\n};\nexport const unused = () => {\n\treturn 2;\n};',
		'test/a.ts': `import type { Count } from '../kinds';\nimport { used } from '../lib/sum';\n${globals}const count: Count = used();
			it('throws', () => { throw new Error('meant ' + count); });`,
	});
	const output = async (...args) => (await project.tester(args, env)).output;
	Assert.match('%A%meant 1%A%test/a.ts:5:%A%CHECKING%A%', await output());
	const warm = await output('--coverage-min', '100', '--coverage-src', 'lib');
	Assert.match('%A%meant 1%A%test/a.ts:5:%A%lib/sum.ts %a%75.0%A%', warm);
	Assert.notContains('CHECKING', warm);
	project.write('kinds.d.ts', 'export type Count = string;');
	Assert.match('%A%FAILED test/a.ts%A%TS2322%A%', await output());
	project.write('tsconfig.json', tsconfig({}, { 'ts-node': { ignoreDiagnostics: [2322] } }));
	Assert.contains('meant 1', await output());
}, 120_000);

test.each([
	['{ "import": "tsx" }', 'module'],
	['{ "require": "tsx/cjs", "parallel": true, "jobs": 2 }', 'commonjs'],
	['{ "node-option": ["loader=ts-node/esm"] }', 'module'],
])(
	'%s is the compiler of a %s project',
	async (config, type) => {
		const source = `import { Size } from './size.js';\n${globals} const one: number = Size.Small;
		it('names its compiler: ' + (function () { const inner = () => one; return inner; }).toString().replace(/\\s+/g, ''), () => {});`;
		const files = {
			'package.json': JSON.stringify({ type, mocha: { spec: 'test/a.ts' }, devDependencies: { mocha: '*' } }),
			'.mocharc.json': config,
			'tsconfig.json': tsconfig({ module: 'nodenext' }),
			'test/size.ts': 'export enum Size { Small }',
			'test/a.ts': source,
		};
		Assert.false((await compare(packages, files, { env, args: ['-j', '2'] })).failed);
	},
	120_000,
);

test('tests may run on a faked disk', async () => {
	const source = `const mock = require('mock-fs');
		describe('disk', () => {
			before(() => mock({ 'a.txt': 'a' }));
			afterEach(() => {});
			after(() => mock.restore());
			it('reads', () => { require('fs').readFileSync('a.txt'); });
			it('misses', () => { require('fs').readFileSync('b.txt'); });
		});`;
	Assert.equal(
		['failed test/a.js > disk misses', 'passed test/a.js > disk reads'],
		(await compare(packages, { 'test/a.js': source })).tests,
	);
});

test('where the project names no compiler, ours serves', async () => {
	const { tests } = await run({
		'.mocharc.json': '{ "require": "./setup.ts", "extension": "ts", "expose-gc": true }',
		'setup.ts': 'enum Size { Large = 3 }\nObject.assign(globalThis, { large: Size.Large });',
		'sum.ts': 'export const sum = (a: number, b: number): number => a + b;',
		'test/a.ts':
			"import { expect } from 'chai'; import { sum } from '../sum'; it('adds', () => { gc!(); expect(sum(1, 2)).to.equal(__dirname && large); });",
	});
	Assert.equal(['passed test/a.ts > adds'], tests);
});
