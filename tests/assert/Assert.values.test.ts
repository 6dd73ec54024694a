import { Assert, AssertError, Expect, test } from 'plain-tester';
import { assertFails, reportOf } from '../format/support.ts';

const item = { id: 1 };
class Cart {}

// Each row: the method, its leading arguments, a value that holds, one that fails, and the sentence for that.
const rows = [
	['same', [Number.NaN], Number.NaN, '', "'' should be NaN"],
	['same', [0], 0, -0, '-0 should be 0'],
	['notSame', [item], { id: 1 }, item, '{ id: 1 } should not be { id: 1 }'],
	['equal', [[1]], [1], [2], '[2] should be equal to [1]'],
	['notEqual', [[1]], [2], [1], '[1] should not be equal to [1]'],
	['true', [], true, 1, '1 should be true'],
	['false', [], false, 0, '0 should be false'],
	['truthy', [], 'a', 0n, '0n should be truthy'],
	['falsey', [], '', [], '[] should be falsey'],
	['null', [], null, undefined, 'undefined should be null'],
	['notNull', [], undefined, null, 'null should not be null'],
	['undefined', [], undefined, null, 'null should be undefined'],
	['defined', [], null, undefined, 'undefined should be defined'],
	['nan', [], Number.NaN, 'a', "'a' should be NaN"],
	['contains', ['b'], 'abc', 'ac', "'ac' should contain 'b'"],
	['contains', [item], [item], [{ id: 1 }], '[{ id: 1 }] should contain { id: 1 }'],
	['contains', [1], new Set([1]), new Map([[1, 2]]), 'Map { 1 => 2 } should contain 1'],
	['contains', [2], new Map([[1, 2]]), 'a2', '2 should be a string, to be looked for in a string'],
	['contains', [Expect.partial({ id: 1 })], [0, { id: 1, n: 2 }], [0], '[0] should contain Expect.partial({ id: 1 })'],
	['notContains', ['b'], 'ac', ['b'], "['b'] should not contain 'b'"],
	['notContains', ['b'], [], undefined, 'undefined should be a string, an array, a Set or a Map'],
	['hasKey', ['a'], { a: undefined }, Object.create({ a: 1 }), "Object {} should have the key 'a'"],
	['hasKey', [item], new Map([[item, 1]]), new Map(), 'Map {} should have the key { id: 1 }'],
	['hasNotKey', ['a'], {}, new URLSearchParams('a=1'), "URLSearchParams('a=1') should not have the key 'a'"],
	['hasNotKey', [0], [], null, 'null should be an object or a Map that could have the key 0'],
	['count', [2], new Set('ab'), [1], 'Count 1 should be 2 in [1]'],
	['count', [1], { length: 7 }, 5, '5 should have a length or a size'],
	['count', [0], '', Promise.resolve([]), '[Promise] should have a length or a size'],
	['type', ['int'], 3, 1.5, '1.5 should be of type int'],
	['type', ['object'], [], null, 'null should be of type object'],
	['type', ['array'], [], {}, '{} should be of type array'],
	['type', ['null'], null, 0, '0 should be of type null'],
	['type', ['string'], '', 1, '1 should be of type string'],
	['type', [Cart], new Cart(), {}, '{} should be an instance of Cart'],
	['match', ['%d% ms'], '12 ms', '12 s', "'12 s' should match '%d% ms'"],
	['match', [/\d/], 'a1', 1, '1 should be a string that matches /\\d/'],
	['notMatch', ['%d%'], 'a', '1', "'1' should not match '%d%'"],
	['notMatch', ['%d%'], 'a', undefined, 'undefined should be a string'],
];

for (const [method, args, good, bad, sentence] of rows) {
	test(`${method}: ${sentence}`, () => {
		const detached = Assert[method];
		detached(...args, good);
		assertFails(() => detached(...args, bad), sentence);
		assertFails(() => detached(...args, bad, '50% of it'), `50% of it: ${sentence}`);
		Assert.equal([Expect[method](...args)], [good]);
		Assert.exception(() => Assert.equal([Expect[method](...args)], [bad]), AssertError);
		if (bad instanceof Promise) return;
		Assert.notEqual(Expect.notSame(Cart)[`and${method[0].toUpperCase()}${method.slice(1)}`](...args), bad);
	});
}

test('fail throws an AssertError', () => {
	const error = Assert.exception(() => Assert.fail('no way'), AssertError, 'no way');
	Assert.same('AssertError', error.constructor.name);
	Assert.match('AssertError: no way\n%A%', error.stack);
});

