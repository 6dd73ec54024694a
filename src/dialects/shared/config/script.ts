// Finds the runners that `npm test` starts. Many projects keep their config, flags and variables there.
import { delimiter, join } from 'node:path';
import { upwardFrom } from '../../../base/fs/paths.ts';
import { mergeVariables } from '../../../base/variables.ts';
import { readManifest } from '../../../lookup/manifest.ts';
import type { DialectSettings } from '../../../protocol/launch.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { assignment, assignmentsOf, commandOf, expandWords, splitCommands, unquote } from './shell-words.ts';

/** Its words still have their quotes and variables. */
export interface ScriptCall {
	/** `node` is `node --test`. */
	runner: DialectSettings['name'] | 'node';
	/** The script in which it stands. */
	script: string;
	assignments: string[];
	nodeOptions: string[];
	words: string[];
	launcher?: Launcher;
	/** c8 or nyc with its flags, where one stands around the runner, and then the commands of it that follow. */
	measuring?: string[][];
	/** What could change its verdicts in a way that we cannot tell. */
	obstacle?: string;
}

/** A tool that makes up Jest's config and then starts it. */
export type Launcher = [command: string, word: string];

export interface ExpandedCall {
	launcher?: Launcher;
	env: Record<string, string>;
	nodeOptions: string[];
	words: string[];
	wrapper?: Wrapper;
}

/** A tool of coverage around the runner. */
export interface Wrapper {
	root: string;
	/** `c8`, `nyc` or `node`, and its flags. */
	words: string[];
	/** The commands that report or check afterwards. */
	after: string[][];
}

const launcherLine = /^((react-scripts|react-app-rewired|craco|tsdx|dts) test|vue-cli-service test:unit)$/;
const runnerCommand = /^(?:\S*(?:node_modules|bin)\/(?:\S*\/)?)?(vitest|jest|(?:_|ts-)?mocha)(?:\.[cm]?js)?$/;
/** Any script within the runner's own package, such as `node_modules/vitest/dist/cli.js`. */
const runnerScript = /(?:^|\/)node_modules\/(vitest|jest|mocha)(?:-cli)?\/\S*\b(?:cli|bin)\b\S*$/;
/** These start the command that follows, and change nothing but the variables that they are given. */
const plainWrapper = /^(cross-env|env|time|exec|npx|pnpx|bunx|npm|pnpm|yarn|run|--)$/;
const coverageWrapper = /^(?:\S*\/)?(nyc|c8)(?:\.js)?$/;
const packageManager = /^(npm|pnpm|yarn|bun)$/;
const forOtherPackages = /^(-r|-F|-C|-ws?|--(recursive|filter|dir|cwd|prefix|workspaces?)|workspaces?)(=|$)/;
const startsNoRunner = /^(\S*\/)?(tester(\.js)?|echo|rm|rimraf|mkdir|cp|mv|eslint|prettier|tsc|turbo|nx|lerna)$/;

export function findCalls(scripts: Record<string, unknown>, name: string, callers: string[] = []): ScriptCall[] {
	const script = scripts[name];
	if (typeof script !== 'string' || callers.includes(name)) return [];
	const exported: string[] = [];
	let obstacle: string | undefined;
	const calls = splitCommands(script).flatMap((words): ScriptCall[] => {
		const [first = ''] = words;
		if (/^(export|set)$/i.test(first)) exported.push(...assignmentsOf(words));
		if (/^(cd|pushd|source|\.)$/.test(first)) obstacle = `it has "${words.join(' ')}" before the runner`;
		const start = words.findIndex((word) => !assignment.test(word) && !/^(cross-env|env|time|exec)$/.test(word));
		const assignments = [...exported, ...words.slice(0, start).filter((word) => assignment.test(word))];
		return callsOf(words.slice(start), scripts, [...callers, name]).map((call) => ({
			...call,
			assignments: [...assignments, ...call.assignments],
			obstacle: obstacle ?? call.obstacle,
		}));
	});
	// A report or check belongs to the last runner that was measured before it, which may stand in a calling script.
	const isFollowUp = (call: ScriptCall): boolean => call.script === '';
	calls.push(...findCalls(scripts, `post${name}`, [...callers, name]).filter(isFollowUp));
	return calls.filter((call, index) => {
		const owner = isFollowUp(call) && calls.slice(0, index).findLast((each) => each.measuring && !isFollowUp(each));
		if (owner) owner.measuring?.push(...(call.measuring ?? []));
		return !isFollowUp(call) || (!owner && callers.length > 0);
	});
}

