// Keeps what a project's TypeScript made of its files. With types checked, that depends on all that it read, so this is recorded.
import fs, { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { load } from '../base/lazy.ts';
import { cacheEntry, type Entry } from '../loader/cache.ts';

const { parse, stringify } = JSON;

/** For each function by which TypeScript asks the disk, what matters of the answer. */
const questions = {
	readFileSync: (path: string): string => hashOf(readFileSync(path)),
	statSync: (path: string): string => `${statSync(path).isDirectory()} ${realpathSync.native(path)}`,
	// A new report or log changes no type.
	readdirSync: (path: string): string =>
		readdirSync(path, { withFileTypes: true })
			.flatMap((entry) => (!entry.isFile() || /\.[cm]?[jt]sx?$/.test(entry.name) ? entry.name : []))
			.join('/'),
};
type Question = keyof typeof questions;

interface Stored {
	answers: Record<string, [question: Question, path: string, answer: string]>;
	outputs: Record<string, string>;
}

export class CheckedOutput {
	readonly #entry: Entry;
	readonly #stored: Stored = { answers: {}, outputs: {} };
	#hasNews = false;

	/** `settings` must hold all that the outputs depend on, besides the disk. One change there ends them all. */
	constructor(name: string, settings: string) {
		this.#entry = cacheEntry(`checked output of ${name}`, settings);
		const stored: Stored | null = parse(this.#entry.read()?.toString() ?? 'null');
		if (stored && Object.values(stored.answers).every(([question, path, answer]) => ask(question, path) === answer))
			this.#stored = stored;
	}

	/** Returns what was kept for this key, in this run or an earlier one. */
	find(key: string): string | undefined {
		return this.#stored.outputs[key];
	}

	/** Takes an output that was made within `record`. */
	keep(key: string, output: string): string {
		this.#stored.outputs[key] = output;
		this.#hasNews = true;
		return output;
	}

	save(): void {
		if (this.#hasNews) this.#entry.write(Buffer.from(stringify(this.#stored)));
		this.#hasNews = false;
	}

	/** Notes what `compile` asks of the disk before it returns. */
	record<Result>(compile: () => Result): Result {
		const { answers } = this.#stored;
		const { readFileSync, statSync, readdirSync } = fs;
		const originals = { readFileSync, statSync, readdirSync };
		for (const [question, original] of Object.entries(originals) as [Question, () => unknown][]) {
			Reflect.set(fs, question, (...values: unknown[]): unknown => {
				const path = typeof values[0] === 'string' && resolve(values[0]);
				if (path) answers[`${question} ${path}`] ??= [question, path, ask(question, path)];
				return Reflect.apply(original, fs, values);
			});
		}
		try {
			return compile();
		} finally {
			Object.assign(fs, originals);
		}
	}
}

export function hashOf(content: string | Buffer): string {
	return load<typeof import('node:crypto')>('node:crypto').createHash('sha1').update(content).digest('base64');
}

function ask(question: Question, path: string): string {
	try {
		return questions[question](path);
	} catch {
		return 'missing';
	}
}
