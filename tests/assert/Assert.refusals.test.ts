import { emitWarning } from 'node:process';
import { parse } from 'node:querystring';
import { Assert, AssertError, Environment, Expect, test } from 'plain-tester';
import { assertFails, reportOf } from '../format/support.ts';

const promise = Promise.resolve(null);
// biome-ignore lint/suspicious/noThenProperty: it stands for the query of a database client
const query = { then: () => {} };
const tea = { id: 1 };

test.each([
	[/await/, () => Assert.notNull(promise)],
	[/await/, () => Assert.defined(query)],
	[/await/, () => Assert.truthy(query)],
	[/await/, () => Assert.notSame(null, promise)],
	[/await/, () => Assert.notEqual(Promise.resolve(null), promise)],
	[/await/, () => Assert.notEqual({ user: null }, { user: promise })],
	[/await/, () => Assert.type('object', promise)],
	[/await/, () => Assert.notContains(promise, [null])],
	[/await/, () => Assert.notContains(null, [promise])],
	[/await/, () => Assert.hasNotKey('id', query)],
	[/await/, () => Assert.equal({ user: Expect.notNull() }, { user: promise })],
	[/await/, () => Assert.equal(Expect.notSame(1), promise)],
	[/Expect\.equal/, () => Assert.notContains({ id: 1 }, [tea])],
	[/Expect\.equal/, () => Assert.notContains([1], new Set([[1]]))],
	[/Expect\.equal/, () => Assert.notContains(parse('a=1'), new Map([[0, { a: '1' }]]))],
	[/Expect\.equal/, () => Assert.equal(Expect.notContains(new Date(1)), [new Date(1)])],
	[/by identity/, () => Assert.hasNotKey({ id: 1 }, new Map([[tea, 1]]))],
	[/its indexes/, () => Assert.hasNotKey('id', [tea])],
	[/always skips/, () => Environment.skip(false)],
	[/Expect\.match/, () => Assert.notContains(/error/, ['an error'])],
	[/Assert\.notEqual/, () => Assert.notSame({ id: 1 }, tea)],
	[/two values/, () => Assert.notSame(tea.id === 1)],
	[/two values/, () => Assert.notEqual(tea)],
	[/%uuid% is no wildcard/, () => Assert.notMatch('id %uuid%', 'id 1-2')],
	[/%D% is no wildcard/, () => Assert.equal(Expect.notMatch('%a% %D%'), 'id 1')],
	[/checks nothing by itself/, () => Expect.same(1, 2)],
	[/checks nothing by itself/, () => Expect.true(false)],
	[/beside its name/, () => Assert.error(() => {}, [], 'text')],
	[/return missing/, () => Assert.equal(Expect.that(new Function('age', 'age >= 18;')), 3)],
	[/return missing/, () => Assert.eventually(new Function('[1].includes(2)'))],
	[/a number, a BigInt or a date/, () => Expect.above('1')],
	[/a number, a BigInt or a date/, () => Expect.atMost(Number.NaN)],
])('refuses what cannot fail: %s', (words, assertion) => Assert.exception(assertion, TypeError, words));

test('what can fail is not refused', () => {
	Assert.type(Promise, promise);
	Assert.notSame(promise, Promise.resolve());
	Assert.notSame(tea, { ...tea });
	Assert.notContains(promise, [Promise.resolve()]);
	Assert.notContains({ id: 2 }, [tea]);
	Assert.notContains(Expect.same(tea), [{ id: 1 }]);
	Assert.notMatch('caf%C3%A9 100%% %d%', 'tea');
	Assert.notMatch('a %name%', 'b %name%');
	Assert.equal([tea].map(Expect.partial), [{ id: 1, name: 'tea' }]);
	Assert.equal(Expect.that(new Function('age', 'if (age < 18) throw new Error();')), 18);
});

test('a misspelt name is not the error that was expected', () => {
	const misspelt = new Function('prase()');
	Assert.exception(() => Assert.exception(misspelt, Error), ReferenceError);
	Assert.exception(misspelt, Error, 'prase %a%');
});

test('a warning is seen through a function that was taken earlier', () => {
	Assert.error(() => emitWarning('old', 'DeprecationWarning'), 'DeprecationWarning', 'old');
	Assert.exception(() => Assert.noError(() => emitWarning('old')), AssertError);
});

test('a literal equals an object without a prototype, which itself asks for none', () => {
	Assert.equal([{ page: '2' }], [parse('page=2')]);
	Assert.exception(() => Assert.notEqual({ page: '2' }, parse('page=2')), AssertError);
	Assert.notMatch(
		/^[-+].*prototype/m,
		reportOf(() => Assert.equal({ page: '1' }, parse('page=2'))),
	);
	Assert.contains(
		'{ ...expected }',
		reportOf(() => Assert.equal(parse('page=2'), { page: '2' })),
	);
});

test('bounds take numbers, BigInts and dates, and convert nothing', () => {
	Assert.equal([Expect.above(4).andAtMost(5), Expect.atLeast(5), Expect.below(new Date(2))], [5, 5n, new Date(1)]);
	for (const value of [null, '0', [], false, Number.NaN, new Date(0), 1]) Assert.notEqual(Expect.below(1), value);
	assertFails(() => Assert.equal(Expect.above(41), 41), '41 should be equal to Expect.above(41)');
});

test('any order counts each member, and the diff shows only those that differ', () => {
	Assert.equal(Expect.unordered([Expect.type('int'), 1, tea]), [1, { id: 1 }, 2]);
	for (const value of [['a', 'b', 'b'], ['a', 'b'], ['a', 'a', 'b', 'b'], 'aab'])
		Assert.notEqual(Expect.unordered(['a', 'a', 'b']), value);
	const report = reportOf(() => Assert.equal({ tags: Expect.unordered(['c', 'a', 'x']) }, { tags: ['a', 'c', 'y'] }));
	Assert.contains("at .tags: the member 'x' is missing", report);
	Assert.equal(["'x',", "'y',"], report.match(/(?<=^[-+] +)'.*/gm));
});
