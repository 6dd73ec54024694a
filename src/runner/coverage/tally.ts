// The counts of each test file's latest run, which in watch mode may be from an earlier round.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import { digest } from '../../base/digest.ts';
import { asOnDisk, isTypeScript, readSource, realFile, stat, withoutMark } from '../../base/fs/files.ts';
import {
	type CompiledText,
	type Functions,
	isUnder,
	type JobRecord,
	lengthOf,
	placeholderText,
	recordsExtension,
	type ScriptRun,
} from '../../protocol/coverage.ts';

/** Code that ran. */
export interface Text {
	path: string;
	/** What it was made from, without a byte-order mark; absent if that is unknown. */
	source: string | undefined;
	length: number;
	compiled?: CompiledText;
	/** Which of the map's sources it is, where the code has been built from several. */
	position?: number;
	/** What its counters stand for. */
	items?: FileCoverageData;
}

interface Run {
	text: Text;
	counts: ScriptRun['counts'];
}

/** How often each list of counts occurred. */
export type Repeats = Map<ScriptRun['counts'], number>;

/** What Node leaves for a process or thread under NODE_V8_COVERAGE. */
interface NodeReport {
	result: { url: string; functions: Functions }[];
	'source-map-cache'?: Record<string, { lineLengths: number[]; data: object | null }>;
}

export class Tally {
	readonly #runs = new Map<string, Run[]>();
	readonly #roots: string[] | undefined;

	/** Without `roots`, the counts are for a dialect's provider. */
	constructor(roots?: string[]) {
		this.#roots = roots;
	}

	get tests(): string[] {
		return [...this.#runs.keys()];
	}

	/** Takes in a round's records, which replace what is known of the test files that ran in it. */
	update(directory: string, tests: string[]): void {
		for (const test of this.tests) if (!realFile(test)) this.#runs.delete(test);
		for (const test of tests) this.#runs.set(test, this.#runsOfChildren(join(directory, digest(test))));
		const texts = new Map<string, Text>();
		const toRun = ({ path, text: name, counts }: ScriptRun): Run => {
			const length = typeof counts[0] === 'object' ? lengthOf(counts as Functions) : 0;
			const key = `${name} ${length} ${path}`;
			const read = (): CompiledText | undefined =>
				name ? JSON.parse(readFileSync(join(directory, name), 'utf8')) : undefined;
			const text = texts.get(key) ?? (this.#roots ? ownText : providedText)(asOnDisk(path), length, read());
			texts.set(key, text);
			return { text, counts };
		};
		const ran = new Set(tests);
		for (const name of readdirSync(directory).filter((entry) => entry.endsWith(recordsExtension))) {
			const known: Run[] = [];
			// A process that was killed may have left half a line.
			for (const line of readFileSync(join(directory, name), 'utf8').split('\n').slice(0, -1)) {
				const { test, added, runs }: JobRecord = JSON.parse(line);
				for (const run of added) known.push(toRun(run));
				if (ran.has(test)) for (const position of runs) this.#runs.get(test)?.push(known[position] as Run);
			}
		}
	}

	/** Returns, by source file, each text that ran for it. */
	byFile(): Map<string, Map<Text, Repeats>> {
		const occurrences = new Map<Run, number>();
		for (const runs of this.#runs.values()) {
			for (const run of runs) occurrences.set(run, (occurrences.get(run) ?? 0) + 1);
		}
		const files = new Map<string, Map<Text, Repeats>>();
		for (const [{ text, counts }, times] of occurrences) {
			const texts = files.get(text.path) ?? new Map<Text, Repeats>();
			files.set(text.path, texts.set(text, (texts.get(text) ?? new Map()).set(counts, times)));
		}
		return files;
	}

	#runsOfChildren(directory: string): Run[] {
		return (stat(directory) ? readdirSync(directory) : []).flatMap((name) => {
			try {
				return this.#runsIn(JSON.parse(readFileSync(join(directory, name), 'utf8')));
			} catch {
				// The child is still writing.
				return [];
			}
		});
	}

	#runsIn({ result, 'source-map-cache': maps }: NodeReport): Run[] {
		return result.flatMap(({ url, functions }) => {
			const path = url.startsWith('file:') ? asOnDisk(fileURLToPath(url)) : '';
			if (!path || !isUnder(this.#roots ?? [], path)) return [];
			const { lineLengths = [], data } = maps?.[url] ?? {};
			const compiled = data ? placeholderText(lineLengths, data) : undefined;
			const length = lengthOf(functions);
			const asSaved = ownText(path, length);
			const isCompiled = compiled?.code.length === length && asSaved.source === undefined;
			const text = isCompiled ? ownText(path, length, compiled) : asSaved;
			// Node's own stripping of types moves nothing, and appends the file's name.
			const source = !data && isTypeScript(path) ? currentSource(path) : undefined;
			if (source && length >= source.length)
				return { text: { path, source, length: source.length }, counts: functions };
			return text.source === undefined ? [] : { text, counts: functions };
		});
	}
}

/** `path` may have a query, as a part of a component does. */
export function currentSource(path: string): string | undefined {
	const file = realFile(path) ?? realFile(path.replace(/\?.*/s, ''));
	return file && withoutMark(readSource(file));
}

function ownText(path: string, length: number, compiled?: CompiledText): Text {
	if (compiled?.map) {
		const source: string | undefined = JSON.parse(compiled.map).sourcesContent?.[0];
		return { path, length, compiled, source: source ? withoutMark(source) : currentSource(path) };
	}
	// Whether V8 gets to see a byte-order mark depends on the loader.
	const saved = realFile(path) && !isTypeScript(path) ? readSource(path) : undefined;
	const source = saved && withoutMark(saved);
	return { path, length, source: length === saved?.length || length === source?.length ? source : undefined };
}

function providedText(path: string, length: number, stored?: CompiledText | FileCoverageData): Text {
	return {
		path,
		length,
		source: currentSource(path),
		...(stored && 's' in stored ? { items: stored } : { compiled: stored }),
	};
}
