// How Vitest runs the tree.
import { setTimeout } from '../../../base/natives.ts';
import { settings } from '../../../context/settings.ts';
import {
	type Context,
	type Dialect,
	failFile,
	fullName,
	type Group,
	groupsAround,
	hasMode,
	isGroup,
	type Node,
	root,
	type Test,
	testsIn,
} from '../../../harness/api/front-end.ts';
import { TestContext } from './declare/context.ts';
import { parseTagsFilter } from './declare/tags.ts';
import { checkCounts, noAssertions } from './expect/expect.ts';
import { explain } from './expect/failures.ts';
import type { VitestFile } from './file.ts';
import { suiteOf, type TestTask, taskOf } from './tasks.ts';
import { realNow } from './vi/clock.ts';

const unexpectedPass = new Error('Expect test to fail');
const onlyForbidden = 'is marked with only, which hides the other tests from CI. Remove it, or set allowOnly.';

export function createRules(file: VitestFile): Partial<Dialect> {
	const { testNamePattern, tagsFilter = [] } = file.config;
	const pattern = testNamePattern && new RegExp(testNamePattern.source, testNamePattern.flags.replace(/[gy]/g, ''));
	const tagFilters = tagsFilter.map((expression) => parseTagsFilter(file, expression));
	const focused = new Map<Node, boolean>();
	const holdsOnly = (node: Node): boolean => {
		if (!focused.has(node)) focused.set(node, isGroup(node) && node.children.some(isFocused));
		return focused.get(node) as boolean;
	};
	const isFocused = (node: Node): boolean => node.mode === 'only' || holdsOnly(node);
	const whyUnmatched = (test: Test): string | undefined => {
		if (pattern && !pattern.test(fullName(test, file.traits.matchesNamesWithArrows ? ' > ' : ' ')))
			return 'its name does not match';
		return tagFilters.every((accepts) => accepts(taskOf(test).tags)) ? undefined : 'its tags do not match';
	};
	return {
		hookOrder: file.config.sequence.hooks ?? 'stack',
		maxConcurrency: file.config.maxConcurrency,
		haltingHooks: ['setUp', 'setUpAll', 'tearDown', 'tearDownAll'],
		cleanUps: true,
		failedSetUpAll: 'skip',
		forbidsOnly: false,
		hookTimeout: () => file.config.hookTimeout,
		arrange: (children, group) => (suiteOf(group).shuffle ? shuffled(file, children) : [...children]),
		matches: (test) => !whyUnmatched(test),
		reasonToSkip(test) {
			const unmatched = whyUnmatched(test);
			if (unmatched) return unmatched;
			if (!holdsOnly(root) || hasMode(test, 'todo')) return undefined;
			if (groupsAround(test).some((group) => isForbidden(file, group))) return `its group ${onlyForbidden}`;
			const isPassedOver = (node: Node): boolean => !!node.parent && holdsOnly(node.parent) && !isFocused(node);
			const isOut = file.traits.narrowsOnly ? [...groupsAround(test), test].some(isPassedOver) : !hasMode(test, 'only');
			return isOut ? 'another test is marked with only' : undefined;
		},
		beforeTry: (attempt) => beforeTry(file, attempt),
		afterBody(attempt) {
			checkCounts(file, TestContext.of(attempt).expect ?? file.expect);
			taskOf(attempt.test).hold();
		},
		afterTry: (attempt) => afterTry(file, attempt),
		async retries(attempt) {
			const task = taskOf(attempt.test);
			if (task.result?.state === 'pass' || attempt.skipReason !== undefined) return false;
			const isRetried = await retries(file, attempt);
			task.isLost ||= !isRetried;
			return isRetried;
		},
		afterTest(test, result) {
			file.latestTask = undefined;
			const { attempt, result: seen, isLost, fails } = taskOf(test);
			const isSkipped = attempt?.skipReason !== undefined || seen?.state === 'skip';
			const isExcused = attempt?.failed && seen?.state === 'pass' && !isLost && !fails;
			if (isSkipped) Object.assign(result, { status: 'skipped', failures: [], reason: attempt?.skipReason });
			else if (isExcused) Object.assign(result, { status: 'passed', failures: [] });
		},
		timedOut(attempt, { name = 'Test' }, limit) {
			if (attempt.test) TestContext.of(attempt).abort(new Error(`${name} timed out in ${limit}ms.`));
			return undefined;
		},
		stray(thrown, _, { handled, isRejection }) {
			if (handled) return;
			const { name, message, stack } = Object(thrown);
			const type = isRejection ? 'Unhandled Rejection' : 'Uncaught Exception';
			const counts = file.callHook('onUnhandledError', { ...plainPart(thrown), name, message, stack, type });
			if (!counts || file.config.dangerouslyIgnoreUnhandledErrors) return;
			failFile(thrown, isRejection ? 'A promise was rejected, and nothing handled it.' : 'Nothing caught this error.');
		},
		explain: (thrown) => explain(file.libraries, thrown),
	};
}

