// What only Vitest itself can run with its verdicts.
import { aliasesOf, type Config, isPlain } from './config.ts';
import { configuresVitest } from './plugins.ts';
import { workersOf } from './run-options.ts';
import type { Resolved } from './workspace.ts';

const words = (text: string): string[] => text.trim().split(/\s+/);

/** The keys of `test` that we follow. One with a dot is a key of an object whose other keys must be known too. */
const honoured = words(`
	alias allowOnly bail chaiConfig changed clearMocks cliExclude coverage css dangerouslyIgnoreUnhandledErrors dir
	disableConsoleIntercept env environment environmentMatchGlobs environmentOptions exclude execArgv fakeTimers
	fileParallelism forceRerunTriggers globals globalSetup hookTimeout include includeSource maxConcurrency maxWorkers
	mockReset mode name onConsoleLog onUnhandledError outputFile passWithNoTests poolOptions projects provide repeats
	reporters resolveSnapshotPath restoreMocks retry root setupFiles silent snapshotFormat snapshotSerializers strictTags
	tags tagsFilter taskTitleValueFormatTruncate testNamePattern testTimeout typecheck unstubEnvs unstubGlobals update
	workspace browser pool isolate injectCjsGlobals
	deps.inline deps.external deps.interopDefault deps.moduleDirectories deps.optimizer deps.web.transformAssets
	deps.web.transformCss server.deps.inline server.deps.external expect.requireAssertions expect.poll
	sequence.concurrent sequence.groupOrder sequence.hooks sequence.seed sequence.setupFiles sequence.shuffle
	experimental.viteModuleRunner
`);

/** These change neither a verdict nor a file. The last line has those that Vitest has dropped, and ignores. */
const harmless = words(`
	api attachmentsDir benchmark cache detectAsyncLeaks diff expandSnapshotDiff fsModuleCache fsModuleCachePath
	hideSkippedTests includeTaskLocation inspect inspectBrk inspector logHeapUsage minWorkers onStackTrace open
	printConsoleTrace sharedViteServer slowTestThreshold teardownTimeout ui uiBase vmMemoryLimit watch
	watchTriggerPatterns server.debug server.sourcemap server.deps.cacheDir
	experimental.diagnostics experimental.fsModuleCache experimental.fsModuleCachePath experimental.nodeLoader
	experimental.recordDependencies experimental.traceTimeline experimental.vcsProvider
	experimental.importDurations.limit experimental.importDurations.print experimental.importDurations.thresholds
	maxThreads minThreads singleThread threads transformMode useAtomics watchExclude
`);

/** Those that bear on a test are followed. */
const keysOfVite = words(`
	appType assetsInclude base build builder cacheDir clearScreen css customLogger define dev devtools envDir environments
	envPrefix esbuild experimental extends future html legacy logLevel mode optimizeDeps oxc plugins preview publicDir
	resolve root server ssr test worker
`);

const known = [...honoured, ...harmless];
const environments = /^(node|jsdom|happy-dom)$/;
/** These reach into Vitest's own module runner or test runner. */
const internals = /['"](@vitest\/(?:web-worker|runner|browser)|vitest\/(?:browser|runners|runtime))(?:\/[\w/]+)?['"]/;

/** Returns why Vitest must run all of the project's files. */
export function projectHandover({ test, config, plugins }: Resolved): string | undefined {
	if (test.browser?.enabled) return 'browser mode';
	if (plugins.some(({ name }) => name?.startsWith('nuxt:'))) return 'Nuxt';
	if (test.runner) return 'a custom runner';
	if (test.pool && !/^(threads|forks|vmThreads|vmForks)$/.test(String(test.pool))) return 'a custom pool';
	const plugin = plugins.find(configuresVitest);
	if (plugin) return `the plug-in ${plugin.name}`;
	const key = unfollowedKey(config, plugins.length > 1) ?? unknownKey(test, '');
	if (key) return `the setting ${key}`;
	// With more workers, Vitest does not promise which files meet.
	const { isolate = test.isolate } = test.poolOptions?.[String(test.pool ?? 'forks')] ?? {};
	return isolate === false && workersOf(test) === 1 ? 'files that share their modules' : undefined;
}

/** Returns why Vitest must run a test file, or the files that a set-up file precedes. */
export function sourceHandover(source: string, environment = 'node'): string | undefined {
	if (!environments.test(environment)) return `the environment ${environment}`;
	const imports = source.includes('vitest') ? source.replace(/\bimport\s+type\b[^'"]*['"].*/g, '') : '';
	const name = internals.exec(imports)?.[1];
	return name && `the package ${name}`;
}

/** A plug-in may have keys of its own beside Vite's, and sees to them itself. */
function unfollowedKey(config: Config, hasPlugins: boolean): string | undefined {
	const { test = {}, resolve } = config;
	const aliases = [test.alias, resolve?.alias].flatMap(aliasesOf);
	const unfollowed = {
		injectCjsGlobals: test.injectCjsGlobals === false,
		'experimental.viteModuleRunner': test.experimental?.viteModuleRunner === false,
		// Its third parameter is an object of Vitest's server.
		onConsoleLog: (test.onConsoleLog?.length ?? 0) > 2,
		alias: aliases.some(({ customResolver, replacement }) => customResolver || typeof replacement === 'function'),
		json: 'json' in config,
	};
	const isKnown = (key: string): boolean => hasPlugins || keysOfVite.includes(key);
	return Object.entries(unfollowed).find(([, isSet]) => isSet)?.[0] ?? Object.keys(config).find((key) => !isKnown(key));
}

function unknownKey(settings: object, prefix: string): string | undefined {
	for (const [name, value] of Object.entries(settings)) {
		const key = prefix + name;
		if (value === undefined || known.includes(key)) continue;
		const hasKeys = isPlain(value) && known.some((each) => each.startsWith(`${key}.`));
		const unknown = hasKeys ? unknownKey(value, `${key}.`) : key;
		if (unknown) return unknown;
	}
	return undefined;
}
