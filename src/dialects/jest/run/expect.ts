// The project's `expect`, with new state for this file, and tied to the harness.
import { settings } from '../../../context/settings.ts';
import { type Context, currentContext, type Test } from '../../../harness/api/front-end.ts';
import type { JestSettings } from '../settings.ts';
import type { Marks } from './declare.ts';
import type { Accepts } from './failures.ts';
import { library } from './libraries.ts';
import { titleOf } from './rules.ts';

interface State {
	isExpectingAssertions: boolean;
	/** The failures of matchers that let the test go on, as those for snapshots do. */
	suppressedErrors: Error[];
}

export interface Expect {
	(actual: unknown): object;
	extend(matchers: object): void;
	getState(): State;
	setState(state: object): void;
	extractExpectedAssertionsErrors(): { error: Error }[];
}

const stateKey = Symbol.for('$$jest-matchers-object');

export function createExpect({ libraries }: JestSettings): Expect {
	const state = {
		assertionCalls: 0,
		expectedAssertionsNumber: null,
		isExpectingAssertions: false,
		numPassingAsserts: 0,
		suppressedErrors: [],
		expand: false,
		testPath: settings.file,
		currentTestIdentity: (): Test | undefined => currentContext().test,
		currentConcurrentTestName: (): string | undefined => {
			const { test } = currentContext();
			return test && titleOf(test);
		},
	};
	// The library would fix its own to the global object for good.
	const value = { customEqualityTesters: [], matchers: Object.create(null), state };
	Object.defineProperty(globalThis, stateKey, { value, configurable: true });
	return library<{ expect: Expect }>(libraries.expect).expect;
}

/** Asks a matcher itself, so that a diff shows only what it objects to. Through `expect`, each refusal would be worded too. */
export const accepts: Accepts = (matcher, actual, expected) => {
	const { matchers, customEqualityTesters: customTesters } = Reflect.get(globalThis, stateKey);
	try {
		return matchers[matcher].call({ customTesters }, actual, expected).pass === true;
	} catch {
		return false;
	}
};

export function beginTest(expect: Expect, test: Test): void {
	expect.setState({ currentTestName: titleOf(test), testFailing: (test.data as Marks).isFailing });
}

/** Fails the test for what its matchers have put off, and for a wrong number of assertions. */
export function endTest(expect: Expect, context: Context): void {
	const { suppressedErrors, isExpectingAssertions } = expect.getState();
	expect.setState({ suppressedErrors: [] });
	for (const error of suppressedErrors) context.failSoftly(error);
	const miscounts = expect.extractExpectedAssertionsErrors();
	if (!(isExpectingAssertions && context.failed)) for (const { error } of miscounts) context.failSoftly(error);
}
