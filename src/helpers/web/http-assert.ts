import { findDifference } from '../../assert/equality.ts';
import { explainDifference, sentenceOf } from '../../assert/explain.ts';
import { fail } from '../../assert/fail.ts';
import { countAssertion, trackAsync } from '../../context/scope.ts';
import { preview } from '../../format/values/shape.ts';
import { describeExchange, type Exchange, exchange, fetch } from './exchange.ts';
import { below, checkUrl, createRequest, type HttpAssertInit } from './request.ts';
import { Session } from './session.ts';
import { type HttpTarget, routeTo } from './target.ts';
import { type Condition, type TextExpectation, testPredicate, testText } from './text-expectation.ts';

/** Sends requests to one target, and keeps the cookies that it sets. */
export interface HttpClient {
	/** The path is appended to the target's base URL. */
	fetch(path: string | URL, init?: HttpAssertInit): Promise<HttpAssert>;
	/** The cookies that the target has set and not yet withdrawn. */
	readonly cookies: Record<string, string>;
}

const { parse } = JSON;

type CodeExpectation = number | ((code: number) => boolean);

/** A response to make assertions about. Each returns the response, so that they chain. */
export class HttpAssert {
	readonly #exchange: Exchange;

	// Read by habit, these would be `undefined`, and pass every negation.
	static {
		for (const name of ['status', 'statusCode', 'ok']) {
			const get = (): never => {
				throw new TypeError(`A response has no ${name}. Use response.code, or expectCode().`);
			};
			Object.defineProperty(HttpAssert.prototype, name, { get, configurable: true });
		}
	}

	private constructor(finished: unknown) {
		this.#exchange = finished as Exchange;
	}

	/** Sends a request and reads the whole response. It follows no redirect unless asked. */
	static fetch(url: string | URL, init: HttpAssertInit = {}): Promise<HttpAssert> {
		return awaited(async (origin) => {
			const outgoing = createRequest(checkUrl(url, 'HttpAssert.fetch()'), init);
			return new HttpAssert(await exchange(outgoing, fetch, origin));
		});
	}

	/** Returns a client for the target. What it starts ends with the test. */
	static at(target: HttpTarget): HttpClient {
		const { base, send } = routeTo(target);
		const session = new Session(send);
		return {
			fetch: (path, init = {}) =>
				awaited(async (origin) => {
					const outgoing = createRequest(below(await base(), path), init);
					return new HttpAssert(await exchange(outgoing, (request) => session.send(request), origin));
				}),
			get cookies(): Record<string, string> {
				return Object.fromEntries(session.cookies.map(({ name, value }) => [name, value]));
			},
		};
	}

	get code(): number {
		return this.#exchange.response.status;
	}

	get headers(): Headers {
		return this.#exchange.response.headers;
	}

	get body(): string {
		return this.#exchange.body;
	}

	/** Returns the parsed body. A body that is no JSON fails the test. */
	// biome-ignore lint/suspicious/noExplicitAny: the shape is the user's, who may give it as the type argument
	json<Value = any>(): Value {
		try {
			return parse(this.body);
		} catch {
			fail('The body should be JSON', { notes: describeExchange(this.#exchange, true) });
		}
	}

	/** Compares the parsed body as `Assert.equal` does, so `expected` may hold placeholders. */
	expectJson(expected: unknown): this {
		countAssertion();
		const actual: unknown = this.json();
		const difference = findDifference(expected, actual);
		if (!difference) return this;
		const { notes = [], ...evidence } = explainDifference(expected, actual, difference);
		const sentence = sentenceOf(expected, 'should be equal to', actual, difference);
		const exchangeLines = describeExchange(this.#exchange, false);
		fail(`The body ${sentence}`, {
			...evidence,
			notes: notes.length ? [...notes, '', ...exchangeLines] : exchangeLines,
		});
	}

	expectCode(expected: CodeExpectation, ...more: []): this {
		refuseMore(more);
		return this.#assert(true, `The status code ${this.code}`, [this.#testCode(expected)]);
	}

	denyCode(denied: CodeExpectation, ...more: []): this {
		refuseMore(more);
		return this.#assert(false, `The status code ${this.code}`, [this.#testCode(denied)]);
	}

	/** Given just a name, asserts that the header is present. */
	expectHeader(name: string, ...expected: [TextExpectation] | []): this {
		return this.#assertHeader(true, name, expected);
	}

	/** Given just a name, asserts that the header is absent. An absent header passes every denial. */
	denyHeader(name: string, ...denied: [TextExpectation] | []): this {
		return this.#assertHeader(false, name, denied);
	}

	expectBody(expected: TextExpectation, ...more: []): this {
		refuseMore(more);
		return this.#assert(true, 'The body', testText(expected, this.body), true);
	}

	denyBody(denied: TextExpectation, ...more: []): this {
		refuseMore(more);
		return this.#assert(false, 'The body', testText(denied, this.body), true);
	}

	#testCode(expected: CodeExpectation): Condition {
		if (typeof expected === 'function') return testPredicate(expected, this.code);
		if (Number.isInteger(expected) && expected >= 100 && expected < 1000)
			return { holds: this.code === expected, wording: `be ${expected}` };
		throw new TypeError(
			`Expect a status code as a whole number of three digits or a function, not ${preview(expected)}.`,
		);
	}

	#assertHeader(wanted: boolean, name: string, expected: [TextExpectation] | []): this {
		if (typeof name !== 'string') throw new TypeError(`A header's name must be a string, not ${preview(name)}.`);
		refuseMore(expected.slice(1));
		const joined = this.headers.get(name);
		if (joined === null || !expected.length) {
			// A malformed denial must not pass just because the header is absent.
			if (expected.length && typeof expected[0] !== 'function') testText(expected[0], '');
			return this.#assert(wanted, `The header ${name}`, [{ holds: joined !== null, wording: 'be present' }]);
		}

		// Cookies cannot be joined by commas, as other repeated headers are. One has to match, or none may.
		const values = name.toLowerCase() === 'set-cookie' ? this.headers.getSetCookie() : [joined];
		const results = values.map((value) => ({ value, conditions: testText(expected[0], value) }));
		const decisive = results.find(({ conditions }) => conditions[wanted ? 'every' : 'some'](({ holds }) => holds));
		const { value, conditions } = decisive ?? (results[0] as (typeof results)[number]);
		return this.#assert(wanted, `The header ${name}, which is ${preview(value)},`, conditions);
	}

	#assert(wanted: boolean, subject: string, conditions: Condition[], isBody = false): this {
		countAssertion();
		const broken = conditions.find(({ holds }) => holds !== wanted);
		if (!broken && !wanted) for (const { checkDenial } of conditions) checkDenial?.();
		if (!broken) return this;
		const evidence = wanted && isBody ? broken.evidence?.() : undefined;
		const isBodyDrawn = evidence?.actual !== undefined && !evidence.obvious;
		const exchangeLines = describeExchange(this.#exchange, !isBodyDrawn);
		fail(`${subject} should ${wanted ? '' : 'not '}${broken.wording}`, { ...evidence, notes: exchangeLines });
	}
}

/** Runs a request that the test must await. `run` gets an error with the stack of the call. */
function awaited(run: (origin: Error) => Promise<HttpAssert>): Promise<HttpAssert> {
	const origin = new Error('HttpAssert.fetch() returned a promise that was not awaited. Put await before it.');
	return trackAsync(run(origin), origin);
}

/** A denial that dropped its other arguments would let them all pass. */
function refuseMore(more: unknown[]): void {
	if (more.length) throw new TypeError(`Give one expectation at a time. ${preview(more[0])} would not be checked.`);
}
