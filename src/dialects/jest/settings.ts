import type { TsConfigJson } from 'get-tsconfig';

import type { ToolLog } from '../../base/recorder.ts';

/** Jest's packages that we load, from the project's own installation. */
export type JestLibrary =
	'expect' | 'jest-snapshot' | 'jest-mock' | 'jest-each' | '@jest/fake-timers' | 'jest-resolve' | 'jest-circus';

/** The packages whose class an environment of the project's own may extend. */
export const stockEnvironments: Record<string, 'node' | 'jsdom' | undefined> = {
	'jest-environment-node': 'node',
	'jest-environment-jsdom': 'jsdom',
	'@jest/environment-jsdom-abstract': 'jsdom',
};

/** Our compiler's stand-in for a transformer. */
export interface JestImitation {
	/** `none` is Babel without a config, which only hoists the calls of `jest.mock`. */
	compiler: 'tsc' | 'babel' | 'none';
	options: TsConfigJson.CompilerOptions;
	/** Matches the paths for which it holds. The others go to the transformer itself. */
	files: string;
	/** Matches the sources for which it does not hold. */
	unless: string;
	/** The paths for which it does not hold either. */
	except?: string[];
	/** It holds only in this directory. */
	within?: string;
	/** It holds for ES modules too. */
	makesEsm?: boolean;
}

export interface JestTransform {
	pattern: string;
	/** The transformer's module. */
	path: string;
	options: unknown;
	imitation?: JestImitation;
	/** What it reads and a file's text decide the result, so it need not be loaded to ask for a key. */
	isPure: boolean;
	/** With the config's options it would throw for a type error, so the runner has it check beside the tests. */
	checksTypes?: boolean;
}

/** What we use of Jest's `ProjectConfig`. Transformers, environments and reporters get all of it. */
export interface JestConfig {
	rootDir: string;
	roots: string[];
	displayName?: { name: string };
	cache: boolean;
	automock: boolean;
	clearMocks: boolean;
	resetMocks: boolean;
	restoreMocks: boolean;
	resetModules: boolean;
	injectGlobals: boolean;
	globals: Record<string, unknown>;
	fakeTimers: { enableGlobally?: boolean; legacyFakeTimers?: boolean; [option: string]: unknown };
	haste: { defaultPlatform?: string | null; platforms?: string[] };
	extensionsToTreatAsEsm: string[];
	moduleDirectories: string[];
	moduleFileExtensions: string[];
	moduleNameMapper: [pattern: string, targets: string | string[]][];
	modulePathIgnorePatterns: string[];
	modulePaths?: string[];
	resolver?: string;
	dependencyExtractor?: string;
	globalSetup?: string;
	globalTeardown?: string;
	setupFiles: string[];
	setupFilesAfterEnv: string[];
	snapshotFormat: Record<string, unknown>;
	snapshotResolver?: string;
	snapshotSerializers: string[];
	prettierPath: string | null;
	testEnvironment: string;
	testEnvironmentOptions: Record<string, unknown>;
	testMatch: string[];
	testRegex: (string | RegExp)[];
	testPathIgnorePatterns: string[];
	transform: [pattern: string, path: string, options: unknown][];
	transformIgnorePatterns: string[];
	unmockedModulePathPatterns?: string[];
}

/** What we use of Jest's `GlobalConfig`, which holds for all projects. */
export interface JestRunConfig {
	rootDir: string;
	/** The paths of configs and their directories, or the configs themselves. */
	projects: unknown[];
	globalSetup?: string;
	globalTeardown?: string;
	testTimeout: number;
	testNamePattern?: string;
	/** New snapshots fail instead of being written. */
	ci: boolean;
	bail: number;
	maxWorkers: number;
	maxConcurrency: number;
	passWithNoTests?: boolean;
	forceExit: boolean;
	detectOpenHandles: boolean;
	silent?: boolean;
	waitForUnhandledRejections?: boolean;
	reporters?: [name: string, options: object][];
	testResultsProcessor?: string;
	testSequencer: string;
	workerIdleMemoryLimit?: number;
	onlyChanged: boolean;
	changedSince?: string;
	randomize?: boolean;
	seed: number;
	collectCoverage: boolean;
	collectCoverageFrom: string[];
	coverageProvider: string;
	coverageReporters: (string | [name: string, options: object])[];
}

/** What a file of the jest dialect needs of its project's config. */
export interface JestSettings {
	name: 'jest';
	version: [major: number, minor: number, patch: number];
	/** The directory of each package. */
	libraries: Record<JestLibrary, string>;
	config: JestConfig;
	run: JestRunConfig;
	transforms: JestTransform[];
	/** The project runs Jest with `--experimental-vm-modules`, so ES modules stay what they are. */
	esm: boolean;
	/** The directory of @jest/transform, while Jest's provider measures coverage. */
	instrumenter?: string;
	/** The address at which the ts-jest that checks types also compiles. */
	checker?: string;
	/** What the transformers have read. */
	toolLog: ToolLog;
	/** Jest would run the file in its main process, where what a test leaves behind sets the exit code. */
	isInBand: boolean;
	/** Each file in a `__mocks__` directory, by its path from there without the extension. */
	manualMocks: Record<string, string>;
	/** The directory of each package under the roots, by its name. Jest finds those, installed or not. */
	packages: Record<string, string>;
	environment: {
		/** Those of the config and of the file's docblock. */
		options: Record<string, unknown>;
		/** The module of an environment of the project's own, which extends the one that the job is given. */
		path?: string;
		/** It passes Jest's abstract class a jsdom of its choice. */
		bringsJsdom?: boolean;
		docblock?: Record<string, string | string[]>;
	};
}
