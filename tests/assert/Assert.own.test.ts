// What users build assertions of their own from.
import { Assert, AssertError, Dumper, FileMock, test } from 'plain-tester';
import { failureOf, reportOf } from '../format/support.ts';

test('fail shows the diff of its values, also to reporters', () => {
	const fail = () => Assert.fail('Not sorted', { expected: [1, 2], actual: [2, 1] });
	Assert.match('Failed: Not sorted\n\nFirst difference at [0]%A%- expected\n+ actual%A%', reportOf(fail));
	Assert.same('[\n  1,\n  2,\n]', failureOf(fail).expected);
	Assert.match(
		'%A%- a%A%+ b%A?%',
		reportOf(() => Assert.fail('Wrong', { expected: 'a', actual: 'b' })),
	);
});

test.each([
	[{ actual: 5 }, 'The actual value is 5.'],
	[{ expected: undefined }, 'The expected value is undefined.'],
	[{ expected: [1], actual: [1] }, 'Both values are [1].'],
	[5, 'To show values, pass { expected, actual }, not 5.'],
])('fail words what makes no diff', (values, note) => {
	Assert.same(
		`Failed: No\n\n${note}`,
		reportOf(() => Assert.fail('No', values)),
	);
});

test('a wildcard means a mask or a RegExp, and gives back what the rest needs', () => {
	Assert.wildcard('pair', '%d%:%d%');
	Assert.wildcard('word', /^[a-z]+$/i);
	Assert.wildcard('either', /a|ab/);
	Assert.match('%word%s at %pair%%pair?%!', 'Cats at 1:2!');
	Assert.match('%either%c', 'abc');
	Assert.notMatch('%word%', 'a1');
	Assert.match('%%word%% %other% 5%', '%word% %other% 5%');
	Assert.match(
		'%A%- Tea 1:2 sold%A%+ Tea 1:2 kept%A?%',
		reportOf(() => Assert.match('%word% %pair% sold', 'Tea 1:2 kept')),
	);
});

test('a wildcard ends with its test', () => {
	Assert.exception(() => Assert.notMatch('%pair%', '1:2'), TypeError, '%%pair%% is no wildcard%a%');
	for (const name of ['a', 'ds', 'two words', 5]) Assert.exception(() => Assert.wildcard(name, 'x'), TypeError);
	Assert.exception(() => Assert.wildcard('name', 5), TypeError);
});

test('a mask file may have any line ends', () => {
	for (const end of ['\n', '\r\n', '\r']) Assert.matchFile(FileMock.create(`one %d%${end}two${end}`), 'one 1\ntwo\n');
});

test('Dumper prints private fields, cycles and long values', () => {
	class Account {
		#owner = this;
		owner() {
			return this.#owner;
		}
	}
	Assert.match('Account {\n  #owner: %a%,\n}', Dumper.toText(new Account()));
	Assert.same('[0, 1, …]', Dumper.toLine([...Array(100).keys()], 8));
	Assert.exception(() => Dumper.toLine(1, '5'), TypeError);
});

test("a helper's assertion does not make a search that finds nothing hold", async () => {
	const rows = () => {
		Assert.true(true);
		return [];
	};
	const searches = [
		() => rows().find((row) => row.isReady()),
		() => rows()[0],
		async () => (await rows()).first,
		() => {
			const found = rows();
			return found.at(-1);
		},
	];
	for (const search of searches) await Assert.exception(() => Assert.eventually(search, { timeout: 1 }), AssertError);
	const page = { check: () => void rows() };
	for (const check of [() => page.check(), () => Assert.count(0, rows())]) await Assert.eventually(check);
});
