/** A type error fails what it fails under ts-jest. */
import { Assert, test } from 'plain-tester';
import { compare, projectWith } from '../support.ts';
import { config, packages } from './support.ts';

const head = 'export {};\ndeclare const test: any, jest: any, require: any;\n';
const wrong = "export const count: number = 'one';";
const tsconfig = (more = {}) => JSON.stringify({ compilerOptions: { types: [], lib: ['es5'], ...more } });

test('in the test, in what it imports or in what one test requires, but not where it is excused or never loaded', async () => {
	const diagnostics = { ignoreCodes: [2304], exclude: ['**/excused.ts'] };
	const { project, tests, output } = await compare(packages, {
		...config({ transform: { '\\.ts$': ['ts-jest', { diagnostics }] } }),
		'tsconfig.json': tsconfig(),
		'wrong.ts': wrong,
		'excused.ts': wrong,
		'kinds.d.ts': 'export type Count = number;',
		'own.test.ts': `${head}${wrong} test('own', () => {});`,
		'imports.test.ts': `${head} import './wrong'; test('imports', () => {});`,
		'lazy.test.ts': `${head} test('requires', () => { require('./wrong'); }); test('does not', () => {});`,
		'fine.test.ts': `${head} import './excused'; import './wrong'; import type { Count } from './kinds';
			jest.mock('./wrong', () => ({}));
			test('fine', (): void => { const count: Count = 1; typeof unknownName; });`,
	});
	Assert.equal(
		['passed fine.test.ts > fine', 'passed lazy.test.ts > does not', 'failed lazy.test.ts > requires'],
		tests,
	);
	Assert.match("%A%FAILED own.test.ts%A%TS2322: Type 'string' is not assignable%A%", output);

	Assert.same(0, (await project.tester(['fine.test.ts'])).code);
	project.write('kinds.d.ts', 'export type Count = string;');
	Assert.contains('TS2322', (await project.tester(['fine.test.ts'])).output);
}, 120_000);

test.each([
	[{ diagnostics: { warnOnly: true } }, {}],
	[{}, { isolatedModules: true }],
])(
	'nothing fails with %j and %j',
	async (options, more) => {
		const { failed } = await compare(packages, {
			...config({ transform: { '\\.ts$': ['ts-jest', options] } }),
			'tsconfig.json': tsconfig(more),
			'a.test.ts': `${head}${wrong} test('runs', () => {});`,
		});
		Assert.false(failed);
	},
	120_000,
);

test('starting a transformer within a test does not count against its limit', async () => {
	const project = await projectWith(packages, {
		...config({ transform: { '\\.txt$': './slow.js' } }),
		'slow.js': `exports.process = () => { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2500); return { code: '' }; };`,
		'note.txt': '',
		'a.test.js': `const pause = (time) => new Promise((resolve) => setTimeout(resolve, time));
			test('loads', async () => { await pause(1); require('./note.txt'); await pause(1); });
			test('waits', () => pause(60_000));`,
	});
	const { output } = await project.tester(['--timeout', '1s']);
	Assert.equal(['waits'], output.match(/(?<=^FAILED a\.test\.js > ).*/gm));
}, 120_000);
