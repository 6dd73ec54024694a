/** The counts are those of the source, whichever way it is compiled and run. */
import { Assert, test } from 'plain-tester';
import { script } from '../../support/project.ts';
import { cover, hitsOf, sign } from './support.ts';

// A comment with a number says how often its line runs when two files each call `drive()`. No other line counts.
const typed = `import type { Stats } from 'node:fs';
import { basename } from 'node:path';
export interface Shape { area(): number }
declare const ambient = 1;
declare class Elsewhere { move(): void }
export enum Color { Red, Green }
const label = '😀 ünï' as string; // 2
export const limits = Object.freeze({ most: 3 }); // 2

export abstract class Base {
	abstract area(): number;
	static first = limits.most > 5 ? 'big' : 'small'; // 2
	#secret = 1; // 6
	static second = 2; // 2
	public open: number[] = []; // 6
	static {
		Base.second++; // 2
	}
	constructor(private readonly size: number = 1) {
		if (new.target === Base) throw new TypeError('Abstract.'); // 6
	}
	#hidden(): number {
		return this.#secret + this.size; // 2
	}
	get #unread(): number {
		return 0; // 0
	}
	reveal(): number;
	reveal(stats?: Stats): number {
		return stats ? this.#unread : this.#hidden(); // 2
	}
}
class Square extends Base {
	area(): number {
		return 4; // 0
	}
}
export class Never {
	static made = 0; // 2
	field = 1; // 0
	static last = 0; // 2
}
export function kind<T>(value: T): string {
	switch (typeof value) { // 6
		case 'string':
			return basename(value); // 4
		case 'boolean':
			return label; // 0
		default:
	}
	if (value === null)
		(value as unknown as string[]).push(''); // 0
	else if (value === 0) {
	} else {
		([] as string[]).push(''); // 2
	}
	return (value && 'some') || 'none'; // 2
}
export async function drive(): Promise<number> {
	const squares = [1, 2, 3].map( // 2
		(size) => new Square(size), // 6
	);
	for (const value of ['a', 'b', 1]) { // 2
		kind(value); // 6
	}
	try { // 2
		await null; // 2
	} catch {
		return -1; // 0
	}
	return squares[0]!.reveal(); // 2
}
export default (): void => {
	kind(1); // 0
};
`.replace(/if \(value === (null|0)\).*/g, '$& // 2');

const plain = `'use strict';
const rate = 2; // 2
class Meter {
	static unit = 'm'; // 2
	#total = 0; // 2
	add(amount) {
		if (amount < 0) { // 4
			throw new RangeError('Negative.'); // 0
		}
		this.#total += amount * rate; // 4
		return this; // 4
	}
}
function drive() {
	return Object.freeze(new Meter().add(1).add(2)); // 2
}
`;

function expectedHits(source) {
	const marks = source.split(/\r?\n/).map((line, index) => [index + 1, /\/\/ (\d+)$/.exec(line)?.[1]]);
	return Object.fromEntries(marks.filter(([, hits]) => hits).map(([line, hits]) => [line, Number(hits)]));
}

const typedFiles = {
	'src/module.ts': typed,
	'src/common.cts': typed,
	'src/windows.ts': `\ufeff${typed.replaceAll('\n', '\r\n')}`,
	'src/wide.ts': Buffer.from(`\ufeff${typed}`, 'utf16le'),
	'src/assigned/fields.ts': typed,
	'src/a b#%41[é].ts': typed,
};
const plainFiles = {
	'src/plain.js': `${plain}export { drive };\n`,
	'src/marked.js': `\ufeff${plain}export { drive };\n`.replaceAll('\n', '\r\n'),
	'src/plain.cjs': `${plain}exports.drive = drive; // 2\n`,
	'src/marked.cjs': `\ufeff${plain}exports.drive = drive; // 2\n`,
};
const driver = script(
	Object.keys({ ...typedFiles, ...plainFiles })
		.map((path) => `Assert.truthy(await (await import('./${encodeURI(path).replace('#', '%23')}')).drive());`)
		.join('\n'),
);
const files = {
	...typedFiles,
	...plainFiles,
	'src/assigned/tsconfig.json': '{"compilerOptions":{"useDefineForClassFields":false}}',
	'src/unloaded.ts': typed,
	'src/types.ts': 'export type Id = string;\nexport interface Row { id: Id }\n',
	'src/ambient.d.ts': 'declare const version = 1;\n',
	'a.test.ts': driver,
	'b.test.ts': driver,
};

