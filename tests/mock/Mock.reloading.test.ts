import { test } from 'plain-tester';
import { assertVerdict, script } from '../support/project.ts';

const modules = {
	'rates.js': "export const rate = () => 9;\nexport const unit = 'EUR';",
	'label.js':
		"import { rate, unit } from './rates.js';\nimport './state.js';\nexport const label = () => rate() + unit;",
	'page.js': "export * from './label.js';",
	'state.js': 'globalThis.loads = (globalThis.loads ?? 0) + 1;',
	'rates.cjs': "module.exports = Object.assign({}, { rate: () => 9, unit: 'EUR' });",
	'label.cjs': "const { rate, unit } = require('./rates.cjs');\nexports.label = () => rate() + unit;",
	'page.cjs': "module.exports = require('./label.cjs');",
	'host.js': "import os, { EOL } from 'node:os';\nexport const host = () => os.hostname() + EOL.length;",
	'uses-virtual.js': "export { version } from 'editor';",
};

const sequence = (rates, load) => `{
	const label = async () => (${load}).label();
	test('before', async () => Assert.same('9EUR', await label()));
	for (const rate of [1, 2]) {
		test('mocked', async () => {
			await Mock.module('${rates}', (real) => ({ ...real, rate: () => rate * real.rate() }));
			Assert.same(rate * 9 + 'EUR', await label());
			const inner = Mock.module('${rates}', { rate: () => 0, unit: '' });
			Assert.same('0', await label());
			await Mock.module('${rates}', (real) => real).then(async (real) => { Assert.same('9EUR', await label()); real.restore(); });
			inner.restore();
			Assert.same(rate * 9 + 'EUR', await label());
		});
	}
	test('after', async () => Assert.same('9EUR', await label()));
}`;

test('each test has its own module mock, whatever the others have imported', () => {
	const body = `import { createRequire } from 'node:module';
		${sequence('./rates.js', "await import('./page.js')")}
		${sequence('./rates.cjs', "createRequire(import.meta.url)('./page.cjs')")}
		${sequence('./rates.cjs', "(await import('./page.cjs')).default")}
		test('what does not depend on it stays', () => Assert.same(1, globalThis.loads));
		test('a default import gets the partial mock', async () => {
			await Mock.module('node:os', (real) => ({ ...real, hostname: () => 'build-' }));
			Assert.match('build-%d%', (await import('./host.js')).host());
		});
		test.each([1, 2])('virtual', async (version) => {
			Mock.module('editor', { version }, { virtual: true });
			Assert.equal([version, version], [(await import('editor')).version, (await import('./uses-virtual.js')).version]);
		});`;
	return assertVerdict('pass', { ...modules, 'a.test.js': script(body) });
});

test.each(['module', 'commonjs'])('so it is in TypeScript as %s', (type) =>
	assertVerdict('pass', {
		'package.json': JSON.stringify({ type }),
		'rates.ts': modules['rates.js'],
		'label.ts': `${modules['label.js']}\nexport interface Label {}`,
		'state.ts': '',
		'page.ts': "export { Label, label } from './label';",
		'a.test.ts': script(sequence('./rates', "await import('./page')")),
	}),
);

test('a mock that cannot reach a static import says so', () => {
	const body = `import { label } from './page.js';
		import { host } from './host.js';
		test('file', () => { Mock.module('./rates.js', { rate: () => 1 }); Assert.truthy(label()); });
		test('core', async () => { Mock.module('os', {}); Assert.truthy((await import('./host.js')).host()); });
		test('unused', () => { Mock.module('./rates.cjs', {}); Assert.true(true); });
		test('not awaited', () => { Mock.module('./label.cjs', (real) => real); Assert.true(true); });`;
	const shows = [
		"'./rates.js' reached no code: label.js had already",
		"'os' reached no code: host.js",
		'Put await before',
	];
	return assertVerdict('fail', { ...modules, 'a.test.js': script(body) }, { shows, hides: ["'./rates.cjs' reached"] });
});
