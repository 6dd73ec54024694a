// Jest's command line. Most of its flags are keys of its config, which jest-config then checks.
import { workerCount } from '../../../runner/shared/cpus.ts';
import { coverageSwitch } from '../../shared/config/coverage.ts';
import { always, type DialectFlag } from '../../shared/config/reader.ts';

function keys(names: string, flag: DialectFlag): Record<string, DialectFlag> {
	return Object.fromEntries(names.split(/\s+/).map((key) => [`--${key}`, { key, ...flag }]));
}

const useInstead = (flag: string): DialectFlag => ({ refusal: `Use ${flag}.` });

export const jestFlags: Record<string, DialectFlag> = {
	...keys(
		`automock cache ci clearMocks collectCoverage detectLeaks detectOpenHandles errorOnDeprecated forceExit injectGlobals
		passWithNoTests randomize resetMocks resetModules restoreMocks silent skipFilter waitForUnhandledRejections`,
		{},
	),
	...keys(
		`cacheDirectory coverageDirectory coverageProvider coverageThreshold fakeTimers globalSetup globalTeardown globals haste
		maxConcurrency moduleNameMapper preset prettierPath resolver rootDir runner seed snapshotFormat snapshotResolver
		testEnvironmentOptions testFailureExitCode testResultsProcessor testRunner testSequencer testTimeout transform`,
		{ takes: 'value' },
	),
	...keys(
		`coveragePathIgnorePatterns coverageReporters extensionsToTreatAsEsm ignoreProjects moduleDirectories moduleFileExtensions
		modulePathIgnorePatterns modulePaths projects reporters roots selectProjects setupFiles setupFilesAfterEnv
		snapshotSerializers testMatch testPathIgnorePatterns testRegex transformIgnorePatterns unmockedModulePathPatterns`,
		{ takes: 'list' },
	),
	'--collectCoverageFrom': { key: 'collectCoverageFrom', takes: 'values' },
	'--testEnvironment --env': { key: 'testEnvironment', takes: 'value' },
	'--testPathPattern --testPathPatterns': { key: 'testPathPatterns', takes: 'list' },
	'--testNamePattern -t': { key: 'testNamePattern', takes: 'value', meantBy: always, forPlainTests: 'filter' },
	'--config -c': { key: 'config', takes: 'value', meantBy: /^\s*\{/, handover: /^\s*\{/ },
	'--filter': { key: 'filter', takes: 'value', meantBy: /^(\.|<rootDir>).*\/.*\.[cm]?[jt]s$/ },
	'--coverage': { key: 'collectCoverage', meantBy: coverageSwitch },
	'--json': { handover: always, options: () => ({ output: ['none'] }) },
	'--outputFile': { takes: 'value', options: () => ({ output: ['console'] }) },

	'--runInBand -i': { key: 'runInBand', options: (isOn) => (isOn ? { jobs: 1 } : {}), meantBy: always },
	'--maxWorkers -w': {
		key: 'maxWorkers',
		takes: 'value',
		options: (count) => ({ jobs: workerCount(`${count}`) }),
		meantBy: /^\d+%?$/,
	},
	'--bail -b': { takes: /^\d+$/, options: (count) => ({ stopOnFail: count !== false && count !== '0' }) },
	'--updateSnapshot -u': { options: (isOn) => ({ updateSnapshots: isOn === true }) },
	'--watch --watchAll': { options: (isOn) => ({ watch: isOn === true }), meantBy: /^(true|false)$/ },
	// Ours is followed by a format, or by the path of a reporter.
	'--onlyChanged -o': { options: (isOn) => ({ changed: isOn === true }), meantBy: /^(-|$)/ },
	'--changedSince': { takes: 'value', options: (ref) => ({ changed: ref }) },
	'--lastCommit --changedFilesWithAncestor': { options: () => ({ changed: 'HEAD~1' }) },
	'--onlyFailures -f': { options: (isOn) => ({ failed: isOn === true }) },
	'--listTests': { options: () => ({ list: true }) },
	'--shard': { takes: 'value', options: (shard) => ({ shard: String(shard) }) },
	'--colors --color': { options: (isOn) => ({ colors: isOn === true }) },

	// These shape only Jest's own reports and workings.
	...keys(
		`all debug logHeapUsage noStackTrace notify runTestsByPath showSeed testLocationInResults useStderr verbose
		watchman workerThreads`,
		{ key: undefined },
	),
	...keys('notifyMode openHandlesTimeout workerGracefulExitTimeout workerIdleMemoryLimit', {
		key: undefined,
		takes: 'value',
	}),
	'--watchPathIgnorePatterns': { takes: 'list' },
	'--expand -e': {},
	'--findRelatedTests': { options: () => ({ related: [] }) },
	'--collectTests': useInstead('--list-tests'),
	'--showConfig': useInstead('--info'),
	'--clearCache': { refusal: 'Delete node_modules/.cache/plain-tester instead.' },
};
