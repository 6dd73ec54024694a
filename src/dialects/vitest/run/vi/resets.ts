// What `vi` stubs, and all that the config can have undone before each test.
import { forEachFile } from '../../../../base/per-file.ts';
import { state } from '../state.ts';
import { metaEnv } from '../vite/meta.ts';

let globals: Map<PropertyKey, PropertyDescriptor | undefined>;
let variables: Map<string, string | undefined>;
forEachFile(() => {
	globals = new Map();
	variables = new Map();
});

function stubGlobal(name: PropertyKey, value: unknown): void {
	if (!globals.has(name)) globals.set(name, Object.getOwnPropertyDescriptor(globalThis, name));
	Object.defineProperty(globalThis, name, { value, writable: true, configurable: true, enumerable: true });
}

function unstubAllGlobals(): void {
	for (const [name, original] of globals) {
		if (original) Object.defineProperty(globalThis, name, original);
		else Reflect.deleteProperty(globalThis, name);
	}
	globals.clear();
}

function stubEnv(name: string, value: unknown): void {
	if (!variables.has(name)) variables.set(name, process.env[name]);
	if (value === undefined) delete process.env[name];
	else metaEnv()[name] = /^(DEV|PROD|SSR)$/.test(name) ? value : String(value);
}

function unstubAllEnvs(): void {
	for (const [name, original] of variables) {
		if (original === undefined) delete process.env[name];
		else process.env[name] = original;
	}
	variables.clear();
}

/** Vitest 3's library only lists its mocks. */
function forAllMocks(all: `${'clear' | 'reset' | 'restore'}AllMocks`, one: 'mockClear' | 'mockReset' | 'mockRestore') {
	return (): void => {
		const spy = state.libraries.spy;
		if (spy.mocks) for (const mock of [...spy.mocks].reverse()) mock[one]();
		else spy[all]();
	};
}

export const resets = {
	stubGlobal,
	unstubAllGlobals,
	stubEnv,
	unstubAllEnvs,
	clearAllMocks: forAllMocks('clearAllMocks', 'mockClear'),
	resetAllMocks: forAllMocks('resetAllMocks', 'mockReset'),
	restoreAllMocks: forAllMocks('restoreAllMocks', 'mockRestore'),
};

export function resetAsConfigured(): void {
	const { restoreMocks, mockReset, clearMocks, unstubEnvs, unstubGlobals } = state.config;
	if (restoreMocks) resets.restoreAllMocks();
	if (mockReset) resets.resetAllMocks();
	if (clearMocks) resets.clearAllMocks();
	if (unstubEnvs) unstubAllEnvs();
	if (unstubGlobals) unstubAllGlobals();
}
