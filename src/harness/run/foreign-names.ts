// Answers a name of another runner with ours.
import { Assert } from '../../assert/assert.ts';
import { Expect } from '../../assert/expect.ts';
import { nearMiss } from '../../base/near-miss.ts';
import { Mock } from '../../mock/mock.ts';
import type { Failure } from '../../protocol/results.ts';

/** Each pattern is for the end of what was called. The first that fits wins. */
const counterparts: [pattern: string, ours: string][] = [
	['Assert.(deep(Strict)?Equals?|equals|eql|to(Strict)?Equal)', 'Assert.equal(expected, actual)'],
	['Assert.notDeep(Strict)?Equals?', 'Assert.notEqual(expected, actual)'],
	['Assert.(strictEquals?|is|toBe)', 'Assert.same(expected, actual)'],
	['Assert.(notStrictEquals?|not)', 'Assert.notSame(expected, actual)'],
	['Assert.(partialDeepStrictEqual|like|matchObject|toMatchObject)', 'Assert.equal(Expect.partial(subset), actual)'],
	['Assert.(ok|isOk)', 'Assert.truthy(value)'],
	['Assert.(notOk|falsy)', 'Assert.falsey(value)'],
	['Assert.(rejects|throwsAsync|isRejected)', 'await Assert.exception(() => work(), ErrorClass)'],
	['Assert.(doesNot(Throw|Reject)|notThrows(Async)?|resolves)', 'Assert.noError(() => work())'],
	['Assert.doesNotMatch', 'Assert.notMatch(mask, actual)'],
	['Assert.includes?', 'Assert.contains(needle, haystack)'],
	['Assert.(length(Of)?|isEmpty|empty)', 'Assert.count(count, actual)'],
	['Assert.(instanceOf|typeOf)', 'Assert.type(type, actual)'],
	['Assert.(closeTo|approximately|near)', 'Assert.equal(Expect.near(expected, delta), actual)'],
	[
		'Assert.(is)?([gG]reater|[lL]ess|[aA]bove|[bB]elow|[aA]tLeast|[aA]tMost)\\w*',
		'Assert.equal(Expect.above(bound), actual), or below, atLeast or atMost',
	],
	['Assert.waitFor', 'await Assert.eventually(callback)'],
	['Assert', 'Assert.true(value)'],
	['Expect.any', 'Expect.type(type)'],
	['Expect.anything', 'Expect.defined().andNotNull()'],
	['Expect.objectContaining', 'Expect.partial(subset)'],
	['Expect.(array|string)Containing', 'Expect.contains(needle), or Expect.unordered(items)'],
	['Expect.stringMatching', 'Expect.match(mask)'],
	['Expect.closeTo', 'Expect.near(expected, delta)'],
	['Expect', 'Assert.same(expected, actual) or Assert.equal(expected, actual)'],
	['Mock.(spyOn|method|stub)', 'Mock.spy(target, key)'],
	['Mock.(doMock|mock)', 'Mock.module(specifier, exports)'],
	['Mock.(import|require)Actual', 'await Mock.module(specifier, (real) => exports)'],
	['Mock.(useFakeTimers|setSystemTime|timers.enable)', 'Mock.timers({ now })'],
	['Mock.(stubEnv|stubGlobal|replaceProperty)', 'Mock.replace(target, key, value)'],
	['Mock.(restoreAllMocks|useRealTimers|reset\\w*)', 'Mock.restoreAll()'],
	['mockReturnValue(Once)?', 'returns(value), or once().returns(value)'],
	['mockResolvedValue(Once)?', 'resolves(value), or once().resolves(value)'],
	['mockRejectedValue(Once)?', 'rejects(error), or once().rejects(error)'],
	['mockImplementation(Once)?|callsFake', 'does(implementation), or once().does(implementation)'],
	['mock(Restore|Reset|Clear)', 'restore(), or make the mock in each test'],
	['advanceTimersByTime(Async)?', 'tick(duration) on the clock that Mock.timers() returns'],
	['(test|describe).(skipIf|runIf|skipUnless)', 'if (condition) Environment.skip(reason) inside the function'],
	['(test|describe).(concurrent|sequential|serial)', 'the option { concurrent } after the function'],
	['(test|describe).for', 'each(rows)(title, body)'],
	['test.(fails|failing)', 'testException(title, body, ErrorClass)'],
	['test.(extend|before\\w*|after\\w*)', 'setUp() and tearDown(), or a plain function that calls tearDown()'],
	['fetch\\(...\\).(expect|deny)\\w+', 'await before the request: (await client.fetch(path)).expectCode(200)'],
];

export function withOurName(failure: Failure): Failure {
	// Code that was compiled to CommonJS calls `(0 , module.name)`.
	const called = /^TypeError: (.+?)(?<!\.\.\.)\)? is not a function$/.exec(failure.message)?.[1] ?? '';
	const fits = ([pattern]: [string, string]): boolean => new RegExp(`(^|[. ])(${pattern})$`).test(called);
	const readsCalls =
		failure.message.endsWith("of undefined (reading 'calls')") && /^>.*\.mock\.calls/m.test(failure.text);
	const ours = readsCalls
		? 'calls, without mock before it'
		: called && (counterparts.find(fits)?.[1] ?? similarMember(called));
	return ours ? { ...failure, text: failure.text.replace(/\n\n|$/, (gap) => `\n\nUse ${ours}.${gap}`) } : failure;
}

function similarMember(called: string): string | undefined {
	const [, owner = '', name = ''] = /\b(Assert|Expect|Mock)\.(?:is|toBe|to|assert)?(\w+)$/.exec(called) ?? [];
	const meant = nearMiss(name, Object.getOwnPropertyNames({ Assert, Expect, Mock }[owner] ?? {}));
	return meant && `${owner}.${meant}()`;
}
