import { promisify } from 'node:util';
import fc from 'fast-check';
import { Assert, AssertError, describe, Mock, test } from 'plain-tester';

class Mailer {
	static #made = 0;
	#host = 'smtp';
	onError = (error) => error;
	constructor() {
		if (new.target !== Mailer) throw new TypeError('final');
		Mailer.#made++;
	}
	static made() {
		return Mailer.#made;
	}
	get host() {
		return this.#host;
	}
	send(to) {
		return `${this.#host}:${to}`;
	}
	async close() {
		throw new Error('real');
	}
}

test('a function records its calls and takes each behaviour', async () => {
	const failure = new Error('no');
	const mock = Mock.fn();
	Assert.undefined(mock());
	Assert.same(3, mock.returns(3)(1, 2));
	Assert.same(4, await mock.resolves(4)());
	Assert.same(failure, await Assert.exception(mock.rejects(failure), Error));
	Assert.same(failure, Assert.exception(mock.rejects(failure).throws(failure), Error));
	Assert.same(
		'this',
		mock
			.does(function () {
				return this;
			})
			.call('this'),
	);
	mock.restore();
	Assert.undefined(mock());
	Assert.equal([[], [1, 2], [], [], [], [], []], mock.calls);
});

const shared = Mock.fn().returns('top');
const sharedObject = Mock.of();
test('a test changes a shared mock', () => {
	Assert.equal(['b', 1], [shared.returns('a').returns('b')(), sharedObject.find.returns(1)()]);
});
test('for itself only', () => Assert.equal(['top', undefined], [shared(), sharedObject.find()]));

test('a spy calls through, and leaves no trace', () => {
	const mailer = new Mailer();
	const send = Mock.spy(mailer, 'send');
	Assert.equal(['smtp:a', 'send', 1, []], [mailer.send('a'), send.name, send.length, Object.keys(send)]);
	Assert.equal(['onError'], Object.keys(mailer));
	send.restore();
	Assert.false(Object.hasOwn(mailer, 'send'));
	Assert.equal([['a']], send.calls);
});

test('a spy on a class constructs it', () => {
	const holder = { Mailer };
	const made = Mailer.made();
	Mock.spy(holder, 'Mailer');
	Assert.true(new holder.Mailer() instanceof holder.Mailer);
	Assert.same(made + 1, holder.Mailer.made());
});

test('promisify does not go around a spy', async () => {
	const holder = { run: Object.assign(() => {}, { [promisify.custom]: async () => 'real' }) };
	Mock.spy(holder, 'run').does((done) => done(null, 'fake'));
	Assert.same('fake', await promisify(holder.run)());
});

test('getters, read-only properties, variables and globals are put back exactly', () => {
	const places = [
		[process, 'platform'],
		[process.env, 'NOT_SET_ANYWHERE'],
		[globalThis, 'window'],
		[Mailer.prototype, 'host'],
		[Object.seal({ a: 1 }), 'a'],
	];
	const descriptors = () => places.map(([target, key]) => Object.getOwnPropertyDescriptor(target, key));
	const before = descriptors();
	for (const [target, key] of places) Mock.replace(target, key, 'fake');
	const during = places.map(([target, key]) => target[key]);
	Mock.restoreAll();
	Assert.equal(Array(5).fill('fake'), during);
	Assert.equal(before, descriptors());
});

test('undefined unsets an environment variable', () => {
	Mock.replace(process.env, 'SET_FOR_NOW', 'yes');
	const unset = Mock.replace(process.env, 'SET_FOR_NOW', undefined);
	Assert.false('SET_FOR_NOW' in process.env);
	unset.restore();
	Assert.same('yes', process.env.SET_FOR_NOW);
});

test('a spy on what recording a call could use', () => {
	const [push, apply] = [Mock.spy(Array.prototype, 'push'), Mock.spy(Reflect, 'apply')];
	const length = Reflect.apply([].push, [], ['item']);
	Mock.restoreAll();
	Assert.equal([1, true, 1], [length, push.calls.some(([item]) => item === 'item'), apply.calls.length]);
});

