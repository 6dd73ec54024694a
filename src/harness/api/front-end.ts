// What a front end builds its own `test`, `describe` and hooks on. Ours is one, and so is each dialect's.

import { settings } from '../../context/settings.ts';
import { scheduleTests } from '../file/lifecycle.ts';
import { currentAttempt, script } from '../run/attempt.ts';
import {
	type Context,
	createGroup,
	type Group,
	isGroup,
	joinTitles,
	type Mode,
	type Options,
	root,
	suite,
	type Test,
} from '../tree/tree.ts';

export { skip } from '../file/lifecycle.ts';
export { runningTest } from '../run/activity.ts';
export { SkipSignal } from '../run/attempt.ts';
export { offTheClock } from '../run/clock.ts';
export { type Dialect, useDialect } from '../tree/dialect.ts';
export * from '../tree/tree.ts';

interface Declaration {
	name: string;
	mode?: Mode;
	options?: Options;
	data?: unknown;
	/** By default, the group that is being declared. */
	parent?: Group;
	/** By default, the place of this call. */
	site?: Error;
	file?: string;
}

/** Queues a test. */
export function addTest(test: Declaration & Pick<Test, 'run' | 'source' | 'method'>): Test {
	const {
		name,
		mode = 'run',
		options = {},
		parent = suite.open,
		site = new Error(),
		run,
		source,
		method,
		data,
		file,
	} = test;
	// An empty title would stand for the file itself.
	const title = joinTitles(parent.title, name || '(no title)');
	const added: Test = { name, title, mode, options, parent, run, source, site, method, data, file };
	parent.children.push(added);
	suite.tests.push(added);
	scheduleTests();
	return added;
}

/** Adds an empty group, to be filled by `declareIn()` or through its `deferred`. */
export function addGroup({
	name,
	mode = 'run',
	options = {},
	parent = suite.open,
	data,
	site,
	file,
}: Declaration): Group {
	const group = createGroup(name, mode, options, parent);
	group.data = data;
	if (settings.locations) Object.assign(group, { site: site ?? new Error(), file });
	parent.children.push(group);
	return group;
}

export function declareIn<Result>(group: Group, declare: () => Result): Result {
	const outer = suite.open;
	suite.open = group;
	try {
		return declare();
	} finally {
		suite.open = outer;
	}
}

/** Awaits the deferred bodies of groups, one at a time: each after its parent's, and before its next sibling's. */
export async function collectDeferred(group: Group = root): Promise<void> {
	const { deferred } = group;
	group.deferred = undefined;
	suite.open = group;
	try {
		await deferred?.();
	} finally {
		suite.open = root;
	}
	for (const child of group.children) if (isGroup(child)) await collectDeferred(child);
}

/** Returns the context on whose behalf the calling code runs, also among concurrent tests. Outside any, it is the file's. */
export function currentContext(): Context {
	return currentAttempt();
}

/** Fails the file, apart from any test. */
export function failFile(thrown: unknown, preface?: string): void {
	script.fail(thrown, preface);
}
