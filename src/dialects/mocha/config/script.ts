// Many projects have no config for Mocha but the command in their `test` script.
import { fastGlob } from '../../../lookup/glob.ts';
import { type MochaOptions, parseWords } from './flags.ts';

export interface Script {
	options: MochaOptions;
	env: Record<string, string>;
}

const word = /(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|[^\s"'\\;&|<>])+/g;
const command = new RegExp(`(?:${word.source}|[ \\t]+)+`, 'g');

/** Returns what the one call of Mocha in `npm test` says. With several, none stands for the whole suite. */
export function readScript(scripts: Record<string, unknown>, root: string): Script | undefined {
	const [call, ...others] = callsIn('test', scripts, new Set());
	// Only a shell could tell what a variable or a substitution stands for.
	if (!call || others.length || call.some((each) => /[$`]/.test(each.replace(/'[^']*'/g, '')))) return undefined;
	const start = call.findIndex(isMocha);
	const assignments = call.slice(0, start).flatMap((each) => {
		const [, name, value] = /^([A-Z_]\w*)=(.*)/s.exec(unquote(each)) ?? [];
		return name ? [[name, value]] : [];
	});
	const words = call.slice(start + 1).filter((each) => each !== '--');
	return { options: parseWords(words.flatMap((each) => expand(each, root))), env: Object.fromEntries(assignments) };
}

export function splitWords(line: string): string[] {
	return (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map(unquote);
}

/** Follows the scripts that a script runs. */
function callsIn(name: string, scripts: Record<string, unknown>, seen: Set<string>): string[][] {
	const script = scripts[name];
	if (typeof script !== 'string' || seen.has(name)) return [];
	seen.add(name);
	return (script.replace(/\s\d?>.*?(?=&&|\|\||;|$)/g, ' ').match(command) ?? []).flatMap((line) => {
		const words: string[] = line.match(word) ?? [];
		const inner = /\b(?:npm|pnpm|yarn)\s+(?:-\S+\s+)*(?:run(?:-script)?\s+)?(?:-\S+\s+)*(\S+)/.exec(line)?.[1] ?? '';
		if (!Object.hasOwn(scripts, inner) || seen.has(inner)) return words.some(isMocha) ? [words] : [];
		const passed = words.includes('--') ? words.slice(words.indexOf('--') + 1) : [];
		const assignments = words.filter((each) => /^[A-Z_]\w*=/.test(each));
		return callsIn(inner, scripts, seen).map((call) => [...assignments, ...call, ...passed]);
	});
}

function isMocha(word: string): boolean {
	return /^(\S*bin\/)?(_|ts-)?mocha(\.js)?$/.test(word);
}

/** npm's shell expands a pattern without quotes, and takes `**` for `*`. If nothing matches, Mocha gets it as it is. */
function expand(word: string, cwd: string): string[] {
	if (!word.includes('*') || /^-|['"\\]/.test(word) || process.platform === 'win32') return [unquote(word)];
	const found = fastGlob().sync(word.replace(/\*+/g, '*'), { cwd, onlyFiles: false, suppressErrors: true });
	return found.length ? found.sort() : [word];
}

function unquote(word: string): string {
	return word.replace(/"((?:\\.|[^"\\])*)"|'([^']*)'|\\(.)/g, (_, double: string | undefined, single, escaped) =>
		double === undefined ? (single ?? escaped) : double.replace(/\\(["\\])/g, '$1'),
	);
}
