// Walks the tree: which tests run, in what order, and inside which hooks of their groups.

import { forEachFile } from '../../base/per-file.ts';
import { createScope, runInScope, trackScopes } from '../../context/scope.ts';
import { isCi, settings } from '../../context/settings.ts';
import { boundTitle } from '../../format/text/title.ts';
import { currentHost } from '../../protocol/messages.ts';
import { dialect } from '../tree/dialect.ts';
import { reasonToSkip, selectTests } from '../tree/filter.ts';
import { idOf } from '../tree/ids.ts';
import {
	type Group,
	hasMode,
	isGroup,
	joinTitles,
	locate,
	type Node,
	optionOf,
	root,
	suite,
	type Test,
	testsIn,
} from '../tree/tree.ts';
import { within } from './activity.ts';
import { Attempt, script } from './attempt.ts';
import { runHooks } from './hooks.ts';
import { offerOutline, sendOutline } from './outline.ts';
import { beginTestOutput, report } from './output.ts';
import { conclude, runTest } from './run-test.ts';

/** The selected tests, each with the reason to skip it if there is one. */
let plan: Map<Test, string | undefined>;
/** A script may declare more tests after others have run. */
let taken: number;
/** The concurrent tests that run, and those that wait for their turn. */
let slots: { used: number; waiting: (() => void)[] };
/** A test or `tearDownAll` was left out, which may be the one that closes what the file has opened. */
export let mayLeaveOpen: boolean;
forEachFile(() => {
	mayLeaveOpen = false;
	plan = new Map();
	taken = 0;
	slots = { used: 0, waiting: [] };
});

export function hasQueuedTests(): boolean {
	return taken < root.children.length;
}

export async function runQueuedTests(): Promise<void> {
	const queued = root.children.slice(taken);
	taken = root.children.length;
	if (settings.listsTests) {
		mayLeaveOpen = true;
		return sendOutline([...selectTests(suite.tests)].filter((test) => dialect.matches?.(test) !== false));
	}
	offerOutline(suite.tests);
	const selected = selectTests(queued.flatMap(testsIn));
	const marked = suite.tests.find((test) => hasMode(test, 'only'));
	if (marked && (dialect.forbidsOnly ?? isCi())) {
		const whom = settings.dialect ? '' : ' from CI';
		script.failWith(
			`'${marked.title}' is marked with only, which hides the other tests${whom}. Remove it.`,
			marked.site,
		);
	}
	if (settings.listMethods) {
		const methods = [...selected].filter((test) => test.method !== undefined);
		for (const test of methods) selected.delete(test);
		currentHost()?.send({ type: 'methods', names: [...new Set(methods.map((test) => test.method ?? ''))] });
	}
	mayLeaveOpen ||= marked !== undefined || selected.size < queued.flatMap(testsIn).length;
	plan = new Map([...selected].map((test) => [test, reasonToSkip(test, marked !== undefined)]));
	announce([...selected]);
	await runGroup(root, queued);
}

/** Tells the runner which tests are to come, in case the process dies. */
export function announce(tests: readonly Test[]): void {
	const planned = tests.map((test) => ({
		id: settings.locations ? idOf(test) : undefined,
		title: boundTitle(test.title),
		declaredIn: test.file,
	}));
	currentHost()?.send({ type: 'plan', tests: planned });
	beginTestOutput();
}

