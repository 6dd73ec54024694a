// The `jest` object. Each module has its own, since paths are taken from the module that names them.
import type { JestSettings } from '../settings.ts';
import { jestDoes, newerMethods } from '../versions.ts';
import type { Aftermath } from './aftermath.ts';
import { clearGlobalMocks, type Mocker } from './mocker.ts';
import type { CommonjsModules } from './modules/commonjs-modules.ts';
import type { EsModules } from './modules/es-modules.ts';
import type { Factory } from './modules/mock-table.ts';
import type { Rules } from './rules.ts';
import type { Timers } from './timers.ts';

/** All that one test file has. */
export interface Parts {
	jest: JestSettings;
	commonjs: CommonjsModules;
	esm: EsModules;
	mocker: Mocker;
	timers: Timers;
	rules: Rules;
	aftermath: Aftermath;
	isOver: boolean;
}

type Virtual = { virtual?: boolean };

const timerMethods = [
	...['advanceTimersByTime', 'advanceTimersToNextTimer', 'runAllTimers', 'runOnlyPendingTimers'].flatMap((name) => [
		name,
		`${name}Async`,
	]),
	...['advanceTimersToNextFrame', 'clearAllTimers', 'getRealSystemTime', 'getTimerCount', 'now'],
	...['runAllImmediates', 'runAllTicks', 'setSystemTime'],
];

export function createJestObject(parts: Parts, importer: string): object {
	const { jest, commonjs, mocker, timers } = parts;
	const object: Record<string, unknown> = {
		isMockFunction: mocker.isMockFunction,
		requireActual: (name: string) => commonjs.requireActual(name, importer),
		requireMock: (name: string) => commonjs.requireMock(name, importer),
		createMockFromModule: (name: string) => commonjs.generateMock(name, importer),
		getSeed: () => jest.run.seed,
		isEnvironmentTornDown: () => parts.isOver,
		async isolateModulesAsync(action: () => unknown) {
			const end = commonjs.isolate('isolateModulesAsync');
			try {
				await action();
			} finally {
				end();
			}
		},
	};
	for (const name of ['fn', 'spyOn', 'mocked', 'replaceProperty'] as const) object[name] = mocker[name]?.bind(mocker);
	for (const name of timerMethods) {
		object[name] = (...values: unknown[]) => {
			parts.aftermath.forbidLate(`Cannot call jest.${name}()`);
			return timers.call(name, ...values);
		};
	}
	for (const [name, command] of Object.entries(commandsOf(parts, importer))) {
		object[name] = (...values: never[]) => {
			command(...values);
			return object;
		};
	}
	if (!jestDoes(jest, 'hasNewerMethods')) {
		object.genMockFromModule = object.createMockFromModule;
		for (const name of newerMethods) delete object[name];
	}
	return object;
}

export function resetModules({ commonjs, timers }: Parts): void {
	commonjs.reset();
	clearGlobalMocks();
	timers.clearLegacy();
}

/** Returns the methods that can be chained. */
function commandsOf(parts: Parts, importer: string): Record<string, (...values: never[]) => unknown> {
	const { commonjs, esm, mocker, timers, rules } = parts;
	const { mocks } = commonjs;
	const mock = (name: string, factory?: Factory, options?: Virtual): void =>
		mocks.mock(name, importer, factory, options);
	const unmock = (name: string): void => mocks.unmock(name, importer);
	const automock = (isOn: boolean) => (): void => {
		mocks.automock = isOn;
	};
	return {
		mock,
		doMock: mock,
		setMock: (name: string, exports: unknown) => mock(name, () => exports),
		unmock,
		dontMock: unmock,
		deepUnmock: (name: string) => mocks.unmock(name, importer, true),
		enableAutomock: automock(true),
		autoMockOn: automock(true),
		disableAutomock: automock(false),
		autoMockOff: automock(false),
		onGenerateMock: (change: (path: string, mock: unknown) => unknown) => commonjs.onGenerateMock.push(change),
		unstable_mockModule(name: string, factory: Factory, options?: Virtual) {
			if (typeof factory !== 'function') throw new TypeError('jest.unstable_mockModule() needs a factory.');
			esm.mocks.mock(name, importer, factory, options);
		},
		unstable_unmockModule: (name: string) => esm.mocks.unmock(name, importer),
		resetModules: () => resetModules(parts),
		isolateModules(action: () => void) {
			const end = commonjs.isolate('isolateModules');
			try {
				action();
			} finally {
				end();
			}
		},
		clearAllMocks: () => mocker.clearAllMocks(),
		resetAllMocks: () => mocker.resetAllMocks(),
		restoreAllMocks: () => mocker.restoreAllMocks(),
		useFakeTimers: timers.useFake.bind(timers),
		useRealTimers: () => timers.useReal(),
		setTimerTickMode: (mode: unknown) => timers.call('setTimerTickMode', mode),
		retryTimes: rules.retry.bind(rules),
		setTimeout(limit: unknown) {
			rules.timeout = Number(limit) || rules.timeout;
		},
	};
}
