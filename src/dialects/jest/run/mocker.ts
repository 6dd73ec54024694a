// Mock functions and spies, which are those of the project's jest-mock.
import type { JestSettings } from '../settings.ts';
import { library } from './libraries.ts';

type Method = (...values: unknown[]) => unknown;

export interface Mocker extends Record<'fn' | 'spyOn' | 'mocked' | 'isMockFunction', Method> {
	/** Came with Jest 29.4. */
	replaceProperty?: Method;
	clearAllMocks(): void;
	resetAllMocks(): void;
	restoreAllMocks(): void;
	getMetadata(value: unknown): unknown;
	generateFromMetadata(shape: unknown): unknown;
}

export function createMocker({ libraries }: JestSettings): Mocker {
	return new (library<{ ModuleMocker: new (global: object) => Mocker }>(libraries['jest-mock']).ModuleMocker)(
		globalThis,
	);
}

/** Forgets the calls of the mock functions that are globals, as Jest does when it resets the modules. */
export function clearGlobalMocks(): void {
	for (const name of Object.keys(globalThis)) {
		// Reading a getter could load a part of Node.
		const value = Object.getOwnPropertyDescriptor(globalThis, name)?.value;
		if (typeof value === 'function' && value._isMockFunction === true) value.mockClear();
	}
}