test('a near miss gets a hint', () => {
	Assert.contains(
		'use Assert.equal',
		reportOf(() => Assert.same([1], [1])),
	);
	Assert.contains(
		'only by rounding',
		reportOf(() => Assert.same(0.3, 0.1 + 0.2)),
	);
	Assert.contains(
		'Expect.equal(needle)',
		reportOf(() => Assert.contains({}, [{}])),
	);
	Assert.contains(
		'await',
		reportOf(() => Assert.true(Promise.resolve(true))),
	);
});

test('misuse is a TypeError, which no negation hides', () => {
	const misuses = [
		[() => Assert.type('integer', 1), "%a% 'integer' where it needs a class or one of %a%"],
		[() => Assert.truthy(Promise.resolve(false)), '%a% Put await before it%a%'],
		[() => Assert.count([1], 1), '%a% a count, which comes first.'],
		[() => Assert.notMatch(undefined, 'a'), '%a% a mask or a RegExp.'],
		[() => Assert.equal(1, 1, { matchorder: true }), "%a% 'matchorder' where it needs an option %a%"],
		[() => Assert.equal(1, 9, { tolerance: 5 }), '%a% use Expect.near.'],
		[() => Assert.notEqual({ id: 1 }, { id: Expect.type('int') }), '%a% Pass the expected value first.'],
		[() => Assert.notSame(Expect.type('int'), 1), '%a% Use Assert.equal or Assert.notEqual.'],
		[() => Expect.partial(new Map([[1, 2]])), '%a% a plain object %a%'],
		[() => Expect.near(1), '%a% a delta %a%'],
		[
			() =>
				Assert.equal(
					Expect.that(async () => false),
					1,
				),
			'%a% cannot wait.',
		],
	];
	for (const [misuse, mask] of misuses) Assert.exception(misuse, TypeError, mask);
});

test('Expect.that takes a predicate or assertions', () => {
	Assert.equal(
		Expect.that((n) => n > 5),
		6,
	);
	Assert.notEqual(
		Expect.that((n) => n > 5),
		5,
	);
	Assert.notEqual(
		Expect.that((user) => user.isAdmin),
		{},
	);
	Assert.equal(
		Expect.that((n) => Assert.same(1, n)),
		1,
	);
	Assert.notEqual(
		Expect.that((n) => Assert.same(1, n)),
		2,
	);
	Assert.exception(
		() =>
			Assert.notEqual(
				Expect.that((n) => n.a.b),
				1,
			),
		TypeError,
	);
});

test('Expect.partial and Expect.near', () => {
	Assert.equal(Expect.partial({ host: 'a.test' }), new URL('https://a.test/b'));
	Assert.notEqual(Expect.partial({ a: undefined }), {});
	Assert.notEqual(Expect.partial({ a: { b: 1 } }), { a: { b: 1, c: 2 } });
	Assert.notEqual(Expect.partial({}), null);
	Assert.equal(Expect.near(1, 0.1), 1.1);
	Assert.notEqual(Expect.near(1, 0.1), 1.1001);
	Assert.notEqual(Expect.near(1, 0.1), '1');
});

test('chaining leaves the first placeholder as it was', () => {
	const integer = Expect.type('int');
	Assert.notEqual(integer.andNotSame(0), 0);
	Assert.equal(integer, 0);
});

test('a placeholder matches no hole and no getter that throws', () => {
	const broken = {
		get a() {
			throw new Error('boom');
		},
	};
	Assert.notEqual([Expect.defined()], new Array(1));
	Assert.notEqual({ a: Expect.truthy() }, broken);
	Assert.notEqual(Expect.partial({ a: Expect.type('object') }), broken);
});

test('a callback that asserts on its way must still not return something falsey', async () => {
	const findReady = () => {
		Assert.true(true);
		return 'waiting'.match(/ready/);
	};
	Assert.notEqual(Expect.that(findReady), 1);
	await Assert.exception(() => Assert.eventually(findReady, { timeout: 20 }), AssertError, '%a% returns null%a%');
});

test('an expression that ends in a brace is no block', () => {
	Assert.notEqual(
		Expect.that((value) => value.missing && {}),
		{},
	);
});

test('what could never fail is refused', () => {
	assertFails(
		() => Assert.notContains('a', Buffer.from('a')),
		"'a' should be a number, to be looked for in a typed array",
	);
	Assert.exception(() => Assert.true(true, false), TypeError, '%a% use Assert.same.');
	Assert.exception(() => Expect.notSame(Expect.type('int')), TypeError, '%a% never the same %a%');
	Assert.exception(() => Assert.noError(function* () {}), TypeError, '%a% not a generator.');
});
