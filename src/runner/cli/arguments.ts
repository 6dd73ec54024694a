import { existsSync, statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { stat } from '../../base/fs/files.ts';
import { nearMiss } from '../../base/near-miss.ts';
import { DialectArguments } from '../../dialects/shared/config/arguments.ts';
import { detect } from '../../dialects/shared/config/detect.ts';
import type { DialectName } from '../../dialects/shared/config/reader.ts';
import { findOwnConfig, readOwnConfig } from '../options/config-file.ts';
import { loadReader } from '../options/readers.ts';
import type { DialectLine } from '../options/resolve.ts';
import { canTurnOff, commands, flagOf, isSwitch, optionTable } from '../options/table.ts';
import { hasTestName, holdsTests, isScript, splitLine } from '../select/discovery.ts';
import type { RunOptions } from '../shared/run-options.ts';
import { UsageError } from '../shared/usage-error.ts';

type Key = keyof RunOptions;
type Command = 'run' | 'merge' | 'compare' | keyof typeof commands;

/** Tells whether the word after a flag is the flag's optional value. If not, it is a path to run. */
const ownsWord: Partial<Record<Key, (word: string) => boolean>> = {
	colors: (word) => /^(0|1|true|false)$/i.test(word),
	shuffle: (word) => /^\d+$/.test(word),
	// Git allows none of these in a ref.
	changed: (word) => !existsSync(splitLine(word).path) && !/[*?[\\]|^[./]|\/$/.test(word),
	coverage: (word) =>
		/^[\w-]{2,}:/.test(word) || (extname(word) !== '' && !isScript(splitLine(word).path) && !stat(word)?.isDirectory()),
	watch: (word) => existsSync(word) && (statSync(word).isDirectory() ? !holdsTests(word) : !isScript(word)),
};

/** What other runners call our flags. */
const otherNames: Record<string, string> = {
	'--bail': '--stop-on-fail',
	'--fail-fast': '--stop-on-fail',
	'--grep': '--filter',
	'--testNamePattern': '--filter',
	'--reporter': '--output',
	'--require': '--import',
	'--retries': '--retry',
	'--ignore': '--exclude',
	'--maxWorkers': '--jobs',
	'--runInBand': '--jobs 1',
	'--inspect': '--inspect-brk',
	'--update': '--update-snapshots',
	'--seed': '--shuffle',
};

export interface CommandLine {
	/** Mocha has no such flag, but the test script may have c8 or nyc. */
	comparesCoverage?: boolean;
	command: Command;
	given: RunOptions;
	/** What the flags of the project's dialect say, for its reader. */
	dialect?: DialectLine;
}

/** Reads the command line, without `node` and the script. What is not ours may be the words of the project's dialect. */
export async function readCommandLine(argv: readonly string[]): Promise<CommandLine> {
	const needsNone = argv.every((word) => /^(-[hv]|--help|--version|--info)$/.test(word)) || argv[0] === 'merge';
	const name = needsNone ? undefined : await dialectOf(argv);
	return parseArguments(argv, name && new DialectArguments(name, await loadReader(name)));
}

async function dialectOf(argv: readonly string[]): Promise<DialectName | undefined> {
	const line = `\0${argv.join('\0')}\0`;
	const after = (flag: string): string | undefined => new RegExp(`\0(?:${flag})[=\0]([^\0]+)`).exec(line)?.[1];
	const config = after('--config|-c');
	const hasOwn = config !== undefined && /tester/i.test(basename(config)) && existsSync(config);
	// The fault of a config is reported once it is known that it counts.
	const own = Object((await (hasOwn ? readOwnConfig(config) : findOwnConfig('.')).catch(() => undefined))?.options);
	const name = after('--dialect') ?? own.dialect;
	const dialect = /^(vitest|jest|mocha|none)$/.test(name) ? name : undefined;
	const script = argv.includes('--no-script') ? false : (after('--script') ?? own.script ?? 'test');
	// Mocha's -c is followed by no config, and a test's name may hold that of any runner.
	const named = config !== undefined && existsSync(config) && !hasTestName(config) ? config : undefined;
	return detect('.', { dialect, config: named, script: script || undefined }).choice?.name;
}

export function parseArguments(argv: readonly string[], dialect?: DialectArguments): CommandLine {
	const keys = new Map<string, Key | keyof typeof commands>();
	for (const [key, { short }] of Object.entries({ ...optionTable, ...commands })) {
		if (key !== 'paths' && key !== 'projects') keys.set(flagOf(key), key as Key);
		if (short) keys.set(`-${short}`, key as Key);
	}

	const given: Partial<Record<Key, unknown>> = {};
	const paths: string[] = [];
	const words = [...argv];
	const forPlainTests: DialectLine['forPlainTests'] = [];
	let command: Command = 'run';
	let comparesCoverage: true | undefined;
	for (let word = words.shift(); word !== undefined; word = words.shift()) {
		if (word === '--') paths.push(...words.splice(0));
		else if ((word === 'merge' || word === 'compare') && command === 'run' && !paths.length) command = word;
		else if (!/^-./.test(word)) {
			if (paths.length || existsSync(word) || !dialect?.takeCommand(word)) paths.push(word);
		} else if (command === 'compare' && word === '--coverage' && dialect?.runner === 'mocha') {
			comparesCoverage = true;
		} else {
			const rest = [...words];
			const meant = dialect?.takeIfMeant(word, words);
			if (meant && !meant.forPlainTests) continue;
			if (meant?.forPlainTests) forPlainTests.push(meant.forPlainTests);
			if (meant) words.splice(0, words.length, ...rest);
			try {
				const [, flag = word, attached] = /^(--[^=]*|-.)(.+)?/s.exec(word) ?? [];
				const negated = flag.startsWith('--no-') ? keys.get(flag.replace('no-', '')) : undefined;
				const key = meant?.forPlainTests ?? negated ?? keys.get(flag);
				// `-timeout` would otherwise be the filter `imeout`.
				if (!key || keys.has(`-${word.split('=')[0]}`)) throw unknownFlag(flag, word, [...keys.keys()], dialect);
				if (key === 'help' || key === 'version') return { command: key, given: {} };
				if (key === 'info') command = key;
				else if (negated) given[key] = turnOff(key, word);
				else given[key] = readValue(key, flag, attached, words, given[key]);
			} catch (error) {
				words.splice(0, words.length, ...rest);
				if (!dialect?.take(word, words)) throw error;
			}
		}
	}
	if (command === 'merge' && !paths.length) throw new UsageError('tester merge needs the TAP files to join.');
	if (paths.includes('')) throw new UsageError('An empty argument is no path. Is a shell variable unset?');
	// A commit hook appends the files, so all paths are its sources.
	if (given.related || dialect?.options.related) {
		given.related = [...(Array.isArray(given.related) ? given.related : []), ...paths.splice(0)];
		if (!(given.related as string[]).length)
			throw new UsageError('--related needs the source files, as in --related src/cart.ts.');
	}
	if (paths.length) given.paths = paths;
	if (!dialect) return { command, given: given as RunOptions };
	const line = { runner: dialect.runner, words: dialect.words, carried: dialect.carried, forPlainTests };
	return { command, given: { ...dialect.options, ...(given as RunOptions) }, dialect: line, comparesCoverage };
}

function turnOff(key: Key, word: string): false {
	if (!canTurnOff(optionTable[key]))
		throw new UsageError(`${flagOf(key)} cannot be turned off. Give it another value.`);
	if (word.includes('=')) throw new UsageError(`${word.split('=')[0]} takes no value.`);
	return false;
}

/** Takes the value from the flag's own word, as in `-j4` and `--jobs=4`, or else from the front of `words`. */
function readValue(key: Key, flag: string, attached: string | undefined, words: string[], earlier: unknown): unknown {
	const option = optionTable[key];
	const { kind } = option;
	const optional = isSwitch(option) || option.bare !== undefined || key === 'coverage';
	let text = attached?.replace(/^=/, '');
	if (optional && attached && !attached.startsWith('=')) {
		// Short switches may share a hyphen, as in `-su`.
		words.unshift(`-${attached}`);
		text = undefined;
	}

	const next = words[0];
	if (text === undefined && next !== undefined && !/^-\D/.test(next) && (!optional || ownsWord[key]?.(next))) {
		text = words.shift();
	}
	if (text === undefined) {
		if (optional) return Array.isArray(earlier) ? earlier : true;
		throw new UsageError(`${flag} needs ${kind.form}, as in ${flagOf(key)}=${option.value}.`);
	}
	const value = kind.fromText?.(text) ?? text;
	if (kind.accept(value) === undefined)
		throw new UsageError(`${flag} needs ${kind.form}, not ${JSON.stringify(text)}.`);
	return kind.many ? [...(Array.isArray(earlier) ? earlier : []), value] : value;
}

function unknownFlag(flag: string, word: string, flags: string[], dialect?: DialectArguments): UsageError {
	const negations = Object.entries(optionTable)
		.filter(([, option]) => canTurnOff(option))
		.map(([key]) => flagOf(key).replace('--', '--no-'));
	const typed = flag.startsWith('--') ? flag : word;
	const meant = otherNames[typed] ?? nearMiss(typed, [...flags, ...negations, ...(dialect?.knownFlags ?? [])]);
	return new UsageError(
		`Unknown option ${typed}. ${meant ? `Did you mean ${meant}?` : 'tester -h lists the options.'}`,
	);
}
