// `vi.when()`: a mock's answers by its arguments.
import type { Mock } from '@vitest/spy';
import type { Libraries } from '../libraries.ts';
import type { Callback } from '../tasks.ts';

interface Answer {
	give(): unknown;
	left: number;
	wasGiven: boolean;
}

interface Case {
	args: unknown[];
	answers: Answer[];
}

const ways: Record<string, (value: unknown) => unknown> = {
	Return: (value) => value,
	Resolve: (value) => Promise.resolve(value),
	Reject: (value) => Promise.reject(value),
	Throw: (value) => {
		throw value;
	},
};

const casesOf = new WeakMap<object, Case[]>();

export function isWhenChain(value: unknown): boolean {
	return casesOf.has(value as object);
}

export function when(libraries: Libraries, mock: Mock, options?: { onUnmatched?: string | Callback }): object {
	if (!libraries.spy.isMockFunction(mock)) {
		throw new TypeError('vi.when: the argument must be a mock function created with `vi.fn()` or `vi.spyOn()`');
	}
	const { equals, getCustomEqualityTesters, iterableEquality } = libraries.expect;
	const cases: Case[] = [];
	const caseFor = (args: unknown[]): Case | undefined =>
		cases.find((item) => equals(args, item.args, [...getCustomEqualityTesters(), iterableEquality]));
	const original = mock.getMockImplementation();
	mock.mockImplementation((...args) => {
		const answer = caseFor(args)?.answers.findLast(({ left }) => left > 0);
		const otherwise = options?.onUnmatched;
		if (answer) {
			answer.left--;
			answer.wasGiven = true;
			return answer.give();
		}
		if (otherwise === 'throw')
			throw new Error(`vi.when: no behavior defined when called with [${listed(libraries, args)}]`);
		return (typeof otherwise === 'function' ? otherwise : original)?.(...args);
	});
	const createChain = (): Record<string, unknown> => {
		const chain = { calledWith, [Symbol.dispose]: () => void mock.mockImplementation(original ?? (() => {})) };
		casesOf.set(chain, cases);
		return chain;
	};
	const calledWith = (...args: unknown[]): object => {
		const found = caseFor(args) ?? { args, answers: [] };
		if (!cases.includes(found)) cases.push(found);
		const chain = createChain();
		for (const [name, way] of Object.entries(ways)) {
			const add = (value: unknown, { times = Number.POSITIVE_INFINITY } = {}): object => {
				if (times <= 0) throw new RangeError('vi.when: `times` option must be greater than 0');
				found.answers.push({ give: () => way(value), left: times, wasGiven: false });
				return chain;
			};
			chain[`then${name}`] = add;
			chain[`then${name}Once`] = (value: unknown) => add(value, { times: 1 });
		}
		return chain;
	};
	return createChain();
}

export function toHaveBeenExhausted(libraries: Libraries, chain: object): { pass: boolean; message(): string } {
	const cases = casesOf.get(chain);
	if (!cases) throw new TypeError(`${listed(libraries, [chain])} is not a \`vi.when\` instance`);
	const isSpent = ({ left, wasGiven }: Answer): boolean =>
		left === 0 || (left === Number.POSITIVE_INFINITY && wasGiven);
	const open = cases.filter(({ answers }) => !answers.length || !answers.every(isSpent));
	const pass = cases.length > 0 && !open.length;
	const remaining = open.map(({ args }) => `\n  calledWith(${listed(libraries, args)})`).join('');
	const message = (): string =>
		pass
			? 'expected at least one behavior to remain un-exhausted, but all were'
			: `expected all behaviors to have been exhausted, but some remain:${remaining}`;
	return { pass, message };
}

function listed(libraries: Libraries, values: unknown[]): string {
	return values.map((value) => libraries.display.stringify(value)).join(', ');
}
