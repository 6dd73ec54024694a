// Jest's `describe`, `test` and hooks.

import { clearTimeout, setTimeout } from '../../../base/natives.ts';
import { isThenable } from '../../../base/thenable.ts';
import { preview } from '../../../format/values/shape.ts';
import {
	addGroup,
	addTest,
	type Context,
	currentContext,
	declareIn,
	failFile,
	type Group,
	type HookName,
	isGroup,
	type Mode,
	root,
	suite,
	testsIn,
} from '../../../harness/api/front-end.ts';
import type { JestSettings } from '../settings.ts';
import { type Body, callBody } from './body.ts';
import { library } from './libraries.ts';

type Declare = (name: unknown, body: Body, timeout?: number, site?: Error) => void;
type Each = (declare: Declare, supportsDone?: boolean, passesSite?: boolean) => (...table: unknown[]) => unknown;

/** What the tree keeps for us on a test or a group. */
export interface Marks {
	/** Jest's own idea of the mode, which does not pass down the tree as ours does. */
	mode: Mode;
	isFailing?: boolean;
}

const hookNames = {
	beforeAll: 'setUpAll',
	beforeEach: 'setUp',
	afterEach: 'tearDown',
	afterAll: 'tearDownAll',
} as const;

export class Declarations {
	/** The tests have begun to run, so that nothing more can be declared. */
	isClosed = false;
	readonly globals: Record<string, unknown>;
	readonly #jest: JestSettings;

	constructor(jest: JestSettings) {
		this.#jest = jest;
		const [only, skip] = [this.#describe('only'), this.#describe('skip')];
		const describe = Object.assign(this.#describe('run'), { only, skip });
		const skipped = this.#test('skip', false);
		const concurrent = Object.assign(this.#test('run', true), { only: this.#test('only', true), skip: skipped });
		const todo = (name: unknown, ...rest: unknown[]): void => {
			if (typeof name !== 'string' || rest.length) throw new Error('test.todo() takes only a description.');
			this.#addTest(name, () => {}, { mode: 'todo' }, false);
		};
		const test = Object.assign(this.#test('run', false), {
			only: this.#test('only', false),
			skip: skipped,
			concurrent,
			todo,
		});
		this.globals = {
			describe,
			test,
			it: test,
			fdescribe: only,
			xdescribe: skip,
			fit: test.only,
			xit: skipped,
			xtest: skipped,
		};
		for (const [name, kind] of Object.entries(hookNames)) {
			this.globals[name] = (body: Body, timeout?: number): void => this.#addHook(name, kind, body, timeout);
		}
	}

	#describe(mode: Mode): Declare {
		const describe: Declare = (name, body) => {
			checkBody(body, 'second');
			if (this.#isLate('A describe block')) return;
			const marks: Marks = { mode: mode === 'run' ? modeOf(suite.open) : mode };
			const group = addGroup({ name: nameOf(name), data: marks });
			const returned = declareIn(group, body);
			if (isThenable(returned))
				throw new Error('A describe block must not return a promise. Declare its tests at once.');
			if (returned !== undefined) throw new Error('A describe block must not return a value.');
			finishGroup(group);
		};
		return Object.assign(describe, { each: this.#each(describe, false) });
	}

	#test(mode: Mode, concurrent: boolean): Declare {
		const declarer =
			(isFailing: boolean): Declare =>
			(name, body, timeout) =>
				this.#addTest(name, body, { mode, isFailing }, concurrent, timeout);
		const [test, failing] = [declarer(false), declarer(true)];
		return Object.assign(test, {
			each: this.#each(test, !concurrent),
			failing: Object.assign(failing, { each: this.#each(failing, false) }),
		});
	}

	#each(declare: Declare, supportsDone: boolean): ReturnType<Each> {
		return (...table) =>
			library<{ bind: Each }>(this.#jest.libraries['jest-each']).bind(declare, supportsDone)(...table);
	}

	#addTest(name: unknown, body: Body, marks: Marks, concurrent: boolean, timeout?: number): void {
		const title = nameOf(name);
		checkBody(body, 'second');
		if (this.#isLate('A test')) return;
		const call = (context: Context): unknown => callBody(body, thisOf(context), false);
		addTest({
			name: title,
			options: { timeout: limitOf(timeout), concurrent },
			run: marks.isFailing ? (context) => mustFail(call, context, limitOf(timeout) ?? root.options.timeout) : call,
			source: body,
			data: { ...marks },
		});
	}

	#addHook(name: string, kind: HookName, body: Body, timeout?: number): void {
		checkBody(body, 'first');
		if (this.#isLate('A hook')) return;
		// Jest runs a concurrent test without its hooks.
		const run = (context: Context): unknown =>
			context.test?.options.concurrent ? undefined : callBody(body, thisOf(context), true);
		suite.open[kind].push({ name, run, timeout: limitOf(timeout), site: new Error() });
	}

	#isLate(what: string): boolean {
		if (!this.isClosed) return false;
		const context = currentContext();
		if (context.test) context.failSoftly(new Error(`${what} cannot be nested inside a test.`));
		else failFile(new Error(`${what} cannot be added once the tests have started. Declare it while the file loads.`));
		return true;
	}
}

export function modeOf({ data }: { data?: unknown }): Mode {
	return (data as Marks | undefined)?.mode ?? 'run';
}

/** Hands the group's mode to its tests. In a focused group, a focused test takes the focus from the others. */
function finishGroup(group: Group): void {
	const tests = group.children.filter((child) => !isGroup(child));
	const mode = modeOf(group);
	if (mode !== 'only' || !tests.some((test) => modeOf(test) === 'only')) {
		for (const test of tests) if (modeOf(test) === 'run') (test.data as Marks).mode = mode;
	}
	if (testsIn(group).length) return;
	for (const { name, site = new Error() } of Object.values(hookNames).flatMap((kind) => group[kind])) {
		failFile(Object.assign(site, { message: `${name}() stands in a describe block that has no tests.` }));
	}
}

/** Only the body is inverted, and running out of time counts as its failure. */
async function mustFail(call: (context: Context) => unknown, context: Context, limit = 0): Promise<void> {
	let timer: NodeJS.Timeout | undefined;
	if (limit) context.setLimit(2 * limit);
	try {
		await new Promise((resolve, reject) => {
			if (limit) timer = setTimeout(reject, limit);
			(async () => call(context))().then(resolve, reject);
		});
	} catch {
		context.scope.raised.clear();
		return;
	} finally {
		clearTimeout(timer);
	}
	const message = 'This test is marked with failing, but it passed. Remove the mark.';
	throw Object.assign(new Error(message), { stack: context.test?.site.stack });
}

/** The hooks and the body of one try share their `this`. */
function thisOf(context: Context): object {
	context.data ??= Object.create(null);
	return context.data as object;
}

function limitOf(timeout: unknown): number | undefined {
	return Number(timeout) > 0 ? Number(timeout) : undefined;
}

function checkBody(body: unknown, position: string): void {
	if (typeof body !== 'function') {
		throw new TypeError(`The ${position} argument must be a callback function, not ${preview(body)}.`);
	}
}

function nameOf(name: unknown): string {
	if (typeof name === 'function' && name.name) return name.name;
	if (['string', 'number', 'undefined'].includes(typeof name)) return String(name);
	throw new TypeError(`A title must be a string, a number, or a named class or function, not ${preview(name)}.`);
}
