// What each version of Vitest and of Vite does, where the versions that we take differ.
import type { Installed } from './settings.ts';

/** The major versions of Vitest that our tests compare us with. */
export const admittedMajors: readonly number[] = [3, 4, 5];

export type Versions = Installed['versions'];

type Release = `${number}.${number}`;
type Span = { since?: Release; before?: Release };

const ofVitest = {
	// The config
	searchesConfigAbove: { before: '5.0' },
	excludesToolFiles: { before: '4.0' },
	inlinesByDeps: { before: '4.0' },
	hasWorkspaceFiles: { before: '4.0' },
	nestsProjects: { since: '5.0' },
	projectsExtendRoot: { since: '5.0' },
	hasDefaultReportFiles: { since: '5.0' },
	clearsMocks: { since: '5.0' },
	// Its packages
	installsLibraries: { before: '5.0' },
	hasDisplayModule: { since: '4.0' },
	hasSuiteModule: { before: '5.0' },
	// Declaring tests
	hasSequential: { before: '5.0' },
	takesOptionsLast: { before: '4.0' },
	runsTestWithoutBody: { before: '4.0' },
	hasTags: { since: '4.1' },
	narrowsOnly: { since: '4.1' },
	matchesNamesWithArrows: { since: '5.0' },
	// Titles of rows
	readsIndexInTitle: { since: '3.1' },
	formatsTitleInParts: { since: '4.0' },
	truncatesTitleValues: { since: '5.0' },
	readsUnicodeKeysInTitle: { since: '5.0' },
	// Fixtures and retries
	checksFixtures: { since: '4.1' },
	copiesLastingFixtures: { since: '4.1' },
	givesFixturesToSuiteHooks: { since: '4.1' },
	renewsSignalOnRetry: { since: '5.0' },
	invertsEachTry: { since: '5.0' },
	// Assertions
	wrapsPollError: { before: '4.0' },
	pollMovesClock: { since: '4.0' },
	pollTriesAtEnd: { before: '5.0' },
	failsObsoleteSnapshots: { since: '4.0' },
	refusesSnapshotInFails: { since: '4.1' },
	hasBenchmarkMatchers: { since: '5.0' },
	// `vi`
	hasWhen: { since: '5.0' },
	fakesTimersOverDate: { since: '4.0' },
	fakesNodeTimers: { since: '5.0' },
} satisfies Record<string, Span>;

/** The keys of `test` that some versions ignore. */
const keys: Record<string, Span> = {
	projects: { since: '3.2' },
	environmentMatchGlobs: { before: '4.0' },
	poolMatchGlobs: { before: '4.0' },
	poolOptions: { before: '4.0' },
	testTransformMode: { before: '4.0' },
	execArgv: { since: '4.0' },
	onUnhandledError: { since: '4.0' },
	injectCjsGlobals: { since: '5.0' },
	repeats: { since: '5.0' },
};

const ofVite = {
	inlinesAssets: { since: '6.0' },
	compilesWithOxc: { since: '8.0' },
} satisfies Record<string, Span>;

export type Traits = Record<keyof typeof ofVitest | keyof typeof ofVite, boolean>;

export function traitsOf({ vitest, vite }: Versions): Traits {
	return Object.fromEntries([...lookUp(ofVitest, vitest), ...lookUp(ofVite, vite)]) as Traits;
}

export function keysIgnoredBy({ vitest }: Versions): string[] {
	return lookUp(keys, vitest).flatMap(([key, counts]) => (counts ? [] : key));
}

function lookUp(table: Record<string, Span>, version: string): [string, boolean][] {
	const rank = (text: string): number => {
		const [major = 0, minor = 999] = text.split('.').map(Number);
		return major * 1000 + minor;
	};
	const own = rank(version);
	return Object.entries(table).map(([name, { since, before }]) => [
		name,
		(!since || own >= rank(since)) && (!before || own < rank(before)),
	]);
}
