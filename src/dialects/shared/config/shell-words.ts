// The words of a line for the shell, as npm would start it.

import { isWindows, slashed } from '../../../base/fs/paths.ts';
import { load } from '../../../base/lazy.ts';

const inSh = /(?:"(?:\\.|[^"\\])*"|'[^']*'|`[^`]*`|\$\((?:[^()]|\([^()]*\))*\)|\$\{[^}]*\}|\\.|[^\s"'`\\;&|<>()])+/;
/**
 * On Windows a backslash is part of a path, and `^` escapes. The script may still be one for sh, which Yarn, cross-env and
 * Git's shell read there too, so its quotes and variables count as well.
 */
const onWindows = /(?:"(?:\\"|[^"])*"|'[^']*'|`[^`]*`|\$\([^)]*\)|\$\{[^}]*\}|\\"|\^.|;(?=\S)|[^\s"'`;&|<>()])+/;
const word = (isWindows ? onWindows : inSh).source;
const tokens = new RegExp(`\\d?[<>]+&?\\s*${word}|(${word})|([;&|()\\n])`, 'g');

export const assignment = /^([A-Za-z_]\w*)=(.*)/s;

/** Returns the words of each simple command, with their quotes and without redirections. */
export function splitCommands(line: string): string[][] {
	const commands: string[][] = [[]];
	for (const [, text, separator] of line.matchAll(tokens)) {
		if (text) commands.at(-1)?.push(text);
		else if (separator) commands.push([]);
	}
	return commands.filter((words) => words.length);
}

/** Takes the words of an `export` or a `set`. The latter may have its quotes around the name too. */
export function assignmentsOf(words: string[]): string[] {
	return words.map((each) => each.replace(/^"(\w+=)/, '$1"')).filter((each) => assignment.test(each));
}

/** Returns the program that a word starts, as it would be written for sh. */
export function commandOf(text: string): string {
	return slashed(unquote(text)).replace(/\.(cmd|exe)$/i, '');
}

export function unquote(text: string): string {
	if (isWindows) {
		return text.replace(
			/"((?:\\"|[^"])*)"|'([^']*)'|(?:\^|\\(?="))(.)/g,
			(_, double: string | undefined, single, escaped) =>
				double === undefined ? (single ?? escaped) : double.replaceAll('\\"', '"'),
		);
	}
	return text.replace(/"((?:\\.|[^"\\])*)"|'([^']*)'|\\(.)/g, (_, double: string | undefined, single, escaped) =>
		double === undefined ? (single ?? escaped) : double.replace(/\\(["\\])/g, '$1'),
	);
}

/** Asks the shell what variables, substitutions and patterns stand for. That of Windows leaves patterns alone. */
export function expandWords(words: readonly string[], cwd: string, env: NodeJS.ProcessEnv): string[] {
	if (isWindows) return words.map((each) => unquote(withValues(each, env)));
	if (!words.some((each) => /[$`*?[~]/.test(each.replace(/'[^']*'/g, '')))) return words.map(unquote);
	const steps = words.map((each) => {
		const name = assignment.exec(each)?.[1];
		// The value of an assignment is not split, and an empty expansion is no word.
		return name ? `(${each}; printf '%s\\0' "${name}=$${name}")` : `for w in ${each}; do printf '%s\\0' "$w"; done`;
	});
	const { execFileSync } = load<typeof import('node:child_process')>('node:child_process');
	const options = { cwd, env, encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity } as const;
	return execFileSync('sh', ['-c', steps.join('\n')], options)
		.split('\0')
		.slice(0, -1);
}

/** As in cmd.exe, a variable that is not set stays as it is written, unless it has a default. */
function withValues(text: string, env: NodeJS.ProcessEnv): string {
	if (/`|\$\(/.test(text.replace(/'[^']*'/g, ''))) throw new Error(`the shell of Windows cannot run ${text}`);
	return text.replace(/'[^']*'|%(\w+)%|\$(\w+)|\$\{(\w+)(?::?-([^}]*))?\}/g, (whole, cmd, sh, braced, otherwise) => {
		const name: string | undefined = cmd ?? sh ?? braced;
		return (name && env[name]) || (otherwise ?? whole);
	});
}
