// `test` and `describe`, with their chains of modifiers.
import { addGroup, addTest, type Context, type Mode, suite } from '../../../../harness/api/front-end.ts';
import type { VitestFile } from '../file.ts';
import { currentTask } from '../file-state.ts';
import { type Callback, type Flag, SuiteTask, suiteOf, type TaskOptions, TestTask, tagsOf } from '../tasks.ts';
import { TestContext } from './context.ts';
import { Fixtures } from './fixtures.ts';
import { createHooks } from './hooks.ts';
import { rowsOf } from './table.ts';
import { optionsOfTags } from './tags.ts';
import { nameOf, rowTitle } from './titles.ts';

type Flags = Partial<Record<Flag, boolean>>;

interface Declaration {
	name: string;
	options: TaskOptions;
	body: Callback | undefined;
	/** The function that the user wrote, and which of its parameters takes the context, if any does. */
	source: Callback | undefined;
	position: number | undefined;
}

interface Kind {
	file: VitestFile;
	flags: Flag[];
	/** What the chain has besides its modifiers. */
	members: object;
	declare(declaration: Declaration): unknown;
	/** Takes a plain call as it is, in place of `declare`. */
	forward?(flags: Flags, args: unknown[]): unknown;
}

const { assign, defineProperty, entries } = Object;

export interface Declarers {
	test: Callback;
	describe: Callback;
	/** Returns a `test` whose calls go to `collect`, with their modifiers as `this`. */
	createTaskCollector(collect: Callback): Callback;
	/** What `collect` then calls. */
	addTask(name: string, options?: TaskOptions & { handler?: Callback; fixtures?: Fixtures }): TestTask | undefined;
}

export function createDeclarers(file: VitestFile): Declarers {
	const common: Flag[] = ['skip', 'only', 'todo', 'concurrent'];
	if (file.traits.hasSequential) common.push('sequential');
	const describe = chain(
		{ file, flags: [...common, 'shuffle'], members: {}, declare: (made) => addSuite(file, made, test) },
		{},
	);
	const testWith = (fixtures: Fixtures, collect?: Callback): Callback => {
		function override(this: unknown, ...args: unknown[]): unknown {
			fixtures.override(args);
			return this;
		}
		const extend = (...args: unknown[]): Callback => testWith(fixtures.extend(args), collect);
		const members = { ...createHooks(file, fixtures), describe, suite: describe, extend, override, scoped: override };
		const forward = collect && ((flags: Flags, args: unknown[]) => collect.apply({ ...flags, fixtures }, args));
		const declare = (made: Declaration): unknown =>
			forward ? forward(made.options, [made.name, made.body, made.options.timeout]) : addCase(file, made, fixtures);
		return chain({ file, flags: [...common, 'fails'], members, declare, forward }, {});
	};
	const test = testWith(new Fixtures(file));
	return {
		test,
		describe,
		createTaskCollector: (collect) => testWith(new Fixtures(file), collect),
		addTask: (name, { handler, fixtures = new Fixtures(file), ...options } = {}) =>
			addCase(file, { name, options, body: handler, source: handler, position: 0 }, fixtures),
	};
}

function chain(kind: Kind, flags: Flags): Callback {
	const declarer = (...args: unknown[]): void => {
		if (kind.forward) kind.forward(flags, args);
		else kind.declare(parse(kind.file, args[0], args[1], args[2], flags));
	};
	const withRows =
		(spreads: boolean) =>
		(table: unknown, ...values: unknown[]) =>
		(name: unknown, second?: unknown, third?: unknown): void =>
			declareRows(kind, parse(kind.file, name, second, third, { ...flags, each: spreads }), rowsOf(table, values));
	const link = (more: Flags): Callback => chain(kind, { ...flags, ...more });
	for (const flag of kind.flags) defineProperty(declarer, flag, { get: () => link({ [flag]: true }) });
	return assign(declarer, kind.members, {
		each: withRows(true),
		for: withRows(false),
		skipIf: (condition: unknown) => link(condition ? { skip: true } : {}),
		runIf: (condition: unknown) => link(condition ? {} : { skip: true }),
	});
}