test('replacements of one key can be restored in any order', () => {
	fc.assert(
		fc.property(fc.shuffledSubarray([1, 2, 3, 4], { minLength: 4 }), (order) => {
			const target = { value: 0 };
			const active = new Map([1, 2, 3, 4].map((value) => [value, Mock.replace(target, 'value', value)]));
			for (const value of order) {
				active.get(value).restore();
				active.delete(value);
				Assert.same(Math.max(0, ...active.keys()), target.value);
			}
		}),
		{ seed: 1 },
	);
});

test('a mock of a class runs none of its code', async () => {
	const made = Mailer.made();
	const mailer = Mock.of(Mailer);
	Assert.type(Mailer, mailer);
	Assert.equal([undefined, undefined, undefined], [mailer.send('a'), mailer.host, mailer.onError(1)]);
	Assert.undefined(await mailer.close().then());
	Assert.equal([[['a']], made], [mailer.send.calls, Mailer.made()]);
	Assert.same(7, Mock.of(class extends Map {}, { get: () => 7 }).get(1));
});

test('a mock of an interface has every method, and is no promise', async () => {
	const store = Mock.of(Object.freeze({ name: 'db', find: (id) => id * 2 }));
	Assert.equal(['db', 4, undefined], [store.name, store.find(2), store.save('x')]);
	Assert.equal([[[2]], [['x']]], [store.find.calls, store.save.calls]);
	Assert.same(store, await store);
	Assert.same('{"name":"db"}', JSON.stringify(store));
});

test('a view reads real private fields, and mocks through to the object', () => {
	const mailer = Object.freeze(new Mailer());
	Assert.with(mailer, (self) => {
		Assert.equal(['smtp', 'smtp', 'smtp:a'], [self['#host'], self.host, self.send('a')]);
		Assert.same(mailer.onError, self.onError);
		Assert.exception(() => Reflect.set(self, '#host', 'x'), TypeError, '%a%bypassFinals%a%');
	});
	const plain = { secret: 1 };
	Assert.with(plain, (self) => Mock.replace(self, 'secret', 2));
	Assert.same(2, plain.secret);
});

test.each([
	[() => Mock.fn(5), 'Mock.fn() takes a function, but got a number.'],
	[() => Mock.fn().does(), 'does() takes a function, but got undefined.'],
	[() => Mock.spy(undefined, 'a'), 'Mock.spy() takes an object%a%undefined.'],
	[() => Mock.spy({ a: 1 }, 'a'), "Cannot spy on 'a': it is a number%a%"],
	[() => Mock.replace({ send: 1 }, 'sned', 2), "Cannot mock 'sned': the target has no such property."],
	[() => Mock.replace(Math, 'PI', 3), '%a%neither writable nor configurable%a%'],
	[() => Mock.of(undefined), 'Mock.of() takes a class%a%undefined.'],
	[() => Mock.of(() => {}), '%a%a function that is no class.'],
	[() => Mock.of(Mailer, 5), '%a%must be an object%a%'],
	[() => Mock.module('node:os'), '%a%must be an object%a%'],
	[() => Mock.timers(5), 'Mock.timers() takes an object%a%'],
	[() => Mock.timers({ now: new Date('never') }), '%a%valid Date%a%'],
	[() => Mock.timers({ toFake: ['date'] }), '%a%must list one or more of: %a%Date%a%'],
	[() => Mock.timers({ nwo: 1 }), "%a%no option 'nwo'%a%"],
])('misuse is explained', (misuse, mask) => {
	Assert.exception(misuse, TypeError, mask);
});

test('a mock object equals only itself, so a call with the wrong one is seen', () => {
	const [primary, backup, use] = [Mock.of(Mailer), Mock.of(Mailer), Mock.fn()];
	use(backup);
	Assert.equal([[backup]], use.calls);
	Assert.notEqual([[primary]], use.calls);
	Assert.notEqual({}, Mock.of());
	Assert.exception(() => Assert.equal(primary, backup), AssertError, '[Mock Mailer] should be %a%');
});

describe('once()', () => {
	const shared = Mock.fn().returns('standing');

	test('queues answers before the standing one', async () => {
		shared.once().returns(1).once().rejects(new RangeError()).once().does(String).once().returns('unused');
		Assert.same(1, shared());
		await Assert.exception(shared, RangeError);
		Assert.same('3', shared(3));
	});

	test('what a test has left in the queue ends with it, or with restore()', () => {
		Assert.same('standing', shared());
		const price = Mock.fn(() => 4);
		price.once().returns(9).restore();
		Assert.same(4, price());
	});
});
