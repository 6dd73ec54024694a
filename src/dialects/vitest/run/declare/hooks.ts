import { type AroundHook, type Group, root, suite } from '../../../../harness/api/front-end.ts';
import type { VitestFile } from '../file.ts';
import { expectFunction } from '../misuse.ts';
import { type Callback, type SuiteTask, suiteOf } from '../tasks.ts';
import { TestContext } from './context.ts';
import type { Fixtures } from './fixtures.ts';
import { destructuredKeys } from './parameters.ts';

export type Hooks = Record<keyof typeof places, (callback: Callback, timeout?: number) => void>;

const places = {
	beforeAll: 'setUpAll',
	afterAll: 'tearDownAll',
	beforeEach: 'setUp',
	afterEach: 'tearDown',
	aroundAll: 'aroundAll',
	aroundEach: 'aroundEach',
} as const;

/** Surrounds the other hooks that surround a test, since their fixtures outlive them. */
const outermost: AroundHook = {
	name: 'A fixture',
	timeout: 0,
	async run(attempt, proceed) {
		await proceed();
		await TestContext.of(attempt).lifetime.end(0, (error) => attempt.fail(error));
	},
};

/** The hooks for all tests can use `fixtures`. Those for each test use that test's. */
export function createHooks(file: VitestFile, fixtures?: Fixtures): Hooks {
	const entries = Object.entries(places).map(([name, place]) => [
		name,
		(callback: Callback, timeout: number = file.config.hookTimeout): void => {
			expectFunction(callback, `The callback of ${name}()`);
			if (file.isCollected) return;
			const group = suite.open;
			const run = name.endsWith('All') ? forAll(file, name, callback, group, fixtures) : forEach(callback);
			if (place === 'aroundEach' && !root.aroundEach.length) root.aroundEach.push(outermost);
			const { hooks } = suiteOf(group);
			hooks[name] = [...(hooks[name] ?? []), callback];
			group[place].push({ name, timeout, site: new Error(), run: run as never });
		},
	]);
	return Object.fromEntries(entries);
}

/** Lists a suite's callbacks, for packages that call them again. */
export function hooksOf({ hooks }: SuiteTask): Record<string, Callback[]> {
	return Object.fromEntries(Object.keys(places).map((name) => [name, hooks[name] ?? []]));
}

function forEach(callback: Callback): AroundHook['run'] {
	return (attempt, ...proceed) =>
		TestContext.of(attempt).withFixtures(callback, proceed.length, (given) =>
			callback(...proceed, given, suiteOf(attempt.test?.parent ?? root)),
		);
}

function forAll(
	file: VitestFile,
	name: string,
	callback: Callback,
	group: Group,
	fixtures: Fixtures | undefined,
): AroundHook['run'] {
	if (!file.traits.givesFixturesToSuiteHooks) return () => callback(suiteOf(group));
	return async (_, ...proceed) => {
		const given = {};
		if (fixtures) await fixtures.provide(callback, proceed.length, group, given);
		else if (callback.length > proceed.length && destructuredKeys(callback, proceed.length).length) {
			throw new Error(`${name}() gets no fixtures. Call it as test.${name}(), on the test that has them.`);
		}
		return callback(...proceed, given, suiteOf(group));
	};
}