/** Returns nothing if the command is not one of c8 or nyc. Where it starts no tests, its call has no script. */
function measuredCalls(words: string[], scripts: Record<string, unknown>, callers: string[]): ScriptCall[] | undefined {
	const at = words.findIndex((word) => coverageWrapper.test(commandOf(word)));
	if (at < 0 || words.slice(0, at).some((word) => runnerOf(word))) return undefined;
	const starts = (word: string, index: number): boolean =>
		index > at &&
		(plainWrapper.test(word) || runnerOf(word) !== undefined || /^(node|tsx)$/.test(word)) &&
		!/^(-i|--require)$/.test(words[index - 1] ?? '');
	const inner = words.findIndex(starts);
	const tool = [
		coverageWrapper.exec(commandOf(words[at] ?? ''))?.[1] ?? '',
		...words.slice(at + 1, inner < 0 ? undefined : inner),
	];
	if (inner < 0) {
		const isFollowUp = /^(report|check-coverage)$/.test(tool[1] ?? '');
		return isFollowUp
			? [{ runner: 'node', script: '', assignments: [], nodeOptions: [], words: [], measuring: [tool] }]
			: [];
	}
	const before = words.slice(0, at).filter((word) => word !== 'node');
	const calls = callsOf(
		words.slice(inner).filter((word, index) => index || word !== '--'),
		scripts,
		callers,
	);
	const unknown = before.find(isObstacle);
	return calls.map((call) => ({
		...call,
		assignments: [...before.filter((word) => assignment.test(word)), ...call.assignments],
		obstacle: call.obstacle ?? (unknown && `it starts the runner through ${unknown}`),
		measuring: [tool],
	}));
}

function runnerOf(word: string): string | undefined {
	return (runnerCommand.exec(commandOf(word)) ?? runnerScript.exec(commandOf(word)))?.[1];
}

function isObstacle(word: string): boolean {
	return !plainWrapper.test(word) && !assignment.test(word) && !word.startsWith('-');
}

function callsOf(words: string[], scripts: Record<string, unknown>, callers: string[]): ScriptCall[] {
	const [command = '', ...rest] = words;
	if (startsNoRunner.test(commandOf(command))) return [];
	const measured = measuredCalls(words, scripts, callers);
	if (measured) return measured;
	const script = callers.at(-1) ?? '';
	if (/^(run-[sp]|npm-run-all2?)$/.test(command)) {
		const patterns = rest.map((word) => unquote(word).replace(/[^\w:*-]/g, '\\$&'));
		const matches = (pattern: string, name: string): boolean =>
			new RegExp(`^${pattern.replace(/\*\*?/g, (stars) => (stars === '*' ? '[^:]*' : '.*'))}$`).test(name);
		const names = patterns.flatMap((pattern) => Object.keys(scripts).filter((name) => matches(pattern, name)));
		return names.flatMap((name) => findCalls(scripts, name, callers));
	}
	if (command === 'concurrently') {
		const lines = rest.map((word) => unquote(word).replace(/^(npm|pnpm|yarn):/, 'run-s '));
		return findCalls({ ...scripts, [script]: lines.join('\n') }, script, callers.slice(0, -1));
	}
	if (packageManager.test(command) || (command === 'node' && rest[0] === '--run')) {
		const at = rest.findIndex((word) => !/^(-|run(-script)?$)/.test(word));
		const flags = rest.slice(0, command === 'npm' && rest.includes('--') ? rest.indexOf('--') : at + 1);
		if ((command === 'npm' && !rest.includes('--') ? rest : flags).some((word) => forOtherPackages.test(word)))
			return [];
		const name = unquote(rest[at] ?? '');
		const pattern = command === 'pnpm' && /^\/(.+)\/$/.exec(name)?.[1];
		if (pattern)
			return Object.keys(scripts).flatMap((each) => (each.match(pattern) ? findCalls(scripts, each, callers) : []));
		if (Object.hasOwn(scripts, name) && !callers.includes(name)) {
			const passed = command === 'npm' ? rest.slice(rest.indexOf('--') + 1 || rest.length) : rest.slice(at + 1);
			const line = [scripts[name], ...passed.filter((word) => word !== '--')].join(' ');
			return findCalls({ ...scripts, [name]: line }, name, callers);
		}
	}
	const at = words.findIndex((word, index) => launcherLine.test(`${word} ${words[index + 1]}`));
	const call = runnerIn(at < 0 ? words : words.toSpliced(at, 2, 'jest'));
	if (call && at >= 0) call.launcher = words.slice(at, at + 2) as Launcher;
	return call ? [{ ...call, script }] : [];
}

