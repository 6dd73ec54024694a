// The words of a line for the shell, as npm would start it.
import { load } from '../../../base/lazy.ts';

const word = /(?:"(?:\\.|[^"\\])*"|'[^']*'|`[^`]*`|\$\((?:[^()]|\([^()]*\))*\)|\$\{[^}]*\}|\\.|[^\s"'`\\;&|<>()])+/
	.source;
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

export function unquote(text: string): string {
	return text.replace(/"((?:\\.|[^"\\])*)"|'([^']*)'|\\(.)/g, (_, double: string | undefined, single, escaped) =>
		double === undefined ? (single ?? escaped) : double.replace(/\\(["\\])/g, '$1'),
	);
}

/** Asks the shell what variables, substitutions and patterns stand for. That of Windows leaves patterns alone. */
export function expandWords(words: readonly string[], cwd: string, env: NodeJS.ProcessEnv): string[] {
	if (process.platform === 'win32') {
		return words.map((each) => each.replace(/%(\w+)%/g, (whole, name) => env[name] ?? whole).replaceAll('"', ''));
	}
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
