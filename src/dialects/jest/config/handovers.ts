// The settings with which only Jest itself can run a suite. All others are honoured, or change neither a verdict nor a file.
import { isDeepStrictEqual } from 'node:util';
import { readSource } from '../../../base/fs/files.ts';
import { isInstalled } from '../../../base/fs/paths.ts';
import { load } from '../../../base/lazy.ts';
import { packageNameOf } from '../../../lookup/packages.ts';
import { Handover } from '../../../runner/shared/handover.ts';
import type { JestConfig, JestRunConfig } from '../settings.ts';
import { customReporters } from './reporters.ts';

/** Each key with the package that it names by default. */
const replaceable = {
	runner: 'jest-runner',
	testRunner: 'jest-circus',
	runtime: 'jest-runtime',
	testSequencer: '@jest/test-sequencer',
};

/** The other keys of a project's config, as Jest normalises it. */
const known = `automock cache cacheDirectory clearMocks collectCoverage collectCoverageFrom coverageDirectory
	coveragePathIgnorePatterns coverageProvider coverageReporters cwd dependencyExtractor detectOpenHandles displayName
	errorOnDeprecated extensionsToTreatAsEsm fakeTimers forceCoverageMatch globalSetup globalTeardown globals haste id
	injectGlobals moduleDirectories moduleFileExtensions moduleNameMapper modulePathIgnorePatterns modulePaths
	openHandlesTimeout prettierPath reporters resetMocks resetModules resolver restoreMocks rootDir roots runnerOptions
	sandboxInjectedGlobals setupFiles setupFilesAfterEnv silent skipFilter skipNodeResolution slowTestThreshold
	snapshotFormat snapshotResolver snapshotSerializers testEnvironment testEnvironmentOptions testLocationInResults
	testMatch testPathIgnorePatterns testRegex testTimeout transform transformIgnorePatterns unmockedModulePathPatterns
	verbose waitForUnhandledRejections watchPathIgnorePatterns haste.computeSha1 haste.defaultPlatform
	haste.forceNodeFilesystemAPI haste.platforms`.split(/\s+/);

/**
 * Throws a `Handover` for a setting that may also change which files are tests. `defaults` are Jest's: a setting that a
 * later release adds does no harm while it has its default.
 */
export function handoverOfConfig(config: JestConfig, run: JestRunConfig, defaults: object): string | undefined {
	const haste = Object.fromEntries(Object.entries(config.haste).map(([key, value]) => [`haste.${key}`, value]));
	let cause: string | undefined;
	for (const [key, value] of Object.entries({ ...config, ...haste, testSequencer: run.testSequencer })) {
		if (!value || known.includes(key) || isDeepStrictEqual(value, Reflect.get(defaults, key))) continue;
		if (packageNameOf(String(value)) === (Reflect.get(replaceable, key) ?? '')) continue;
		if (!/^(runner|testRunner|runtime|detectLeaks)$/.test(key)) throw new Handover(`the setting ${key}`);
		cause = `the setting ${key}`;
	}
	if (cause) return cause;
	if (config.resolver && isAsynchronous(config.resolver)) return 'an asynchronous resolver';
	if (!isPlainData([config.globals, config.transform])) return 'a function or an instance in globals or transform';
	// Our results lack these. The reporters of packages only show them, where one of the project's own may judge them.
	const readsMore = (path?: string): boolean =>
		!!path &&
		!isInstalled(path) &&
		/\.(console|coverageMap|coverage|snapshot|numPassingAsserts)\b/.test(readSource(path));
	return [...customReporters(run).map(([path]) => path), run.testResultsProcessor].some(readsMore)
		? "a reporter that needs Jest's own results"
		: undefined;
}

function isAsynchronous(resolver: string): boolean {
	try {
		const exports = Object(load(resolver));
		return Object(exports.default ?? exports).async !== undefined;
	} catch {
		// It has a top-level await.
		return true;
	}
}

/** Tells whether the value would reach a test's process as it is. */
export function isPlainData(value: unknown): boolean {
	if (Object(value) !== value) return typeof value !== 'bigint';
	const isPlain = Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value));
	return isPlain && Object.values(value as object).every(isPlainData);
}
