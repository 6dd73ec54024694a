// The words of another runner's command line.
import { existsSync } from 'node:fs';
import { titleOf } from '../../dialects/shared/config/detect.ts';
import type { DialectFlag, DialectFlags, DialectName, DialectReader } from '../../dialects/shared/config/reader.ts';
import type { RunOptions } from '../shared/run-options.ts';
import { UsageError } from '../shared/usage-error.ts';

interface Found {
	flag: DialectFlag;
	name: string;
	/** What `*` stands for. */
	rest?: string;
	isNegated?: boolean;
}

/** The keys that choose files or reports. */
const notCarried = /^(reporter|outputFile|(collectC|c)overage|spec$|testPathPattern)/;

export class DialectArguments {
	readonly flags: DialectFlags = {};
	readonly options: RunOptions = {};
	/** Those that a command to rerun one file needs too. */
	readonly carried: string[] = [];
	readonly #title: string;
	readonly #table = new Map<string, DialectFlag>();
	#hasCommand = false;

	constructor(dialect: DialectName, { flags }: DialectReader) {
		this.#title = titleOf(dialect);
		for (const [names, flag] of Object.entries(flags)) {
			for (const name of names.split(' ')) this.#table.set(camelCase(name), flag);
		}
	}

	get names(): string[] {
		return [...this.#table.keys()].filter((name) => /^--[^*]+$/.test(name));
	}

	/** Takes a first word such as `run`, which stands in the table without hyphens. */
	takeCommand(word: string): boolean {
		if (this.#hasCommand) return false;
		this.#hasCommand = this.take(word, []);
		return this.#hasCommand;
	}

	/** Takes a flag that we have too, if what follows shows that the other runner's is meant. */
	takeIfMeant(word: string, words: string[]): boolean {
		const [next = ''] = words;
		const isMeant =
			(/^-\w$/.test(word) && this.#table.get(word)?.meantBy?.test(next)) ||
			word === '-i' ||
			(word === '-w' && /^\d+%?$/.test(next) && !existsSync(next)) ||
			(word === '--coverage' && !/\.(html?|info|lcov|xml)$|^(html|lcov|clover|cobertura):/i.test(next)) ||
			/^--(coverage|watch)=(true|false)$/.test(word);
		return isMeant && this.take(word, words);
	}

	/** Takes the flag, and its value from the front of `words`. Returns false if the dialect has no such flag. */
	take(word: string, words: string[]): boolean {
		const [, name = word, attached] = /^(--[^=]*|-[^=])(?:=?(.*))?$/s.exec(word) ?? [];
		const following = [...words];
		const found = this.#find(name);
		if (!found) return false;
		const { takes, key, options, refusal } = found.flag;
		if (refusal) throw new UsageError(`${this.#title}'s ${name} is not supported. ${refusal}`);
		const value = found.isNegated
			? false
			: readValue(found, word.includes('=') || attached ? attached : undefined, words);
		if (key && !notCarried.test(key)) this.carried.push(word, ...following.slice(0, following.length - words.length));
		if (key) {
			const place = key.replace('*', found.rest ?? '');
			const earlier = this.flags[place];
			const isList = takes === 'values' && typeof value === 'string';
			this.flags[place] = isList ? [...(Array.isArray(earlier) ? earlier : []), value] : value;
		}
		for (const [option, added] of Object.entries(options?.(value) ?? {})) {
			const earlier = Reflect.get(this.options, option);
			Reflect.set(
				this.options,
				option,
				Array.isArray(earlier) && Array.isArray(added) ? [...earlier, ...added] : added,
			);
		}
		return true;
	}

	#find(name: string): Found | undefined {
		const key = camelCase(name);
		const flag = this.#table.get(key);
		if (flag) return { flag, name };
		for (const [pattern, family] of this.#table) {
			const stem = pattern.slice(0, -1);
			if (pattern.endsWith('*') && key.startsWith(stem)) return { flag: family, name, rest: key.slice(stem.length) };
		}
		const positive = name.startsWith('--no-') ? this.#find(name.replace('no-', '')) : undefined;
		return positive && { ...positive, flag: { ...positive.flag, refusal: undefined }, isNegated: true };
	}
}

function readValue({ flag: { takes }, name }: Found, attached: string | undefined, words: string[]): string | boolean {
	const [next] = words;
	const isOwn =
		next !== undefined && (takes instanceof RegExp ? takes : takes ? /^(?!-\D)/ : /^(true|false)$/).test(next);
	const text = attached ?? (isOwn ? words.shift() : undefined);
	if (typeof takes === 'string') {
		if (text === undefined) throw new UsageError(`${name} needs a value.`);
		return text;
	}
	if (text === undefined || text === 'true' || text === 'false') return text !== 'false';
	if (!takes) throw new UsageError(`${name} takes no value, but got ${JSON.stringify(text)}.`);
	return text;
}

function camelCase(name: string): string {
	return name.replace(/(?<=\w)-([a-z])/g, (_, letter: string) => letter.toUpperCase());
}
