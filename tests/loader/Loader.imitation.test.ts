/** What the compilers of Jest make of a module, where tests can tell them apart. */
import { createRequire } from 'node:module';
import { Assert, test } from 'plain-tester';

const { compileSource } = createRequire(import.meta.url)('../../dist/compiler.cjs');

/** Runs a module, and returns its exports and what it has required, mocked and logged. */
function run(compiler, source, { options = {}, modules = {}, path = '/a.js' } = {}) {
	const request = { path, steps: ['typescript'], options, required: true, imitate: { compiler, options, hoist: true } };
	const [events, exports] = [[], {}];
	const jest = {
		mock(name, factory) {
			events.push(`mock ${name}`);
			modules[name] = factory?.();
			return jest;
		},
	};
	const require = (name) => {
		events.push(name);
		return name === '@jest/globals' ? { jest } : modules[name];
	};
	const log = (value) => events.push(value);
	new Function('exports', 'require', 'jest', 'log', compileSource(source, request).code)(exports, require, jest, log);
	return { events, exports };
}

test.each([
	['tsc', ['mock b', 'mock c', 'first', 'a', 'last']],
	['babel', ['mock b', 'mock c', 'a', 'first', 'last']],
])('%s: the order of mocks, imports and statements', (compiler, expected) => {
	Assert.equal(expected, run(compiler, "log('first')\nimport 'a'\njest.mock('b').mock('c')\nlog('last')").events);
});

test('an imported jest is required before its mocks, and one of the module itself is no concern of ours', () => {
	const imported = "import 'a'; import { jest as j } from '@jest/globals'; j.mock('a');";
	Assert.equal(['@jest/globals', 'mock a', 'a'], run('tsc', imported).events);
	Assert.equal([1, 2], run('babel', '{ const jest = { mock: log }; log(1); jest.mock(2); }').events);
});

test('a mock in a block rises to the top of that block', () => {
	Assert.equal([1, 'mock a', 'a'], run('babel', "log(1); { require('a'); jest.mock('a'); }").events);
});

test('a factory that uses a constant is left to Babel, which may lift that too', () => {
	const source = "import { n } from 'a'; const size = 4; jest.mock('a', () => ({ n: size })); log(n);";
	Assert.exception(() => run('babel', source), Error, 'Only Babel can judge this call of jest.');
});

test.each([
	['tsc', 'fake'],
	['babel', 'real'],
])('%s: what a module sees of a spy on its own export', (compiler, expected) => {
	const { exports } = run(compiler, "export const inner = () => 'real'; export const outer = () => inner();");
	Object.defineProperty(exports, 'inner', { value: () => 'fake' });
	Assert.same(expected, exports.outer());
});

test.each(['tsc', 'babel'])('%s: exports are live', (compiler) => {
	const { exports } = run(compiler, 'export let n = 0; export default function () { n++; }');
	exports.default();
	Assert.same(1, exports.n);
});

test('without esModuleInterop, a namespace is the module itself and it has no default', () => {
	const modules = { a: () => {} };
	const source = "import * as all from 'a'; import one from 'a'; export const seen = [all, one];";
	const seen = (esModuleInterop) => run('tsc', source, { options: { esModuleInterop }, modules }).exports.seen;
	Assert.equal([modules.a, undefined], seen(false));
	Assert.equal([modules.a, modules.a], [seen(true)[0].default, seen(true)[1]]);
});

test('JavaScript may hold JSX', () => {
	const modules = { 'react/jsx-runtime': { jsx: (tag) => tag } };
	Assert.same('b', run('babel', 'export default <b />;', { modules }).exports.default);
});
