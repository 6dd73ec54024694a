// Runs one test to its result, with its hooks, retries and repeats.

import { createScope } from '../../context/scope.ts';
import { settings } from '../../context/settings.ts';
import type { TestResult } from '../../protocol/results.ts';
import { dialect } from '../tree/dialect.ts';
import { groupsAround, optionOf, type Test } from '../tree/tree.ts';
import { within } from './activity.ts';
import { Attempt, ended } from './attempt.ts';
import { holdOutput } from './held-output.ts';
import { runCleanUps, runHooks } from './hooks.ts';
import { sendStart } from './outline.ts';
import { report } from './output.ts';

/** `beforeRetry` may hold a retry back. `blocked` is a failed `setUpAll`, with which the test then fails. */
export async function runTest(test: Test, beforeRetry?: () => Promise<void>, blocked?: Attempt): Promise<void> {
	let decisive: Attempt | undefined;
	let duration = 0;
	let retried = false;
	sendStart(test);
	for (let repeats = 0; repeats <= (optionOf(test, 'repeats') ?? 0); repeats++) {
		let attempt: Attempt;
		for (let retries = 0; ; retries++) {
			attempt = new Attempt(createScope(test.title), test);
			attempt.retries = retries;
			attempt.repeats = repeats;
			if (blocked) attempt.inherit(blocked);
			duration += await runTry(test, attempt);
			if (!attempt.failed || blocked || !(await deservesRetry(test, attempt))) break;
			retried = true;
			await beforeRetry?.();
			for (const undo of attempt.scope.beforeRetry.toReversed()) undo();
		}
		if (!decisive?.failed) decisive = attempt;
		if (attempt.skipReason !== undefined) break;
	}
	ended.push(test);
	if (!decisive) return;
	const result = optionOf(test, 'fails') ? inverted(test, decisive) : decisive.result();
	result.duration = duration;
	if (retried && !decisive.failed && result.status === 'passed') result.flaky = true;
	conclude(test, result);
}

export function conclude(test: Test, result: TestResult): void {
	dialect.afterTest?.(test, result);
	test.result = result;
	report(result);
}

/** Fails a try that has asserted nothing, unless that is allowed or it never got so far. */
export function requireAssertion(attempt: Attempt): void {
	if (attempt.failed || attempt.isStopped || settings.allowNoAssertions) return;
	const remedy = settings.dialect ? '--allow-no-assertions' : '@allowNoAssertions';
	attempt.failWith(`This test asserts nothing. Add an assertion, or ${remedy} if it uses another library.`);
}

/** Returns how long it took. */
async function runTry(test: Test, attempt: Attempt): Promise<number> {
	const groups = groupsAround(test);
	const has = (name: 'setUp' | 'tearDown' | 'onFailure' | 'aroundEach'): boolean =>
		groups.some((group) => group[name].length > 0);
	let asserted = false;
	let isTold = !has('onFailure');
	const tellFailure = (): Promise<void> => {
		isTold = true;
		return runHooks(attempt, 'onFailure', groups);
	};
	const inner = async (): Promise<void> => {
		if (dialect.beforeTry) await attempt.call(dialect.beforeTry);
		if (has('setUp') && !attempt.isStopped) await runHooks(attempt, 'setUp', groups);
		const before = attempt.scope.assertions;
		const ofSetUps = attempt.cleanUps.length;
		if (!attempt.isStopped) {
			const timeout = optionOf(test, 'timeout') ?? settings.timeout ?? 0;
			const held = await attempt.step({ run: test.run, timeout, site: test.site });
			if (held && dialect.afterBody) await attempt.call(dialect.afterBody);
		}
		asserted = attempt.scope.assertions > before;
		// It comes before the tear-downs, which would remove the evidence that it is there to save.
		if (attempt.failed && !isTold) await tellFailure();
		if (attempt.cleanUps.length > ofSetUps) await runCleanUps(attempt, ofSetUps);
		if (has('tearDown') || attempt.cleanUps.length) await runHooks(attempt, 'tearDown', groups);
		if (dialect.afterTry) await attempt.call(dialect.afterTry);
	};
	const arounds = has('aroundEach') ? groups.flatMap((group) => group.aroundEach) : undefined;
	if (optionOf(test, 'concurrent')) holdOutput(attempt.scope);
	await within(attempt, arounds ? () => attempt.around(arounds, inner) : inner);
	attempt.close();
	if (!asserted) requireAssertion(attempt);
	if (attempt.failed && !isTold) await within(attempt, tellFailure);
	return attempt.elapsed;
}

function deservesRetry(test: Test, attempt: Attempt): boolean | Promise<boolean> {
	return dialect.retries?.(attempt) ?? attempt.retries < (optionOf(test, 'retry') ?? 0);
}

function inverted(test: Test, attempt: Attempt): TestResult {
	const opposite = new Attempt(createScope(test.title), test);
	if (!attempt.failed) opposite.skipReason = attempt.skipReason;
	if (!attempt.failed && !attempt.isStopped) opposite.failWith('This test is expected to fail, but it passed.');
	return opposite.result();
}
