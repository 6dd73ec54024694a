// All keys of Jest's config: those that we honour, those that we pass over, and those that stop the run.
import { nearMiss } from '../../../base/near-miss.ts';
import { isRecord, type RawConfig } from './config-file.ts';

const words = (text: string): string[] => text.trim().split(/\s+/);
const isText = (value: unknown): value is string => typeof value === 'string';
const isList = (value: unknown): boolean => Array.isArray(value) && value.every(isText);

export const honoured: Record<'switch' | 'number' | 'text' | 'list' | 'texts' | 'object' | 'any', string[]> = {
	switch: words(`automock clearMocks resetMocks restoreMocks resetModules injectGlobals randomize ci collectCoverage
		passWithNoTests`),
	number: words('testTimeout maxConcurrency seed'),
	text: words(`rootDir preset resolver snapshotResolver prettierPath testEnvironment testNamePattern globalSetup
		globalTeardown coverageDirectory`),
	list: words(`roots moduleDirectories moduleFileExtensions modulePaths setupFiles setupFilesAfterEnv snapshotSerializers
		extensionsToTreatAsEsm testPathIgnorePatterns modulePathIgnorePatterns transformIgnorePatterns
		unmockedModulePathPatterns coveragePathIgnorePatterns`),
	texts: words('testMatch testRegex collectCoverageFrom'),
	object: words(
		'globals fakeTimers haste moduleNameMapper transform snapshotFormat testEnvironmentOptions coverageThreshold',
	),
	any: words('projects displayName bail maxWorkers coverageReporters'),
};

const forms: Record<keyof typeof honoured, [form: string, holds: (value: unknown) => boolean]> = {
	switch: ['true or false', (value) => typeof value === 'boolean'],
	number: ['a number', Number.isFinite],
	text: ['a string', isText],
	list: ['an array of strings', isList],
	texts: ['an array of strings', (value) => isText(value) || isList(value)],
	object: ['an object', isRecord],
	any: ['', () => true],
};

/** They shape Jest's reports, its cache, its watch mode or its processes, and no verdict. */
export const passedOver: Record<'switch' | 'value' | 'list', string[]> = {
	switch: words(`cache changedFilesWithAncestor detectOpenHandles errorOnDeprecated expand forceExit logHeapUsage
		noStackTrace notify showSeed silent skipFilter skipNodeResolution testLocationInResults useStderr verbose
		waitForUnhandledRejections watchman workerThreads runTestsByPath`),
	value: words(`cacheDirectory coverageProvider dependencyExtractor id notifyMode openHandlesTimeout slowTestThreshold
		testFailureExitCode testResultsProcessor testSequencer workerGracefulExitTimeout workerIdleMemoryLimit`),
	list: words('forceCoverageMatch reporters sandboxInjectedGlobals watchPathIgnorePatterns watchPlugins'),
};

/** Each with the values that mean Jest's default, and the way out. */
export const refused: Record<string, [harmless: RegExp, remedy: string]> = {
	runner: [/(^|[\\/])jest-runner([\\/]|$)/, 'Run those tests with Jest, or leave their project out with --project.'],
	testRunner: [/circus/, 'Tests run by the rules of jest-circus. Remove the key, or run them with Jest.'],
	runtime: [/(^|[\\/])jest-runtime([\\/]|$)/, 'Remove the key, or run these tests with Jest.'],
	filter: [/^$/, 'Name the files to run, or use --exclude.'],
	detectLeaks: [/^false$/, 'Remove the key, and look for leaks with Jest.'],
	'haste.hasteImplModulePath': [/^$/, 'Map those names with moduleNameMapper.'],
	'haste.enableSymlinks': [/^false$/, 'List the linked directories in "roots".'],
};

/** Jest takes these from its command line, and they do no harm in a config. */
const ofCommand = words('$schema json listTests onlyChanged onlyFailures outputFile updateSnapshot watch watchAll');
const known = [...Object.values(honoured), ...Object.values(passedOver), Object.keys(refused), ofCommand].flat();

/** Throws for a value of the wrong kind, and returns a warning for each key that Jest does not know either. */
export function checkKeys(config: RawConfig): string[] {
	for (const [kind, keys] of Object.entries(honoured)) {
		const [form, holds] = forms[kind as keyof typeof honoured];
		const wrong = keys.find((key) => config[key] !== undefined && config[key] !== null && !holds(config[key]));
		if (wrong) throw new Error(`"${wrong}" must be ${form}.`);
	}
	return Object.keys(config)
		.filter((key) => !known.includes(key) && !key.startsWith('//'))
		.map((key) => {
			const near = nearMiss(key, known);
			return `"${key}" is no option of Jest's, and is ignored.${near ? ` Did you mean "${near}"?` : ''}`;
		});
}

export function refusalOf(config: RawConfig): string | undefined {
	for (const [key, [harmless, remedy]] of Object.entries(refused)) {
		const value = key.split('.').reduce<unknown>((holder, part) => Object(holder)[part], config) ?? undefined;
		if (value !== undefined && !harmless.test(String(value))) return `"${key}" is not supported. ${remedy}`;
	}
	return undefined;
}
