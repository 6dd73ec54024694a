// The flags of Vitest's command. Most set the key of `test` that has their name.
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { coverageSwitch } from '../../shared/config/coverage.ts';
import { always, type DialectFlag, type DialectFlags, type DialectRequest } from '../../shared/config/reader.ts';
import type { Test } from './config.ts';

type Table = Record<string, DialectFlag>;

const numbers = 'testTimeout hookTimeout maxConcurrency repeats';
const otherReporter =
	/^(?!(default|basic|dot|verbose|tree|minimal|agent|hanging-process|junit|tap|tap-flat|github-actions)$)/;
const optional = /^(true|false|\d+)$/;

function named(names: string, flag: DialectFlag, hasKey = true): Table {
	return Object.fromEntries(names.split(' ').map((name) => [`--${name}`, hasKey ? { key: name, ...flag } : flag]));
}

const refuse = (refusal: string): DialectFlag => ({ refusal });

export const flags: Table = {
	'run --run': {},
	'watch dev --watch -w': { options: (watch) => ({ watch: Boolean(watch) }), meantBy: /^(true|false)$/ },
	list: { options: () => ({ list: true }) },
	bench: refuse('Benchmarks are out of scope. Run them with Vitest.'),
	related: { options: () => ({ related: [] }) },
	'--root -r': { takes: 'value', key: 'root' },
	'--config -c': { takes: 'value', key: 'config' },
	'--testNamePattern -t': { takes: 'value', key: 'testNamePattern', meantBy: always, forPlainTests: 'filter' },
	'--retry': { takes: 'value', key: 'retry', meantBy: always, forPlainTests: 'retry' },
	'--exclude': { takes: 'values', key: 'cliExclude', meantBy: always, forPlainTests: 'exclude' },
	'--project -p': { takes: 'values', options: (name) => ({ project: [`${name}`] }), meantBy: /^(?!.*node(\.exe)?$)/ },
	'--environment': { takes: 'value', key: 'environment' },
	'--shard': { takes: 'value', options: (shard) => ({ shard: `${shard}` }) },
	'--changed': { takes: /^[^-]/, options: (changed) => ({ changed }) },
	'--update -u': { options: (update) => ({ updateSnapshots: Boolean(update) }) },
	'--lastFailed': { options: (failed) => ({ failed: Boolean(failed) }) },
	'--bail': { takes: optional, key: 'bail' },
	'--dom': { options: () => ({ environment: 'happy-dom' }) },
	'--passWithNoTests': { key: 'passWithNoTests', options: (pass) => ({ passWithNoTests: Boolean(pass) }) },
	'--inspect --inspectBrk': { takes: /^([\w.]+:)?\d+$/, options: (inspectBrk) => ({ inspectBrk }) },
	'--color': { options: (colors) => ({ colors: Boolean(colors) }) },
	'--reporter --reporters': { takes: 'values', key: 'reporters', handover: otherReporter },
	'--outputFile.*': { takes: 'value', key: 'outputFile.*' },
	'--coverage': { key: 'coverage.enabled', meantBy: coverageSwitch },
	...named('coverage.include coverage.exclude coverage.reporter execArgv tagsFilter', { takes: 'values' }),
	...named('coverage.provider coverage.reportsDirectory sequence.hooks sequence.setupFiles', { takes: 'value' }),
	...named(`dir mode maxWorkers outputFile ${numbers}`, { takes: 'value' }),
	...named('globals fileParallelism allowOnly dangerouslyIgnoreUnhandledErrors strictTags injectCjsGlobals', {}),
	...named('coverage.* sequence.* expect.* retry.* poolOptions.* experimental.* browser.* typecheck.*', {
		takes: optional,
	}),
	'--browser': { key: 'browser.enabled' },
	'--typecheck': { key: 'typecheck.enabled' },
	...named('isolate disableConsoleIntercept', {}),
	'--pool': { takes: 'value', key: 'pool' },
	...named('ui open api standalone', refuse('Use --watch, or a report such as -o junit:FILE.'), false),
	'--mergeReports': refuse('Give each shard -o tap:FILE, and join those with tester merge.'),
	'--sinceLastRun': refuse('Use --changed or --failed.'),
	'--listTags --clearCache': refuse('Run Vitest for it.'),
	'--workspace': { takes: 'value', key: 'workspace' },
	'--silent': { takes: /^(true|false|passed-only)$/, key: 'silent' },
	// These shape only Vitest's own reports and workings.
	...named('hideSkippedTests logHeapUsage detectAsyncLeaks expandSnapshotDiff', {}, false),
	...named('printConsoleTrace includeTaskLocation clearScreen sharedViteServer diff.*', {}, false),
	...named('cache fsModuleCache experimental.fsModuleCache', {}),
	...named(
		'minWorkers slowTestThreshold teardownTimeout vmMemoryLimit attachmentsDir configLoader',
		{ takes: 'value' },
		false,
	),
};

/** Returns the keys of `test` that the command line sets. */
export function overridesOf({ flags: given, timeout, environment }: DialectRequest): Test {
	const all: DialectFlags = { testTimeout: timeout?.toString(), environment, ...given };
	const test = {};
	for (const [key, value] of Object.entries(all)) {
		if (value === undefined || /^(reporters|outputFile)/.test(key)) continue;
		const isNumber =
			typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value) && !/^(testNamePattern|dir|mode|root)$/.test(key);
		if (!isNumber && `${numbers} retry`.split(' ').includes(key))
			throw new UsageError(`--${key} needs a number, not ${JSON.stringify(value)}.`);
		const path = key.split('.');
		const last = path.pop() as string;
		const holder = path.reduce(
			(outer: Record<string, object>, part) => Object.assign(outer, { [part]: { ...outer[part] } })[part] as never,
			test,
		);
		Reflect.set(holder, last, isNumber ? Number(value) : value);
	}
	return test;
}
