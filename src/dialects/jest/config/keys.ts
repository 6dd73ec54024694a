// All keys of Jest's config: those that we honour, those that we pass over, and those that stop the run.

const words = (text: string): string[] => text.trim().split(/\s+/);

export const honoured: Record<'switch' | 'number' | 'text' | 'list' | 'texts' | 'object', string[]> = {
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

/** `config` is a project's, as Jest has normalised it. */
export function refusalOf(config: object): string | undefined {
	for (const [key, [harmless, remedy]] of Object.entries(refused)) {
		const value = key.split('.').reduce<unknown>((holder, part) => Object(holder)[part], config) ?? undefined;
		if (value !== undefined && !harmless.test(String(value))) return `"${key}" is not supported. ${remedy}`;
	}
	return undefined;
}