function parse({ traits }: VitestFile, name: unknown, second: unknown, third: unknown, flags: Flags): Declaration {
	const hasLateOptions = typeof third === 'object' && third !== null;
	if (hasLateOptions && !traits.takesOptionsLast) {
		throw new TypeError(`The options of '${nameOf(name)}' must be its second argument, since Vitest 4.`);
	}
	if (typeof second === 'function' && typeof third === 'function') {
		throw new TypeError(`'${nameOf(name)}' is given two functions. Its second argument is for options.`);
	}
	const own = typeof third === 'number' ? { timeout: third } : hasLateOptions ? third : second;
	const given = [second, third].find((value) => typeof value === 'function') as Callback | undefined;
	const body = given ?? (traits.runsTestWithoutBody ? () => {} : undefined);
	const options = merge(typeof own === 'object' ? (own ?? {}) : {}, flags);
	if (options.sequential) options.concurrent = false;
	return { name: nameOf(name), options, body, source: body, position: 0 };
}

function merge(...all: (TaskOptions | undefined)[]): TaskOptions {
	const merged: Record<string, unknown> = {};
	for (const options of all)
		for (const [key, value] of entries(options ?? {})) if (value !== undefined) merged[key] = value;
	return merged;
}

/** `each` spreads a row if all rows are arrays. `for` never does, and passes the context too. */
function declareRows(kind: Kind, { name, options, source }: Declaration, rows: readonly unknown[]): void {
	const spreads = options.each && rows.every(Array.isArray);
	rows.forEach((row, index) => {
		const values = Array.isArray(row) ? row : [row];
		const call: Callback = (given) => source?.(...(spreads ? values : options.each ? [row] : [row, given]));
		const title = rowTitle(kind.file, name, options.each || row != null ? values : [], index);
		kind.declare({ name: title, options, body: source && call, source, position: options.each ? undefined : 1 });
	});
}

function modeOf({ only, skip, todo }: TaskOptions, body: Callback | undefined): Mode {
	return only ? 'only' : skip ? 'skip' : todo || !body ? 'todo' : 'run';
}

/** Tells whether the tree is still being declared. */
function mayDeclare(file: VitestFile, what: string): boolean {
	if (file.isCollected && currentTask(file)) throw new Error(`${what}() cannot be called inside a test.`);
	return !file.isCollected;
}

function inherited({ options: { timeout, retry, repeats, concurrent, shuffle, fails } }: SuiteTask): TaskOptions {
	return { timeout, retry, repeats, concurrent, shuffle, fails };
}

function addSuite(file: VitestFile, { name, options: own, body }: Declaration, test: Callback): void {
	if (!mayDeclare(file, 'describe')) return;
	const parent = suiteOf(suite.open);
	const options = merge(inherited(parent), own);
	const mode = modeOf(own, body);
	optionsOfTags(file, tagsOf(own, parent));
	const data = new SuiteTask(name, mode, options, parent);
	const group = addGroup({ name, mode, options: { concurrent: options.concurrent ?? false }, data });
	group.deferred = () => body?.(test);
}

function addCase(
	file: VitestFile,
	{ name, options: own, body, source, position }: Declaration,
	fixtures: Fixtures,
): TestTask | undefined {
	if (!mayDeclare(file, 'test')) return undefined;
	const parent = suiteOf(suite.open);
	const tagged: TaskOptions[] = optionsOfTags(file, tagsOf(own, parent));
	const { config } = file;
	const defaults = { timeout: config.testTimeout, retry: config.retry, repeats: config.repeats };
	const options = merge(defaults, { concurrent: config.sequence.concurrent }, inherited(parent), ...tagged, own);
	if (tagged.length) options.meta = assign({}, ...tagged.map(({ meta }) => meta), parent.meta, own.meta);
	const task = new TestTask(name, modeOf(options, body), options, parent);
	const run = (attempt: Context): unknown => {
		const asking = position === undefined ? () => {} : source;
		const returned = TestContext.of(attempt).withFixtures(asking, position ?? 0, body as Callback);
		const isAsync = task.promises || typeof (returned as PromiseLike<unknown> | undefined)?.then === 'function';
		return isAsync ? awaitAssertions(returned, task, attempt) : undefined;
	};
	const { timeout, repeats, fails, concurrent = false, mode } = task;
	const test = addTest({ name, mode, options: { timeout, repeats, fails, concurrent }, run, source, data: task });
	new TestContext(file, test, fixtures);
	return task;
}

/** An assertion that the test did not await still counts. */
async function awaitAssertions(returned: unknown, task: TestTask, attempt: Context): Promise<void> {
	await returned;
	if (!task.promises?.length) return;
	for (const outcome of await Promise.allSettled(task.promises)) {
		if (outcome.status === 'rejected') attempt.fail(outcome.reason);
	}
}
