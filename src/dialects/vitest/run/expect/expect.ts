// Vitest's `expect`: Chai's, with Vitest's plug-ins and the state of a test.

import { slashed } from '../../../../base/fs/paths.ts';
import { settings } from '../../../../context/settings.ts';
import { account } from '../../../shared/run/expect/account.ts';
import { currentTask, type FileState } from '../file-state.ts';
import { noBenchmarks } from '../misuse.ts';
import type { Callback, TestTask } from '../tasks.ts';
import type { Timers } from '../vi/timers.ts';
import { toHaveBeenExhausted } from '../vi/when.ts';
import { type Assertion, guard, soften } from './chains.ts';
import { type PollOptions, poll } from './poll.ts';
import { type Snapshotting, snapshotMatchers } from './snapshot-matchers.ts';

interface Counts {
	assertionCalls: number;
	isExpectingAssertions: boolean;
	isExpectingAssertionsError: Error | null;
	expectedAssertionsNumber: number | null;
	expectedAssertionsNumberErrorGen: (() => Error) | null;
}

export interface Expect {
	(value: unknown, message?: string): Assertion;
	getState(): Counts;
	setState(state: object): void;
	extend(matchers: object): void;
}

export const noAssertions: Readonly<Counts> = {
	assertionCalls: 0,
	isExpectingAssertions: false,
	isExpectingAssertionsError: null,
	expectedAssertionsNumber: null,
	expectedAssertionsNumberErrorGen: null,
};

const { assign, defineProperty } = Object;

interface Asserting extends Snapshotting {
	timers: Timers;
	/** The global one, unless that is being made. */
	expect?: Expect;
}

/** Returns the global `expect`. */
export function installExpect(file: Asserting): Expect {
	const chai = file.libraries.chai;
	const library = file.libraries.expect;
	const { JestExtend, JestChaiExpect, ChaiStyleAssertions, JestAsymmetricMatchers } = library;
	for (const plugin of [
		JestExtend,
		JestChaiExpect,
		ChaiStyleAssertions,
		snapshotMatchers(file),
		JestAsymmetricMatchers,
	]) {
		if (plugin) chai.use(plugin as Chai.ChaiPlugin);
	}
	assign(chai.config, file.config.chaiConfig);
	if (settings.strict) {
		const { prototype } = chai.Assertion;
		const assert = prototype.assert as Callback;
		prototype.assert = function (...args) {
			account(() => assert.apply(this, args));
		};
	}
	const globalExpect = createExpect(file);
	globalExpect.extend(library.customMatchers);
	if (file.traits.hasWhen)
		globalExpect.extend({ toHaveBeenExhausted: (chain: object) => toHaveBeenExhausted(file.libraries, chain) });
	if (file.traits.hasBenchmarkMatchers) {
		globalExpect.extend({
			toBeFasterThan: noBenchmarks('toBeFasterThan'),
			toBeSlowerThan: noBenchmarks('toBeSlowerThan'),
		});
	}
	globalExpect.setState({ environment: settings.environment?.name ?? 'node' });
	defineProperty(globalThis, library.GLOBAL_EXPECT, { value: globalExpect, writable: true, configurable: true });
	return globalExpect;
}

/** With a task, it is that test's own, as concurrent tests need. */
export function createExpect(file: Asserting, task?: TestTask): Expect {
	const chai = file.libraries.chai;
	const library = file.libraries.expect;
	const { strict } = settings;
	const expect = ((value, message) => {
		counts.assertionCalls++;
		const assertion = chai.expect(value, message) as Assertion;
		chai.util.flag(assertion, 'vitest-test', task ?? currentTask(file));
		return strict ? guard(file.libraries, assertion) : assertion;
	}) as Expect;
	const counts = {
		...file.expect?.getState(),
		...noAssertions,
		testPath: slashed(settings.file),
		...(task && { currentTestName: task.fullTestName }),
	};
	Reflect.get(globalThis, library.MATCHERS_OBJECT).set(expect, counts);
	return assign(expect, chai.expect, Reflect.get(globalThis, library.ASYMMETRIC_MATCHERS_OBJECT), {
		getState: () => counts,
		setState: (more: object) => library.setState(more, expect as never),
		assert: chai.assert,
		extend: (matchers: object) => (chai.expect as unknown as { extend: Callback }).extend(expect, matchers),
		addEqualityTesters: library.addCustomEqualityTesters,
		soft: (value: unknown, message?: string) =>
			soften(file.libraries, expect(value, message), task ?? currentTask(file)),
		poll: (read: Callback, options: PollOptions = {}) =>
			poll(file, expect(null, options.message), task ?? currentTask(file), read, options),
		unreachable: (message?: string) => chai.assert.fail(`expected${message ? ` "${message}" ` : ' '}not to be reached`),
		assertions(wanted: number): void {
			const error = new Error();
			counts.expectedAssertionsNumber = wanted;
			counts.expectedAssertionsNumberErrorGen = () =>
				assign(error, { message: `expected number of assertions to be ${wanted}, but got ${counts.assertionCalls}` });
		},
		hasAssertions(): void {
			counts.isExpectingAssertions = true;
			counts.isExpectingAssertionsError = new Error('expected any number of assertion, but got none');
		},
	});
}

/** Throws if the test has not made the assertions that it promised. */
export function checkCounts(file: FileState, expect: Expect): void {
	const counts = expect.getState();
	const { assertionCalls: made, expectedAssertionsNumber: wanted } = counts;
	if (wanted !== null && made !== wanted) throw counts.expectedAssertionsNumberErrorGen?.();
	if (made) return;
	if (counts.isExpectingAssertions) throw counts.isExpectingAssertionsError;
	if (file.config.expect?.requireAssertions) throw new Error('expected any number of assertion, but got none');
}
