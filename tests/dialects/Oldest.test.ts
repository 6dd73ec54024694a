// The oldest minor release of each major that we admit, with the dependencies of its day, and lock files that once broke us.
import { Assert, test } from 'plain-tester';
import { compare } from './support.ts';

const sources = (mocker) => ({
	'price.js': mocker === 'vi' ? 'export const price = () => 1;' : 'exports.price = () => 1;',
	'a.test.js': `${mocker === 'vi' ? "import { price } from './price.js';" : "const { price } = require('./price.js');"}
${mocker}.mock('./price.js');
describe('group', () => {
	let ready = 0;
	beforeEach(() => { ready++; });
	test('hooks', () => expect(ready).toBe(1));
	test.each([[1, 2]])('row %i %i', (one, other) => expect(one).toBeLessThan(other));
	test('mocks', () => { price.mockReturnValue(2); expect(price()).toBe(2); expect(price).toHaveBeenCalledTimes(1); });
	test('timers', () => {
		// Jest 29.0 itself fails to fake the performance of today's Node.
		${mocker}.useFakeTimers({ doNotFake: ['performance'] });
		const late = ${mocker}.fn();
		setTimeout(late, 1000);
		${mocker}.advanceTimersByTime(1000);
		${mocker}.useRealTimers();
		expect(late).toHaveBeenCalled();
	});
	test('rejects', () => expect(Promise.reject(new Error('no'))).rejects.toThrow('no'));
	test('snapshots', () => { expect({ a: [1] }).toMatchSnapshot(); expect('a').toMatchInlineSnapshot(); });
	test('fails', () => expect({ a: 1 }).toEqual({ a: 2 }));
	test.skip('skipped', () => {});
	test.todo('later');
});
`,
});
const page = (pragma) => `/** ${pragma} jsdom */
test('styles', () => {
	document.body.innerHTML = '<style>p { display: flex; color: red }</style><p style="border: 1px solid">a</p>';
	expect(getComputedStyle(document.querySelector('p')).display).toBe('flex');
});
`;

const sets = [
	['vitest@3.0.9'],
	['vitest@4.0.18', 'jsdom@27.4.0'],
	// Vitest 5 needs Node 22.
	...(process.versions.node.startsWith('20.') ? [] : [['vitest@5.0.5', 'jsdom@31.3.0']]),
	['jest@29.0.3', 'jest-environment-jsdom@29.0.3'],
	['jest@30.0.5', 'jest-environment-jsdom@30.0.5'],
	['jest@30.2.0', 'synckit@0.11.11', '@pkgr/core@0.2.9'],
];

for (const packages of sets) {
	test(packages.join(' with '), async () => {
		const isVitest = packages[0].startsWith('vitest');
		const hasDom = packages.join().includes('jsdom');
		const files = {
			...sources(isVitest ? 'vi' : 'jest'),
			...(isVitest && { 'vitest.config.js': 'export default { test: { globals: true } };' }),
			...(hasDom && { 'page.test.js': page(isVitest ? '@vitest-environment' : '@jest-environment') }),
		};
		const { tests, project } = await compare(packages, files, { env: { CI: '' } });
		Assert.equal(
			['failed a.test.js > group > fails'],
			tests.filter((line) => line.startsWith('failed')),
		);
		Assert.count(hasDom ? 10 : 9, tests);
		// By now the DOM's package comes from a bundle in the cache.
		if (hasDom) Assert.same(0, (await project.tester(['page.test.js'])).code);
	});
}
