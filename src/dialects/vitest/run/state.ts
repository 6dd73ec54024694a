// What all parts of the front end know of the file that is running.
import { load } from '../../../base/lazy.ts';
import { forEachFile } from '../../../base/per-file.ts';
import { isCi, settings } from '../../../context/settings.ts';
import type { TestConfig, VitestSettings } from '../settings.ts';
import type { Installation, Libraries } from './libraries.ts';

type Defaulted = 'testTimeout' | 'hookTimeout' | 'maxConcurrency' | 'allowOnly' | 'fakeTimers' | 'sequence';

export interface FileState {
	/** As in `Installation`. */
	version: number;
	libraries: Libraries;
	root: string;
	/** `vi.setConfig()` changes it. */
	config: TestConfig & Required<Pick<TestConfig, Defaulted>>;
	provided: Record<string, unknown>;
	isCi: boolean;
	/** What is declared from then on is never run. */
	isCollected: boolean;
}

export let state: FileState;
forEachFile(() => {
	state = undefined as never;
});

export function createState({ test = {}, provided: packed }: VitestSettings, installation: Installation): void {
	const provided = packed ? load<typeof import('node:v8')>('node:v8').deserialize(Buffer.from(packed, 'base64')) : {};
	const { version } = installation;
	const ci = isCi();
	const config = {
		testTimeout: 5000,
		hookTimeout: 10_000,
		maxConcurrency: 5,
		allowOnly: !ci,
		clearMocks: version >= 5,
		strictTags: true,
		taskTitleValueFormatTruncate: 40,
		...test,
		fakeTimers: { loopLimit: 10_000, shouldClearNativeTimers: true, ...test.fakeTimers },
		sequence: { ...test.sequence },
	};
	const root = settings.root ?? process.cwd();
	state = { version, libraries: installation.instantiate(), root, config, provided, isCi: ci, isCollected: false };
}

/** Returns a stand-in for a part of Vitest that we lack, which says so when it is called. */
export function unsupported(name: string, reason: string): () => never {
	return function refuse(): never {
		throw new Error(`plain-tester does not support Vitest's ${name}: ${reason}. Run this file with Vitest.`);
	};
}

export function noBenchmarks(name: string): () => never {
	return unsupported(name, 'benchmarks are out of its scope');
}

export function expectFunction(value: unknown, what: string): void {
	if (typeof value !== 'function')
		throw new TypeError(`${what} must be a function, but it is of type ${typeof value}.`);
}