/** `blocked` holds the outcome of a `setUpAll` that failed or skipped, which then stands for each test under it. */
async function runGroup(group: Group, children: Node[], blocked?: Attempt): Promise<void> {
	const hooked = group.setUpAll.length + group.tearDownAll.length + group.aroundAll.length > 0;
	const isBarred = blocked && (dialect.failedSetUpAll !== 'fail-with-hooks' || !blocked.failed);
	if (!hooked || isBarred || !children.some(willRun)) {
		mayLeaveOpen ||= group.tearDownAll.length > 0;
		return runChildren(group, children, blocked);
	}

	const before = new Attempt(createScope(joinTitles(group.title, group.setUpAll[0]?.name ?? 'setUpAll')));
	before.group = group;
	const inner = async (): Promise<void> => {
		await within(before, () => runHooks(before, 'setUpAll', [group]));
		const isBlocking = before.isStopped || before.failed;
		if (!before.failed) beginTestOutput();
		if (before.failed && !dialect.failedSetUpAll.startsWith('fail')) report(before.result());
		await runChildren(group, children, isBlocking ? before : blocked);

		const title = joinTitles(group.title, group.tearDownAll[0]?.name ?? 'tearDownAll');
		const after = new Attempt({ ...before.scope, title });
		after.group = group;
		after.cleanUps.push(...before.cleanUps);
		await within(after, () => runHooks(after, 'tearDownAll', [group]));
		after.close();
		before.close();
		if (after.failed) report(after.result());
		beginTestOutput();
	};
	if (!group.aroundAll.length) return inner();

	const outer = new Attempt(createScope(joinTitles(group.title, group.aroundAll[0]?.name ?? '')));
	let hasRun = false;
	await within(outer, () =>
		outer.around(group.aroundAll, () => {
			hasRun = true;
			return runInScope(script.scope, inner);
		}),
	);
	outer.close();
	if (outer.failed) report(outer.result());
	if (!hasRun) await runChildren(group, children, outer);
}

async function runChildren(group: Group, children: Node[], blocked: Attempt | undefined): Promise<void> {
	const ordered = dialect.arrange?.(children, group) ?? children;
	/** Each lets a test go on with its retries, and waits for it. */
	const retries: (() => Promise<void>)[] = [];
	const runChild = (node: Node): Promise<void> | undefined => {
		if (isGroup(node)) return runGroup(node, node.children, blocked);
		if (!plan.has(node) || settleUnrun(node, blocked)) return undefined;
		if (optionOf(node, 'concurrent')) return inSlot(() => runTest(node, undefined, blocked));
		return dialect.retriesLast ? runUntilRetry(node, blocked, retries) : runTest(node, undefined, blocked);
	};
	for (let index = 0; index < ordered.length; ) {
		const start = index++;
		const node = ordered[start] as Node;
		if (optionOf(node, 'concurrent')) {
			while (index < ordered.length && optionOf(ordered[index] as Node, 'concurrent')) index++;
		}
		if (index === start + 1) await runChild(node);
		else await trackScopes(() => Promise.all(ordered.slice(start, index).map(runChild)));
	}
	for (const retry of retries) await retry();
}

function runUntilRetry(test: Test, blocked: Attempt | undefined, retries: (() => Promise<void>)[]): Promise<void> {
	return new Promise((done, fail) => {
		let turn: Promise<void> | undefined;
		const wait = (): Promise<void> => {
			turn ??= new Promise((resume) => {
				retries.push(() => {
					resume();
					return whole;
				});
			});
			done();
			return turn;
		};
		const whole: Promise<void> = runTest(test, wait, blocked);
		whole.then(done, fail);
	});
}

async function inSlot(action: () => Promise<void>): Promise<void> {
	if (slots.used < dialect.maxConcurrency) slots.used++;
	else await new Promise<void>((resolve) => slots.waiting.push(resolve));
	await action();
	const next = slots.waiting.shift();
	if (next) next();
	else slots.used--;
}

/** Reports a test that is not to run, and tells whether it is one. */
function settleUnrun(test: Test, blocked: Attempt | undefined): boolean {
	const { failedSetUpAll } = dialect;
	const unplanned = plan.get(test);
	if (unplanned === undefined && hasMode(test, 'todo')) {
		const place = settings.locations && { id: idOf(test), location: locate(test) };
		conclude(test, { title: test.title, status: 'todo', failures: [], duration: 0, ...place });
		return true;
	}
	if (unplanned === undefined && (!blocked || (blocked.failed && failedSetUpAll === 'fail-with-hooks'))) return false;
	const attempt = new Attempt(createScope(test.title), test);
	if (unplanned !== undefined || !blocked?.failed) attempt.skipReason = unplanned ?? blocked?.skipReason;
	else if (failedSetUpAll === 'skip') attempt.skipReason = `${blocked.scope.title} failed`;
	else attempt.inherit(blocked);
	conclude(test, attempt.result());
	return true;
}

function willRun(node: Node): boolean {
	if (isGroup(node)) return node.children.some(willRun);
	return plan.has(node) && plan.get(node) === undefined && !hasMode(node, 'todo');
}
