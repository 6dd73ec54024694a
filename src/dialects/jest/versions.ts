// What the versions of Jest do differently.
import type { JestSettings } from './settings.ts';

/** The major versions that our tests compare us with. */
export const admittedMajors: readonly number[] = [29, 30];

/** The version that brought each behaviour. */
const since = {
	/** `fs` and `node:fs` are one module to `jest.mock()`. */
	joinsCoreNames: [30, 0],
	/** `require()` takes the `node` export of a package, even in a window. */
	requiresForNode: [30, 0],
	/** A module of `setupFilesAfterEnv` may export a function, to have it awaited. */
	callsLateSetUps: [30, 0],
	/** A rejection counts only if it is still unhandled when its test ends. */
	forgivesRejections: [30, 0],
	/** Concurrent tests start within their group, and not all at the start of the file. */
	groupsConcurrent: [30, 2],
	/** A test that requires `expect` gets the instance behind the global one. */
	sharesExpect: [30, 4],
	/** It takes the `module-sync` export of a package wherever it can load an ES module. */
	knowsModuleSync: [30, 5],
	/** TypeScript that no transformer takes loses its types. */
	stripsTypes: [30, 5],
	/** Under `--experimental-vm-modules`, `require()` loads an ES module. */
	requiresEsm: [30, 4],
	/** A module is compiled as a function, and no longer in a wrapper that V8's coverage counts as one more. */
	hasNoWrapper: [30, 0],
	/** `genMockFromModule` has gone from the `jest` object, and the `newerMethods` have come. */
	hasNewerMethods: [30, 0],
} as const;

export const newerMethods: readonly string[] = [
	'advanceTimersToNextFrame',
	'onGenerateMock',
	'setTimerTickMode',
	'unstable_unmockModule',
];

export function jestDoes({ version }: Pick<JestSettings, 'version'>, behaviour: keyof typeof since): boolean {
	const [major, minor] = since[behaviour];
	return version[0] > major || (version[0] === major && version[1] >= minor);
}

/** Jest needs Node 24.9 for that. */
export function canRequireEsm(): boolean {
	const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
	return major > 24 || (major === 24 && minor >= 9);
}
