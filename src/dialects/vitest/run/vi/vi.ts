import { isThenable } from '../../../../base/thenable.ts';
import { settings } from '../../../../context/settings.ts';
import { compiledCaller, placedAt } from '../call-site.ts';
import type { VitestFile } from '../file.ts';
import type { Libraries } from '../libraries.ts';
import { expectFunction } from '../misuse.ts';
import type { Factory, TestModules } from '../modules/test-modules.ts';
import type { Callback } from '../tasks.ts';
import { resetActions } from './resets.ts';
import { waitFor, waitUntil } from './wait.ts';
import { isWhenChain, when } from './when.ts';

type How = Factory | { spy?: boolean };

export function createVi(file: VitestFile, modules: TestModules): object {
	const { libraries, timers, resets } = file;
	const { fn, spyOn, isMockFunction } = libraries.spy;
	const configured = { ...file.config };
	const vi: Record<string, unknown> = {
		fn,
		spyOn,
		isMockFunction,
		mocked: (value: unknown) => value,
		mockObject: (value: unknown, options?: { spy?: boolean }) =>
			automock(libraries, { value }, {}, options?.spy === true).value,
		waitFor: waitFor.bind(undefined, timers),
		waitUntil: waitUntil.bind(undefined, timers),
		defineHelper,
		...(file.traits.hasWhen && { when: when.bind(undefined, libraries), isWhenChain }),
		...timers.queries,
		...moduleMembers(modules),
		setConfig: (config: object) => void Object.assign(file.config, config),
		resetConfig(): void {
			file.config = { ...configured };
		},
	};
	const actions: Record<string, unknown> = { ...timers.actions, resetModules: () => modules.reset() };
	for (const name of resetActions) actions[name] = resets[name].bind(resets);
	for (const [name, action] of Object.entries(actions) as [string, Callback][]) {
		vi[name] = (...args: unknown[]) => {
			const result = action(...args);
			return name.endsWith('Async') ? (result as Promise<unknown>).then(() => vi) : vi;
		};
	}
	return vi;
}

export function automock(libraries: Libraries, original: object, into: object, spy: boolean): Record<string, unknown> {
	const { createMockInstance, spyOn } = libraries.spy;
	const options = {
		type: spy ? ('autospy' as const) : ('automock' as const),
		globalConstructors: { Object, Function, RegExp, Array, Map },
		createMockInstance,
		spyOn,
	};
	return libraries.mocker.mockObject(options as never, original, into);
}

/** A failure in the helper is shown where the helper was called. */
function defineHelper(helper: Callback): Callback {
	return function (this: unknown, ...args) {
		const site = new Error();
		const rethrow = (error: unknown): never => {
			throw error instanceof Error ? placedAt(error, site) : error;
		};
		try {
			const result = helper.apply(this, args);
			return isThenable(result) ? result.then(undefined, rethrow) : result;
		} catch (error) {
			return rethrow(error);
		}
	};
}

function moduleMembers(modules: TestModules): object {
	const importer = (): string => compiledCaller()?.file ?? settings.file;
	const checked = (path: unknown): string => {
		if (typeof path === 'string') return path;
		throw new TypeError(`The path of a module to mock must be a string, but it is of type ${typeof path}.`);
	};
	const unmock = (path: unknown): void => modules.unmock(checked(path), importer());
	return {
		hoisted(factory: Callback): unknown {
			expectFunction(factory, 'The factory of vi.hoisted()');
			return factory();
		},
		mock: (path: unknown, how?: How) => modules.mock(checked(path), importer(), how),
		doMock(path: string, how?: How): Disposable {
			const file = importer();
			modules.mock(checked(path), file, how);
			return { [Symbol.dispose]: () => modules.unmock(path, file) };
		},
		unmock,
		doUnmock: unmock,
		importActual: (path: string) => modules.importActual(path, importer()),
		importMock: (path: string) => modules.importMock(path, importer()),
		dynamicImportSettled: () => modules.settled(),
	};
}
