// In a dialect, the figures are those of the provider that the config names.
import { existsSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { Assert, test } from 'plain-tester';
import { projectWith, vitestVersions } from '../../dialects/support.ts';
import { bin, script } from '../../support/project.ts';
import { sign } from './support.ts';

const sources = {
	'src/sign.ts': sign,
	'src/idle.ts': "import { sign } from './sign';\nexport const idle = (n = 2): string => sign(n);\n",
	'src/types.ts': 'export type Id = string;\n',
	'src/pay.ts': `\uFEFFimport { sign } from './sign';\r
export * from './sign';\r
export enum Way { Cash, Card }\r
const check = (sum: number): void => {\r
	if (sign(sum) === '-') throw new Error('négatif');\r
};\r
export default class Till {\r
	paid: number[] = [];\r
	pay(sum: number, way = Way.Cash): number {\r
		check(sum);\r
		this.paid.push(sum);\r
		/* istanbul ignore next -- @preserve */\r
		if (sum > 1000) return 0;\r
		return way === Way.Card ? sum + 1 : sum;\r
	}\r
}\r
`,
	'a.test.ts':
		"import Till from './src/pay';\nit('refuses', () => { expect(() => new Till().pay(-1, 1)).toThrow(); });",
	'b.test.ts': "import { sign } from './src/pay';\nit('signs', () => { expect(sign(1)).toBe('+'); });",
	'c.test.ts': "import { sign } from './src/sign';\nit('signs', () => { expect(sign(1)).toBe('+'); });",
};
/** A component: only its script is code. */
const widgets = `{ name: 'widgets', transform: (code, id) => id.includes('.widget') ? { code: code.replace(/<\\/?script>/g, ''),
	map: { version: 3, sources: [id], sourcesContent: [code], names: [], mappings: code.split('\\n').map((_, line) => (line ? 'AACA' : 'AAAA')).join(';') } } : undefined }`;

const vitest = (version, provider, coverage = {}) => ({
	packages: [`vitest@${version}`, `@vitest/coverage-${provider}@${version}`],
	command: ['vitest/vitest.mjs', 'run', '--maxWorkers=1'],
	files: {
		'vitest.config.js': `export default { plugins: [${widgets}], test: { globals: true, coverage: ${JSON.stringify({
			...{ provider, include: ['src/**'], extension: ['.ts', '.widget'], reporter: ['json-summary', 'text'] },
			...coverage,
		})} } };`,
		'src/badge.widget': '<script>\nexport function label(n) {\n\treturn n;\n}\n</script>\n',
		'src/spare.widget': '<script>\nexport const spare = 1;\n</script>\n',
		'd.test.ts': "import { label } from './src/badge.widget';\nit('labels', () => { expect(label(1)).toBe(1); });",
	},
});
const jestPackages = process.versions.node.startsWith('20.') ? ['jest@29.7.0'] : ['jest@30.5.2'];
const jest = (coverageProvider, transformer, config = {}) => ({
	packages: [...jestPackages, '@swc/jest@0.2.39'],
	command: ['jest/bin/jest.js', '--runInBand'],
	files: {
		'jest.config.json': JSON.stringify({
			...{ coverageProvider, transform: { '\\.ts$': transformer, '\\.cjs$': 'babel-jest' } },
			...{ collectCoverageFrom: ['src/**'], coverageReporters: ['json-summary', 'text'], ...config },
		}),
		'src/bare.js': 'exports.first = (list = []) => list[0] ?? 0;\nexports.last = (list) => list.at(-1);\n',
		'src/hoisted.cjs': 'exports.either = (one, other) => one || other;\n',
		'd.test.js': "it('picks', () => { require('./src/bare').first([1]); require('./src/hoisted.cjs').either(1); });",
	},
});
const open = ({ packages, files }, more = {}) => projectWith(packages, { ...sources, ...files, ...more });
const summaryOf = ({ read, dir }) =>
	Object.fromEntries(
		Object.entries(JSON.parse(read('coverage/coverage-summary.json'))).map(([file, figures]) => [
			(isAbsolute(file) ? `/${relative(dir, file)}` : file).replaceAll(sep, '/'),
			['lines', 'statements', 'branches', 'functions']
				.map((key) => `${figures[key].covered}/${figures[key].total}`)
				.join(' '),
		]),
	);

test.each([
	...vitestVersions.flatMap((version) =>
		['v8', 'istanbul'].map((name) => [`Vitest ${version}, ${name}`, vitest(version, name)]),
	),
	['Jest, babel', jest('babel', '@swc/jest')],
	['Jest, v8', jest('v8', '@swc/jest')],
])('%s: a run and its shards have the figures of the runner itself', async (_name, runner) => {
	const theirs = await open(runner);
	const [command, ...flags] = runner.command;
	const real = await theirs.node([join(theirs.modules, command), ...flags, '--coverage']);
	Assert.same(0, real.code, real.output);
	const expected = summaryOf(theirs);
	Assert.hasKey('/src/idle.ts', expected);

	const project = await open(runner, { 'coverage/coverage-summary.json': '{}' });
	const whole = await project.tester(['-j', '1', '--coverage', '-o', 'json']);
	Assert.same(0, JSON.parse(whole.stdout).summary.exitCode, whole.output);
	Assert.contains('All files', whole.stderr);
	Assert.equal(expected, summaryOf(project));

	for (const shard of [1, 2]) await project.tester(['--coverage', '--shard', `${shard}/2`, '-o', `tap:${shard}.tap`]);
	const elsewhere = await open(runner, { '1.tap': project.read('1.tap'), '2.tap': project.read('2.tap') });
	const merged = await elsewhere.tester(['merge', '1.tap', '2.tap']);
	Assert.same(0, merged.code, merged.output);
	Assert.equal(expected, summaryOf(elsewhere));
});

test("Vitest's thresholds fail the run, as does one that matches nothing, and its cleaning spares our reports", async () => {
	const thresholds = { lines: 99, 'src/gone/**': { lines: 1 } };
	const project = await open(vitest(vitestVersions.at(-1), 'v8', { thresholds }), { 'coverage/old.txt': '' });
	const { code, output } = await project.tester(['--coverage']);
	Assert.match('%A%ERROR%a%src/gone/**, which matches no measured file%A%ERROR%a%global threshold (99%%)%A%', output);
	Assert.same(1, code);
	Assert.false(existsSync(join(project.dir, 'coverage/old.txt')));
	await project.tester(['--coverage', '-o', 'junit:coverage/junit.xml']);
	Assert.contains('<testsuites', project.read('coverage/junit.xml'));
});

test("our own flags use the provider's figures, without the config's reports and thresholds", async () => {
	const project = await open(jest('babel', '@swc/jest', { coverageThreshold: { './src/gone': { lines: 1 } } }));
	const { code, output } = await project.tester(['--coverage', 'json-summary:out.json', '--coverage-min', '10']);
	Assert.same(0, code, output);
	Assert.hasKey(join(project.dir, 'src', 'idle.ts'), JSON.parse(project.read('out.json')));
	Assert.false(existsSync(join(project.dir, 'coverage')));
	Assert.contains('Coverage data for ./src/gone was not found', (await project.tester(['--coverage'])).output);
});

test('the counts of a file that is handed over join ours, and compare shows a figure that differs', async () => {
	const project = await open(jest('babel', '@swc/jest'), {
		'odd.js': `module.exports = class { constructor(...values) { return new (require('jest-environment-' + 'node').default)(...values); } };`,
		'e.test.ts':
			"/** @jest-environment ./odd.js */\nimport Till from './src/pay';\nimport { idle } from './src/idle';\nit('pays', () => { new Till().pay(1); idle(); });",
	});
	const same = await project.tester(['compare', '--coverage']);
	Assert.match('%A%custom environment%A%Coverage under tester: %A%They agree.\n', same.output);
	project.write('f.test.js', "it('peeks', () => { if (process.env.TESTER_THREAD) require('./src/bare').last([]); });");
	const { code, output } = await project.tester(['compare', '--coverage']);
	Assert.match(
		'%A%src/bare.js: %a%1 of 2 functions under Jest; %a%2 of 2 functions under tester\n%A%Their coverage differs.\n',
		output,
	);
	Assert.same(1, code);
});

test('plain tests beside a suite add their counts, and a failure in a measured file keeps its place', async () => {
	const project = await open(vitest(vitestVersions.at(-1), 'istanbul'), {
		'lib/extra.ts': 'export const extra = 1;\n',
		'plain.test.ts': script("import { idle } from './src/idle.ts'; import './lib/extra.ts'; Assert.same('+', idle());"),
		'e.test.ts': "import Till from './src/pay';\nit('fails', () => void new Till().pay(-1));",
	});
	const { output } = await project.tester(['--coverage', 'json-summary:coverage/coverage-summary.json']);
	Assert.contains('at check (src/pay.ts:5:', output);
	const summary = summaryOf(project);
	Assert.equal(['1/1 2/2 1/1 1/1', '1/1 1/1 0/0 0/0'], [summary['/src/idle.ts'], summary['/lib/extra.ts']]);
});

test('watch mode ends with the figures of one full run', async () => {
	const runner = vitest(vitestVersions[0], 'v8');
	const project = await open(runner);
	const watching = project.start(process.execPath, [bin, '--watch', '--coverage']);
	try {
		await watching.printed('OK (4 tests');
		project.write('src/pay.ts', `${sources['src/pay.ts']}export const fee = (): number => 1;\n`);
		await watching.printed('OK (2 tests');
	} finally {
		watching.child.kill();
		await watching.ended;
	}
	const watched = summaryOf(project);
	await project.tester(['--coverage']);
	Assert.equal(summaryOf(project), watched);
});
