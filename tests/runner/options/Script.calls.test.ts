/** @timeout 5m */
// The `test` script, and the flags that a dialect has too.
import { Assert, test } from 'plain-tester';
import { findCalls } from '../../../src/dialects/shared/config/script.ts';
import { version } from '../../dialects/jest/support.ts';
import { projectWith } from '../../dialects/support.ts';
import { createProject, script } from '../../support/project.ts';

const jest = [`jest@${version}`];
const manifest = (scripts, type = 'commonjs') => ({ 'package.json': JSON.stringify({ type, scripts }) });
const holding = "test('holds', () => {});";

async function ran(project, args = [], env = {}) {
	const { output } = await project.tester(['--output', 'console-lines', ...args], env);
	return [...output.matchAll(/^(OK|FAILED|SKIPPED) {2,}(.+)|^tester: .*/gm)]
		.map(([line]) => line.replace(/ +/, ' '))
		.sort();
}

test.each([
	['tsc && cross-env TZ=UTC A="b c" jest --ci > log 2>&1', ['jest TZ=UTC A="b c" | --ci']],
	['export A=1; node --expose-gc ./node_modules/jest/bin/jest.js -i', ['jest A=1 --expose-gc | -i']],
	['npm run -s unit -- --bail && pnpm unit:b x', ['mocha | a --bail', 'vitest | run x']],
	['node --expose-gc ./node_modules/vitest/dist/cli-wrapper.js --run', ['vitest --expose-gc | --run']],
	['pnpm run "/^unit/"', ['mocha | a', 'vitest | run']],
	['run-s lint unit:*', ['vitest | run']],
	['concurrently "npm:unit" "jest -w 2"', ['mocha | a', 'jest | -w 2']],
	['nyc --reporter html npx _mocha $(find t -name "*.js")', ['mocha | $(find t -name "*.js")']],
	['ts-mocha -p t.json a', ['mocha TS_NODE_PROJECT=t.json _TS_PROJECT_PATH__=t.json | --require=ts-mocha a']],
	['tsx --test a.ts', ['node | --import=tsx --test a.ts']],
	['tester --dialect jest && eslint jest && vitest bench && pnpm --filter a unit && npm test', []],
])('the calls of: %s', (line, expected) => {
	const calls = findCalls({ test: line, unit: 'mocha a', 'unit:b': 'vitest run' }, 'test');
	Assert.equal(
		expected,
		calls.map(({ runner, assignments, nodeOptions, words }) =>
			[runner, ...assignments, ...nodeOptions, '|', ...words].join(' '),
		),
	);
});

test("the script's config, flags, words and variables count, and the user's go over them", async () => {
	const project = await projectWith(jest, {
		...manifest({
			test: 'CUPS=${CUPS:-2} jest unit --watch -c conf/jest.js --testPathIgnorePatterns slow old',
			all: 'jest',
		}),
		'conf/jest.js': "module.exports = { rootDir: '..', testRegex: 'check.js', globals: { cups: process.env.CUPS } };",
		'unit/a.check.js': "test('has ' + cups + process.env.CUPS, () => {});",
		'unit/old.check.js': holding,
		'e2e/b.check.js': holding,
		'c.test.js': holding,
	});
	Assert.equal(['OK unit/a.check.js > has 22'], await ran(project));
	Assert.equal(['OK unit/a.check.js > has 33'], await ran(project, ['unit'], { CUPS: '3' }));
	Assert.equal(['OK e2e/b.check.js > holds'], await ran(project, ['e2e']));
	Assert.equal(['OK c.test.js > holds'], await ran(project, ['--script', 'all']));
	Assert.equal(['tester: --script: package.json has no script "al".'], await ran(project, ['--script', 'al']));
});

test('each of several calls runs its own files', async () => {
	const project = await projectWith(jest, {
		...manifest({ test: 'npm run web && npm run native', web: 'SIDE=web jest', native: 'SIDE=native jest shared' }),
		'shared.test.js': "test('on ' + process.env.SIDE, () => {});",
		'page.test.js': holding,
	});
	Assert.equal(
		['OK page.test.js > holds', 'OK shared.test.js [native] > on native', 'OK shared.test.js [web] > on web'],
		await ran(project),
	);
});