function runnerIn(words: string[]): Omit<ScriptCall, 'script'> | undefined {
	const isNode = (word: string): boolean => /^(node|tsx)$/.test(word);
	const node = words.findIndex(isNode);
	const named = words.findIndex((word) => runnerOf(word));
	const start = named < 0 && node >= 0 && words.includes('--test') ? words.length : named;
	if (start < 0 || (words[start] === 'vitest' && words[start + 1] === 'bench')) return undefined;

	const hasNode = node >= 0 && node < start;
	const before = words.slice(0, hasNode ? node : start);
	const unknown = before.find(isObstacle);
	const afterNode = hasNode
		? [...(words[node] === 'tsx' ? ['--import=tsx'] : []), ...words.slice(node + 1, start)]
		: [];
	const base = {
		assignments: before.filter((word) => assignment.test(word)),
		obstacle: unknown && `it starts the runner through ${unknown}`,
	};
	if (named < 0) return { ...base, runner: 'node', nodeOptions: [], words: afterNode };
	const command = runnerOf(words[start] ?? '') ?? '';
	const call = { ...base, nodeOptions: afterNode, words: words.slice(start + 1).filter((word) => word !== '--') };
	if (command === 'ts-mocha') return fromTsMocha({ ...call, runner: 'mocha' });
	return { ...call, runner: command.replace('_', '') as ScriptCall['runner'] };
}

/** It is Mocha with ts-node, and has three flags of its own. */
function fromTsMocha(call: Omit<ScriptCall, 'script'>): Omit<ScriptCall, 'script'> {
	const words = ['--require=ts-mocha'];
	const assignments = [...call.assignments];
	const rest = [...call.words];
	for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
		// Before version 11 it reads the second.
		if (word === '-p' || word === '--project')
			assignments.push(`TS_NODE_PROJECT=${rest[0]}`, `_TS_PROJECT_PATH__=${rest.shift()}`);
		else if (word === '--paths') assignments.push('TS_CONFIG_PATHS=true');
		else if (word === '--type-check') assignments.push('TS_TYPE_CHECK=true');
		else words.push(word);
	}
	return { ...call, assignments, words };
}

/** Throws a UsageError if the call cannot be understood. */
export function expandCall(call: ScriptCall, root: string): ExpandedCall {
	if (call.obstacle) throw notUnderstood(call, call.obstacle);
	const config = Object.entries(Object(readManifest(root).config)).map(([key, value]) => [
		`npm_package_config_${key}`,
		value,
	]);
	const variables = mergeVariables(process.env, Object.fromEntries(config), withCommandsOf(root));
	const env: Record<string, string> = {};
	const expand = (words: string[]): string[] => {
		try {
			return expandWords(words, root, mergeVariables(variables, env));
		} catch (error) {
			throw notUnderstood(
				call,
				Object(error).stderr === undefined
					? Object(error).message
					: `the shell says: ${String(Object(error).stderr).trim()}`,
			);
		}
	};
	for (const each of call.assignments) {
		const [, name = '', value = ''] = assignment.exec(expand([each])[0] ?? '') ?? [];
		env[name] = value;
	}
	const [tool, ...after] = call.measuring?.map(expand) ?? [];
	const wrapper = tool && { root, words: tool, after };
	return { env, launcher: call.launcher, nodeOptions: expand(call.nodeOptions), words: expand(call.words), wrapper };
}

/** A script finds the commands of installed packages, also those at the top of its workspace. */
export function withCommandsOf(root: string): { PATH: string } {
	const directories = upwardFrom(root).map((directory) => join(directory, 'node_modules', '.bin'));
	return { PATH: [...directories, process.env.PATH].join(delimiter) };
}

export function notUnderstood({ script }: ScriptCall, reason: string): UsageError {
	return new UsageError(
		`package.json: what the script "${script}" gives its tests cannot be told, since ${reason}. ` +
			'Put tester in the place of the runner there, or add --no-script to run without it.',
	);
}
