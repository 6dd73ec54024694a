// The exports of `vitest`, and of the modules beside it that know of the running test.
import { suite } from '../../../harness/api/front-end.ts';
import { listenerAdder } from './declare/context.ts';
import { createDeclarers, type Declarers } from './declare/declare.ts';
import { createHooks, hooksOf } from './declare/hooks.ts';
import { createExpect } from './expect/expect.ts';
import { createComposables } from './expect/snapshot-matchers.ts';
import type { VitestFile } from './file.ts';
import { currentTask } from './file-state.ts';
import { noBenchmarks, unsupported } from './misuse.ts';
import { suiteOf, type TestTask } from './tasks.ts';

/** Those that `globals: true` defines. */
export const globalNames: readonly string[] = [
	...['suite', 'test', 'describe', 'it', 'chai', 'expect', 'assert', 'expectTypeOf', 'assertType', 'vitest', 'vi'],
	...['beforeAll', 'afterAll', 'beforeEach', 'afterEach', 'aroundEach', 'aroundAll', 'onTestFinished', 'onTestFailed'],
];

const isInternal = 'it is a part of the runner that plain-tester replaces';

/** Returns the exports of each module by its name. */
export function createApi(file: VitestFile, vi: object): Record<string, object> {
	const { libraries } = file;
	const chai = libraries.chai;
	const declarers = createDeclarers(file);
	const { test, describe } = declarers;
	const runner = createRunnerApi(file, declarers);
	const vitest = {
		...createHooks(file),
		test,
		it: test,
		describe,
		suite: describe,
		onTestFinished: listenerAdder(file, 'onTestFinished', 'onFinished'),
		onTestFailed: listenerAdder(file, 'onTestFailed', 'onFailed'),
		expect: file.expect,
		createExpect: (task?: TestTask) => createExpect(file, task),
		Snapshots: createComposables(file),
		chai,
		assert: chai.assert,
		should: chai.should,
		expectTypeOf: libraries.types.expectTypeOf,
		assertType: () => {},
		vi,
		vitest: vi,
		inject: (key: string) => file.provided[key],
		async recordArtifact(task: TestTask, artifact: object): Promise<object> {
			task.artifacts.push(artifact);
			return artifact;
		},
		TestRunner: Object.assign(unsupported('TestRunner', isInternal), runner),
		EvaluatedModules: unsupported('EvaluatedModules', isInternal),
		BenchmarkRunner: noBenchmarks('BenchmarkRunner'),
		bench: noBenchmarks('bench'),
	};
	return file.traits.hasSuiteModule ? { vitest, 'vitest/suite': runner } : { vitest };
}

/** Returns what `vitest/suite` exports, which is also what the class `TestRunner` has. */
function createRunnerApi(file: VitestFile, { createTaskCollector, addTask, test }: Declarers): object {
	const refused = 'createChainable createFileTask matchesTags setSuiteHooks setHooks getTestFn setTestFn getFn setFn';
	return {
		createTaskCollector,
		getCurrentTest: () => currentTask(file),
		getCurrentSuite() {
			const open = suiteOf(suite.open);
			const named = open === open.file ? undefined : open;
			return { type: 'collector', name: named?.name ?? '', suite: named, file: open.file, test, task: addTask };
		},
		getHooks: hooksOf,
		getSuiteHooks: hooksOf,
		getBenchFn: noBenchmarks('getBenchFn'),
		getBenchOptions: noBenchmarks('getBenchOptions'),
		...Object.fromEntries(refused.split(' ').map((name) => [name, unsupported(name, isInternal)])),
	};
}
