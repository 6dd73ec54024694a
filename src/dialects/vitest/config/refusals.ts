// The keys that can change a verdict, and that we cannot honour.
import { displayPath } from '../../../base/fs/read-text.ts';
import { aliasesOf } from './config.ts';
import type { Resolved } from './workspace.ts';

interface Refusal {
	/** Its path under `test`. `--no-PATH` turns it off. */
	key: string;
	why: string;
	/** By default, any value but `false` is refused. */
	isRefused?(value: unknown): boolean;
}

export const refusals: Refusal[] = [
	{ key: 'browser.enabled', why: 'browser mode is out of scope' },
	{ key: 'typecheck.enabled', why: 'type tests at compile time are out of scope. Run tsc for them' },
	{ key: 'runner', why: "a custom runner needs Vitest's own" },
	{
		key: 'pool',
		why: "a custom pool needs Vitest's own workers",
		isRefused: (pool) => !/^(threads|forks|vmThreads|vmForks)$/.test(String(pool)),
	},
	{ key: 'snapshotEnvironment', why: 'snapshots are always files here' },
	{ key: 'onUnhandledError', why: 'every unhandled error fails its file here' },
	{
		key: 'onConsoleLog',
		why: 'it is never called here, so it cannot throw',
		isRefused: (hook) => /\bthrow\b/.test(String(hook)),
	},
	{ key: 'testTransformMode', why: 'the environment alone decides how a file is compiled' },
];

/** Returns why the project's files cannot run, with a way out. */
export function whyRefused(
	{ test, config, plugins, origin, root, name }: Resolved,
	isOneOfSeveral: boolean,
): string | undefined {
	const leaveOut = isOneOfSeveral ? ` To leave the project out, add --project '!${name}'.` : '';
	const say = (key: string, why: string, remedy: string): string =>
		`${displayPath(origin?.configFile ?? root)}: "${key}" is not supported: ${why}. ${remedy}${leaveOut}`;
	for (const { key, why, isRefused = Boolean } of refusals) {
		const value = key.split('.').reduce((holder, part) => Object(holder)[part], test as unknown);
		if (value && isRefused(value)) return say(`test.${key}`, why, `To run without it, add --no-${key.split('.')[0]}.`);
	}
	const { injectCjsGlobals, experimental } = Object(test);
	if (injectCjsGlobals === false) {
		return say(
			'test.injectCjsGlobals',
			'modules always get require and __dirname',
			'To run with them, add --injectCjsGlobals.',
		);
	}
	if (experimental?.viteModuleRunner === false) {
		const key = 'experimental.viteModuleRunner';
		return say(`test.${key}`, 'modules always run as under Vite', `To run them so, add --${key}.`);
	}
	const alias = [test.alias, config.resolve?.alias]
		.flatMap(aliasesOf)
		.find((each) => each.customResolver || typeof each.replacement !== 'string');
	if (alias) return say('alias', `that of ${alias.find} is code`, 'Give it a path, or write a plug-in with resolveId.');
	const plugin = plugins.find(({ configureVitest }) => configureVitest);
	return (
		plugin &&
		say('configureVitest', `the plug-in ${plugin.name} needs Vitest itself`, 'Use a config without it, with --config.')
	);
}
