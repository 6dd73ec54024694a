// What `vi` stubs, and all that the config can have undone before each test.
import { setVariable } from '../../vite/meta.ts';
import type { FileState } from '../file-state.ts';

/** The members that `vi` has too. */
export const resetActions = [
	...(['stubGlobal', 'unstubAllGlobals', 'stubEnv', 'unstubAllEnvs'] as const),
	...(['clearAllMocks', 'resetAllMocks', 'restoreAllMocks'] as const),
];

export class Resets {
	readonly #file: FileState;
	readonly #globals = new Map<PropertyKey, PropertyDescriptor | undefined>();
	readonly #variables = new Map<string, string | undefined>();

	constructor(file: FileState) {
		this.#file = file;
	}

	stubGlobal(name: PropertyKey, value: unknown): void {
		if (!this.#globals.has(name)) this.#globals.set(name, Object.getOwnPropertyDescriptor(globalThis, name));
		Object.defineProperty(globalThis, name, { value, writable: true, configurable: true, enumerable: true });
	}

	unstubAllGlobals(): void {
		for (const [name, original] of this.#globals) {
			if (original) Object.defineProperty(globalThis, name, original);
			else Reflect.deleteProperty(globalThis, name);
		}
		this.#globals.clear();
	}

	stubEnv(name: string, value: unknown): void {
		if (!this.#variables.has(name)) this.#variables.set(name, process.env[name]);
		if (value === undefined) delete process.env[name];
		else setVariable(name, value);
	}

	unstubAllEnvs(): void {
		for (const [name, original] of this.#variables) {
			if (original === undefined) delete process.env[name];
			else process.env[name] = original;
		}
		this.#variables.clear();
	}

	clearAllMocks(): void {
		this.#forAllMocks('clearAllMocks', 'mockClear');
	}

	resetAllMocks(): void {
		this.#forAllMocks('resetAllMocks', 'mockReset');
	}

	restoreAllMocks(): void {
		this.#forAllMocks('restoreAllMocks', 'mockRestore');
	}

	asConfigured(): void {
		const { restoreMocks, mockReset, clearMocks, unstubEnvs, unstubGlobals } = this.#file.config;
		if (restoreMocks) this.restoreAllMocks();
		if (mockReset) this.resetAllMocks();
		if (clearMocks) this.clearAllMocks();
		if (unstubEnvs) this.unstubAllEnvs();
		if (unstubGlobals) this.unstubAllGlobals();
	}

	/** Vitest 3's library only lists its mocks. */
	#forAllMocks(all: `${'clear' | 'reset' | 'restore'}AllMocks`, one: 'mockClear' | 'mockReset' | 'mockRestore'): void {
		const { spy } = this.#file.libraries;
		if (spy.mocks) for (const mock of [...spy.mocks].reverse()) mock[one]();
		else spy[all]();
	}
}