/** Fails the file for each group that Vitest would refuse. */
export function checkGroups(file: VitestFile, group: Group = root): void {
	if (group.mode === 'skip' || group.mode === 'todo') return;
	const isEmpty = !testsIn(group).length && !file.config.passWithNoTests;
	const isSkipped = group.children.length && group.children.every(({ mode }) => mode === 'skip' || mode === 'todo');
	if (isForbidden(file, group)) failFile(new Error(`'${group.title}' ${onlyForbidden}`));
	else if (isEmpty && !isSkipped) {
		failFile(new Error(`No test found in ${group === root ? 'this file' : `suite ${group.title}`}.`));
	} else for (const child of group.children) if (isGroup(child)) checkGroups(file, child);
}

function isForbidden(file: VitestFile, node: Node): boolean {
	return node.mode === 'only' && !file.config.allowOnly;
}

function beforeTry(file: VitestFile, attempt: Context): void {
	const test = attempt.test as Test;
	const { id, fullTestName, fails } = taskOf(test);
	const context = TestContext.of(attempt);
	if (isForbidden(file, test)) {
		if (fails) test.options.fails = false;
		throw new Error(`This test ${onlyForbidden}`);
	}
	context.outerFixtures = context.lifetime.tearDowns.length;
	file.resets.asConfigured();
	if (attempt.retries || attempt.repeats) file.snapshots.client?.clearTest(settings.file, id);
	const snapshotState = file.snapshots.client?.getSnapshotState(settings.file);
	Object.assign(file.expect.getState(), noAssertions, { currentTestName: fullTestName, snapshotState });
	context.expect?.setState(noAssertions);
}

async function afterTry(file: VitestFile, attempt: Context): Promise<void> {
	const task = taskOf(attempt.test);
	const context = TestContext.of(attempt);
	const { lifetime, outerFixtures } = context;
	if (lifetime.tearDowns.length > outerFixtures) {
		const run = (): Promise<void> => lifetime.end(outerFixtures, (error) => attempt.fail(error));
		await attempt.step({ name: 'A fixture', timeout: 0, run });
	}
	if (task.onFinished) await context.notify(attempt, 'onFinished');
	failAsWritten(attempt);
	if (task.onFailed && attempt.failed) await context.notify(attempt, 'onFailed');
	task.onFinished = task.onFailed = task.promises = undefined;
	if (task.fails && file.traits.invertsEachTry && !attempt.failed && attempt.retries < retryOf(task).count)
		attempt.fail(unexpectedPass);
}

function failAsWritten(attempt: Context): void {
	const { state, errors } = taskOf(attempt.test).result ?? {};
	if (state !== 'fail' || attempt.failed) return;
	for (const error of errors?.length ? errors : [{ message: 'A hook has marked the test as failed.' }])
		attempt.fail(error instanceof Error ? error : Object.assign(new Error(), error));
}

/** Returns the properties that can be sent to the runner as they are. */
function plainPart(thrown: unknown): object {
	return Object.fromEntries(
		Object.entries(Object(thrown)).filter(([, value]) => /^(string|number|boolean)$/.test(typeof value)),
	);
}

function retryOf({ retry = 0 }: TestTask) {
	return { count: 0, delay: 0, condition: undefined, ...(typeof retry === 'number' ? { count: retry } : retry) };
}

async function retries(file: VitestFile, { test, retries, errors }: Context): Promise<boolean> {
	const task = taskOf(test);
	const { count, delay, condition } = retryOf(task);
	const error = errors.at(-1) as Error | undefined;
	if (retries >= count || (task.fails && file.traits.invertsEachTry && error !== unexpectedPass)) return false;
	const matches = ({ source, flags }: { source: string; flags: string }): boolean =>
		new RegExp(source, flags).test(error?.message ?? '');
	if (condition && !(typeof condition === 'function' ? condition(error) : matches(condition))) return false;
	if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
	return true;
}

/** The same seed gives the same order as under Vitest, which keeps the groups apart from the tests. */
function shuffled(file: VitestFile, nodes: readonly Node[]): Node[] {
	file.config.sequence.seed ??= realNow();
	const { seed } = file.config.sequence;
	const runs: Node[][] = [];
	for (const node of nodes) {
		const last = runs.at(-1);
		if (last && last[0]?.options.concurrent === node.options.concurrent) last.push(node);
		else runs.push([node]);
	}
	return runs.flatMap((run) => {
		if (run[0]?.options.concurrent) return run;
		const kinds = [run.filter(isGroup), run.filter((node) => !isGroup(node))];
		return mixed(kinds, seed).flatMap((kind) => mixed(kind, seed));
	});
}

function mixed<Item>(items: Item[], seed: number): Item[] {
	for (let left = items.length; left > 0; left--) {
		const wave = Math.sin(seed + items.length - left) * 1e4;
		const drawn = Math.floor((wave - Math.floor(wave)) * left);
		[items[left - 1], items[drawn]] = [items[drawn] as Item, items[left - 1] as Item];
	}
	return items;
}