test('a script that cannot be understood stops the run, unless only plain tests are named', async () => {
	const files = { 'vitest.config.js': 'export default { test: { globals: true } };', 'a.test.js': holding };
	for (const line of ['dotenv -e .env.test -- vitest', 'cd app && vitest']) {
		const project = createProject({
			...manifest({ test: line }, 'module'),
			...files,
			'b.test.js': script('Assert.true(true);'),
		});
		Assert.match('tester: package.json: what the script "test" gives %a% --no-script %a%', (await ran(project)).join());
		Assert.equal(['OK b.test.js'], await ran(project, ['b.test.js']));
		Assert.equal(['OK a.test.js > holds', 'OK b.test.js'], await ran(project, ['--no-script']));
	}
});

test('node --test gives its files, its flags for Node and its variables', async () => {
	const body = "import { test } from 'node:test';\ntest(`in ${globalThis.currency} ${process.env.CUPS}`, () => {});";
	const project = createProject({
		...manifest({ test: 'CUPS=2 node --import ./prepare.js --test --test-reporter spec' }, 'module'),
		'prepare.js': 'globalThis.currency = "EUR";',
		'test/cart.js': body,
		'tax-test.js': body,
		'own.test.js': script('Assert.undefined(globalThis.currency);'),
	});
	Assert.equal(['OK own.test.js', 'OK tax-test.js > in EUR 2', 'OK test/cart.js > in EUR 2'], await ran(project));
	Assert.equal(['OK test/cart.js > in EUR 2'], await ran(project, ['test/cart.js']));
});

test("a flag that Jest has too, and a bare word, take Jest's meaning", async () => {
	const project = await projectWith(jest, {
		'smoke/a.test.js': "test('smoke: opens', () => {});\ntest('pays', () => {});",
		'api/smoke.test.js': holding,
		'user.test.js': holding,
	});
	Assert.equal(['OK smoke/a.test.js > smoke: opens'], await ran(project, ['-it', 'SMOKE', './smoke']));
	Assert.count(3, await ran(project, ['smoke']));
	Assert.equal(['OK user.test.js > holds'], await ran(project, ['us.*\\.js']));
	Assert.equal(['OK user.test.js > holds'], await ran(project, ['--testPathIgnorePatterns', 'smoke/', 'api']));
	Assert.contains('ok 1 - user.test.js', (await project.tester(['-o', 'tap', 'user'])).stdout);
});

test("--retry, --exclude and -t are Vitest's for its files, and ours for the plain tests beside them", async () => {
	const project = createProject({
		'vitest.config.js': 'export default { test: { globals: true } };',
		'a.test.js': "let tries = 0;\ntest('warms up', () => expect(++tries).toBe(2));",
		'slow.test.js': holding,
		'deep/slow.test.js': holding,
		'plain/slow.test.js': script("test('holds', () => Assert.true(true));\ntest('other', () => Assert.true(true));"),
	});
	const { code, stdout } = await project.tester(['--retry', '1', '--exclude', 'slow.test.js', '-o', 'tap']);
	Assert.same(0, code, stdout);
	Assert.equal(['a.test.js', 'deep/slow.test.js'], stdout.match(/(?<=^ok \d+ - )\S+/gm).sort());
	Assert.equal(
		['OK deep/slow.test.js > holds', 'OK plain/slow.test.js > holds', 'OK slow.test.js > holds'],
		await ran(project, ['-t', 'holds']),
	);
});

test('an exit code that a teardown or a reporter sets fails the run', async () => {
	const project = createProject({
		'a.test.js': script('Assert.true(true);'),
		'leaks.js': 'export function teardown() { process.exitCode = 3; }',
		'objects.js': 'export default () => ({ end() { process.exitCode = 4; } });',
	});
	for (const args of [
		['--setup', 'leaks.js'],
		['-o', './objects.js'],
	]) {
		const { code, output } = await project.tester(args);
		Assert.same(1, code);
		Assert.contains('has set process.exitCode to', output);
	}
});
