// The words of another runner's command line.
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { titleOf } from './detect.ts';
import type { DialectFlag, DialectFlags, DialectName, DialectReader } from './reader.ts';

type Entry = DialectFlag & { names: string };

interface Found {
	flag: Entry;
	name: string;
	/** What `*` stands for. */
	rest?: string;
	isNegated?: boolean;
}

/** The keys that choose files or reports. */
const notCarried = /^(reporter|outputFile|(collectC|c)overage|spec$|testPathPattern)/;
/** The runner itself is never given a flag for one of these: we choose its files, and it runs once. */
const oursAlone = /^(watch|list|changed|related|failed|shard|inspectBrk)$/;

export class DialectArguments {
	readonly flags: DialectFlags = {};
	readonly options: RunOptions = {};
	/** The words that are no flags, if `takeAll` found any. */
	readonly names: string[] = [];
	/** Those that a command to rerun one file needs too. */
	readonly carried: string[] = [];
	/** Why only the runner itself can do what the words say. */
	handover: string | undefined;
	readonly runner: DialectName;
	readonly #table = new Map<string, Entry>();
	/** The words of each flag. One that stands twice counts once, unless it gives a list. */
	readonly #words = new Map<string, string[]>();
	#hasCommand = false;

	constructor(dialect: DialectName, { flags }: DialectReader) {
		this.runner = dialect;
		for (const [names, flag] of Object.entries(flags)) {
			for (const name of names.split(' ')) this.#table.set(camelCase(name), { ...flag, names });
		}
	}

	get knownFlags(): string[] {
		return [...this.#table.keys()].filter((name) => /^--[^*]+$/.test(name));
	}

	/** The flags for the runner itself. */
	get words(): string[] {
		return [...this.#words.values()].flat();
	}

	/** Takes words that were written for the runner itself, so a flag that we do not know is no slip. */
	takeAll(line: readonly string[]): this {
		const words = [...line];
		for (let word = words.shift(); word !== undefined; word = words.shift()) {
			if (!/^-./.test(word)) {
				if (this.names.length || !this.takeCommand(word)) this.names.push(word);
				continue;
			}
			const found = this.#find(partsOf(word)[0]);
			if (found && !found.flag.refusal) this.take(word, words);
			else {
				this.handover ??= `the flag ${partsOf(word)[0]}`;
				this.#words.set(word, [word, ...words.splice(0, Number(/^[^-]/.test(words[0] ?? '') && !word.includes('=')))]);
			}
		}
		return this;
	}

	/** Takes a first word such as `run`, which stands in the table without hyphens. */
	takeCommand(word: string): boolean {
		if (this.#hasCommand) return false;
		this.#hasCommand = this.take(word, []);
		return this.#hasCommand;
	}

	/** Takes a flag that we have too, unless only ours fits what follows. Returns it if so. */
	takeIfMeant(word: string, words: string[]): DialectFlag | undefined {
		const [name, attached] = partsOf(word);
		const flag = this.#find(name)?.flag;
		return flag?.meantBy?.test(attached ?? words[0] ?? '') && this.take(word, words) ? flag : undefined;
	}

	/** Takes the flag, and its value from the front of `words`. Returns false if the dialect has no such flag. */
	take(word: string, words: string[]): boolean {
		let [name, attached] = partsOf(word);
		const found = this.#find(name);
		if (!found) return false;
		const { takes, key, options, refusal, handover, names } = found.flag;
		if (refusal) throw new UsageError(`${titleOf(this.runner)}'s ${name} is not supported. ${refusal}`);
		if (!takes && attached && !word.includes('=')) {
			// Short switches may share a hyphen, as in `-iu`.
			words.unshift(`-${attached}`);
			attached = undefined;
		}
		const values = found.isNegated ? [false] : readValues(found, attached, words);
		const isList = takes === 'values' || takes === 'list';
		const given = values.map((value) => options?.(value) ?? {});
		for (const [option, added] of given.flatMap(Object.entries)) {
			const earlier = Reflect.get(this.options, option);
			Reflect.set(this.options, option, Array.isArray(added) ? [earlier ?? [], added].flat() : added);
		}
		if (values.some((value) => value && handover?.test(String(value)))) this.handover ??= `the flag ${name}`;

		const spelt = values.flatMap((value) => spell(found, value));
		const slot = `${names} ${found.rest}`;
		if (name.startsWith('-') && !given.flatMap(Object.keys).some((option) => oursAlone.test(option))) {
			this.#words.set(slot, [...((isList && this.#words.get(slot)) || []), ...spelt]);
		}
		if (!key) return true;
		if (!notCarried.test(key)) this.carried.push(...spelt);
		const place = key.replace('*', found.rest ?? '');
		const earlier = this.flags[place];
		this.flags[place] =
			isList && !found.isNegated ? [...(Array.isArray(earlier) ? earlier : []), ...values.map(String)] : values[0];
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
		return positive && { ...positive, name, flag: { ...positive.flag, refusal: undefined }, isNegated: true };
	}
}

function partsOf(word: string): [name: string, attached: string | undefined] {
	const [, name = word, attached] = /^(--[^=]*|-[^=])(?:=?(.*))?$/s.exec(word) ?? [];
	return [name, word.includes('=') || attached ? attached : undefined];
}

function readValues(
	{ flag: { takes }, name }: Found,
	attached: string | undefined,
	words: string[],
): (string | boolean)[] {
	const form = takes instanceof RegExp ? takes : takes ? /^(?!-\D)/ : /^(true|false)$/;
	const next = (): string | undefined => (words[0] !== undefined && form.test(words[0]) ? words.shift() : undefined);
	const text = attached ?? next();
	if (typeof takes === 'string') {
		if (text === undefined) throw new UsageError(`${name} needs a value.`);
		const values = [text];
		// Jest's parser goes on after `--name=value` too.
		while (takes === 'list' && words.length && form.test(words[0] ?? '')) values.push(String(words.shift()));
		return values;
	}
	if (text === undefined || text === 'true' || text === 'false') return [text !== 'false'];
	if (!takes) throw new UsageError(`${name} takes no value, but got ${JSON.stringify(text)}.`);
	return [text];
}

/** A long name and its value make one word, which can be told from the words around it. */
function spell({ flag: { names }, name, isNegated }: Found, value: string | boolean): string[] {
	const long = name.startsWith('--') ? name : (names.split(' ').find((each) => each.startsWith('--')) ?? name);
	return isNegated || value === true ? [long] : long.startsWith('--') ? [`${long}=${value}`] : [long, String(value)];
}

function camelCase(name: string): string {
	return name.replace(/(?<=\w)-([a-z])/g, (_, letter: string) => letter.toUpperCase());
}
