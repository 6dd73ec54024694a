// The functions with which a file declares its tests.
import { types } from 'node:util';
import { Assert } from '../../assert/assert.ts';
import { currentAttempt, isA } from '../run/attempt.ts';
import { rowTitle } from '../tree/titles.ts';
import {
	addGroup,
	addTest,
	type Context,
	declareIn,
	type HookName,
	type Mode,
	runningTest,
	SkipSignal,
	skip,
	suite,
} from './front-end.ts';
import { readOptions, type TestOptions } from './options.ts';

type Body = () => unknown;

/** A bare number in place of the options is a timeout. */
export interface Declare {
	(title: string, body: () => unknown, options?: TestOptions | number): void;
	/** Declares one for each row. An array row is spread over the parameters; `%s` in the title takes the next one. */
	each<Row extends readonly unknown[] | []>(
		rows: Iterable<Row>,
	): (title: string, body: (...row: [...Row]) => unknown, options?: TestOptions | number) => void;
	each<Row>(rows: Iterable<Row>): (title: string, body: (row: Row) => unknown, options?: TestOptions | number) => void;
}

export interface FailedTest {
	/** Is empty for a failure outside any test. */
	title: string;
	/** What was thrown, such as an `AssertError`. */
	errors: unknown[];
}

export interface DescribeFunction extends Declare {
	skip: Declare;
	/** Runs only the tests so marked. It fails in CI, so that it is never committed by mistake. */
	only: Declare;
}

export interface TestFunction extends DescribeFunction {
	todo(title: string, body?: () => unknown): void;
}

/** Queues a test. Tests run one at a time, in order, once the file has been evaluated. */
export const test: TestFunction = Object.assign(declarer('test', 'run'), {
	skip: declarer('test', 'skip'),
	only: declarer('test', 'only'),
	todo: (title: string, body: Body = () => {}): void => declareTest(title, 'todo', body),
});

/** Groups tests under a title, with hooks and options of their own. */
export const describe: DescribeFunction = Object.assign(declarer('describe', 'run'), {
	skip: declarer('describe', 'skip'),
	only: declarer('describe', 'only'),
});

/** Runs before each test of the file, or of the `describe` that it stands in. */
export const setUp: (hook: () => unknown) => void = hookAdder('setUp');
/** Runs after each test of the file or `describe`, even after a failure. Inside a test or hook, it cleans up after just that. */
export const tearDown: (hook: () => unknown) => void = hookAdder('tearDown');
/** Runs once, before the first test of the file or `describe`. */
export const setUpAll: (hook: () => unknown) => void = hookAdder('setUpAll');
/** Runs once, after the last test of the file or `describe`, even after a failure. */
export const tearDownAll: (hook: () => unknown) => void = hookAdder('tearDownAll');

/** Runs when a test of the file or `describe` has failed, before its tear-downs. */
export function onFailure(hook: (failure: FailedTest) => unknown): void {
	checkDeclaration('onFailure', 'onFailure', hook);
	const run = ({ scope, errors }: Context): unknown => hook({ title: scope.title, errors: [...errors] });
	suite.open.onFailure.push({ name: 'onFailure', run, site: new Error() });
}

/** Queues a test that passes if its body throws, as `Assert.exception` judges it. */
export function testException(
	title: string,
	body: () => unknown,
	type: abstract new (...parameters: never[]) => Error,
	message?: string | RegExp,
	code?: string | number,
): void {
	declareTest(title, 'run', () => Assert.exception(body, type, message, code), undefined, body);
}

/** Queues a test that passes if its body neither throws nor emits a process warning. */
export function testNoError(title: string, body: () => unknown): void {
	declareTest(title, 'run', () => Assert.noError(body), undefined, body);
}

function declareTest(name: string, mode: Mode, body: Body, options?: unknown, source: unknown = body): void {
	checkDeclaration('test', name, source);
	addTest({ name, mode, options: readOptions('test', name, options), run: () => body(), source });
}

function declareGroup(name: string, mode: Mode, declare: Body, options?: unknown, source: unknown = declare): void {
	checkDeclaration('describe', name, source);
	const group = addGroup({ name, mode, options: readOptions('describe', name, options) });
	try {
		if (declareIn(group, declare) instanceof Promise) {
			throw new TypeError(`describe('${name}') got an async function. Move what it awaits into setUpAll().`);
		}
	} catch (error) {
		if (!isA(error, SkipSignal)) throw error;
		group.setUpAll.unshift({ run: () => skip(error.message) });
		if (!group.children.length) addTest({ name: '(all)', parent: group, run: () => {} });
	}
}

function declarer(kind: 'test' | 'describe', mode: Mode): Declare {
	const declare = kind === 'test' ? declareTest : declareGroup;
	const each = (
		rows: Iterable<unknown>,
		...extra: unknown[]
	): ((title: string, body: Body, options?: unknown) => void) => {
		if (extra.length) throw new TypeError(`${kind}.each() takes only the rows. Write ${kind}.each(rows)(title, body).`);
		return (title, body, options) => {
			const list = [...rows];
			if (!list.length) throw new Error(`${kind}.each() got no rows for '${title}', so nothing would be tested.`);
			list.forEach((row, index) => {
				const values: unknown[] = Array.isArray(row) ? row : [row];
				declare(rowTitle(title, values, index), mode, () => Reflect.apply(body, undefined, values), options, body);
			});
		};
	};
	const one = (title: string, body: Body, options?: unknown): void => declare(title, mode, body, options);
	return Object.assign(one, { each }) as Declare;
}

function hookAdder(name: HookName): (hook: Body) => void {
	return (hook) => {
		const cleansUp = name === 'tearDown' && runningTest() !== undefined;
		if (cleansUp) checkFunction(name, hook);
		else checkDeclaration(name, name, hook);
		(cleansUp ? currentAttempt().cleanUps : suite.open[name]).push({ name, run: () => hook(), site: new Error() });
	};
}

function checkFunction(name: string, body: unknown, hint = ''): void {
	if (typeof body !== 'function')
		throw new TypeError(`${name}() needs a function to run, but got ${typeof body}.${hint}`);
	if (types.isGeneratorFunction(body)) throw new TypeError(`${name}() got a generator, whose code would never run.`);
}

function checkDeclaration(name: string, title: unknown, body: unknown): void {
	if (typeof title !== 'string' || !title) throw new TypeError(`${name}() takes a title as its first argument.`);
	checkFunction(
		name,
		body,
		typeof body === 'object' && body && title !== name ? ' Options come after the function.' : '',
	);
	const running = runningTest();
	if (running !== undefined) {
		throw new Error(`${name}() was called inside '${running}'. Tests do not nest; group them with describe().`);
	}
}