for (const isolate of ['worker', 'process']) {
	for (const more of [[], ['--bypass-finals']]) {
		test(`${isolate} ${more}`, async () => {
			const args = ['--coverage-src', 'src', '--isolate', isolate, ...more];
			const { records, stderr } = await cover(files, args);
			Assert.same('', stderr);
			const measured = [...Object.keys({ ...typedFiles, ...plainFiles }), 'src/unloaded.ts'];
			Assert.equal(measured.sort(), Object.keys(records).sort());

			for (const [path, source] of Object.entries(plainFiles)) {
				Assert.equal(expectedHits(source), hitsOf(records[path]), path);
			}
			for (const path of Object.keys(typedFiles)) {
				const { branches, functions } = records[path];
				Assert.equal(expectedHits(typed), hitsOf(records[path]), path);
				Assert.equal(
					[0, 2, 0, 0, 6, 0, 2, 4, 0, 2, 0, 2, 0, 2, 2, 2, 0],
					branches.details.map(({ taken }) => taken),
					path,
				);
				Assert.equal(
					[6, 2, 0, 2, 0, 6, 2, 6, 0],
					functions.details.map(({ hit }) => hit),
					path,
				);
			}
			const { lines, branches, functions } = records['src/unloaded.ts'];
			Assert.equal([0, 0, 0], [lines.hit, branches.hit, functions.hit]);
			Assert.same(records['src/module.ts'].lines.found, lines.found);
		});
	}

	test(`${isolate}: a file counts however it ends, and whichever way it loads the source`, async () => {
		const call = (n) => `import { sign } from './sign.ts'; Assert.type('string', sign(${n}));`;
		const { records } = await cover(
			{
				'sign.ts': sign,
				'exits.test.ts': script(`${call(1)} process.exit(0);`),
				'fails.test.ts': script(`${call(1)} Assert.fail('No.');`),
				'throws.test.ts': script(`${call(1)} setTimeout(() => { throw 1; });`),
				'skips.test.ts': script(`${call(1)} Environment.skip('Later.');`),
				'listens.test.ts': script(`${call(1)} process.on('exit', () => sign(-1));`),
				'restarts.test.ts': script(`${call(1)} await import('data:text/javascript,');`),
				'fakes.test.ts': script(
					`import fs from 'node:fs'; ${call(1)} process.chdir('..'); fs.writeFileSync = fs.existsSync = JSON.stringify = null;`,
				),
				'lifts.test.ts': script(call(0), '@bypassFinals'),
				'requires.test.cjs': "require('./sign.ts').sign(0);",
				'queries.test.ts': script(`${call(0)} (await import('./sign.ts?again')).sign(0);`),
			},
			['--isolate', isolate],
			1,
		);
		Assert.equal({ 3: 12, 4: 7, 6: 5, 7: 1, 9: 4 }, hitsOf(records['sign.ts']));
	});
}

test('one worker serves file after file, also when they use the inspector', async () => {
	const caller = script("import 'node:inspector'; import { next } from './next.cjs'; Assert.same(1, next());");
	const { records, project } = await cover(
		{
			'next.cjs': 'let last = 0;\nexports.next = () => {\n\treturn ++last;\n};\n',
			...Object.fromEntries([...'abc'].map((name) => [`${name}.test.js`, caller])),
		},
		['-o', 'json:run.json'],
	);
	Assert.equal({ 1: 3, 2: 3, 3: 3 }, hitsOf(records['next.cjs']));
	Assert.equal([], JSON.parse(project.read('run.json')).workers.reasons);
});

test('decorators and JSX add nothing to count', async () => {
	const view = `const logged = (method: unknown): any => method; // 1
const h = (tag: string): string => tag; // 1
export class View {
	@logged
	render(open: boolean): string {
		if (open) { // 1
			return <b>It's open</b>; // 1
		}
		return <i />; // 0
	}
}
`;
	const { records } = await cover({
		'tsconfig.json': '{"compilerOptions":{"jsxFactory":"h"}}',
		'view.tsx': view,
		'old/tsconfig.json': '{"compilerOptions":{"jsxFactory":"h","experimentalDecorators":true}}',
		'old/view.tsx': view.replace('(method: unknown): any => method', '(): void => undefined'),
		'a.test.ts': script(`import { View } from './view.tsx'; import { View as Old } from './old/view.tsx';
			Assert.same('bb', new View().render(true) + new Old().render(true));`),
	});
	Assert.equal(expectedHits(view), hitsOf(records['view.tsx']));
	Assert.equal(expectedHits(view), hitsOf(records['old/view.tsx']));
});

test('ignore comments leave code out, in CommonJS too', async () => {
	const source = `export function check(n: number): number {
	/* v8 ignore next */
	if (n < 0) {
		throw new RangeError('Negative.');
	}
	/* istanbul ignore if */
	if (n > 9) { // 1
		return 9;
	}
	/* c8 ignore start */
	n++;
	/* c8 ignore stop */
	return n; // 1
}
`;
	const { records } = await cover({
		'check.cts': source,
		'whole.ts': `/* v8 ignore file */\n${sign}`,
		'a.test.ts': script("import { check } from './check.cts'; import './whole.ts'; Assert.same(2, check(1));"),
	});
	Assert.equal(['check.cts'], Object.keys(records));
	Assert.equal(expectedHits(source), hitsOf(records['check.cts']));
});

test("a test that stops V8's profiler loses only its own counts, and is told", async () => {
	const call = "import { sign } from './sign.ts'; Assert.same('+', sign(1));";
	const profile = `import { Session } from 'node:inspector';
		const session = new Session(); session.connect(); session.post('Profiler.enable'); session.disconnect();`;
	const { records, stdout } = await cover({
		'sign.ts': sign,
		'a.test.ts': script("import 'node:inspector'; Assert.equal(new (class { #a = 1; })().x, undefined);"),
		'b.test.ts': script(call),
		'c.test.ts': script(call + profile),
		'd.test.ts': script(call),
	});
	Assert.contains("c.test.ts: Its coverage is lost: the test used V8's profiler", stdout);
	Assert.equal({ 3: 2, 4: 2, 6: 0, 7: 0, 9: 0 }, hitsOf(records['sign.ts']));
});

test('counts of a text that has since changed are dropped, and that is said', async () => {
	const { records, stdout } = await cover({
		'sign.ts': sign,
		'a.test.ts': script(`import fs from 'node:fs'; import { sign } from './sign.ts';
			Assert.same('+', sign(1)); fs.appendFileSync('sign.ts', 'sign(0);');`),
	});
	Assert.same(0, records['sign.ts'].lines.hit);
	Assert.contains('Some runs of sign.ts do not count', stdout);
});
