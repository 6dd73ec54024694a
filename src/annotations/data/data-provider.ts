import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, relative } from 'node:path';
import { slashed } from '../../base/fs/paths.ts';
import { displayPath, FileError, readText } from '../../base/fs/read-text.ts';
import { ensureLoader } from '../../loader/api.ts';
import type { Annotations } from '../tags.ts';
import { parseCsv } from './formats/csv.ts';
import { parseIni } from './formats/ini.ts';
import { parseJson } from './formats/json.ts';
import { parseYaml } from './formats/yaml.ts';
import { matchesQuery } from './query.ts';

const { existsSync } = fs;

export type Entries = [name: string, value: unknown][];

const parsers: Record<string, (text: string, path: string) => Entries> = {
	'.json': (text, path) => entriesOf(parseJson(text, path)),
	'.yaml': (text, path) => entriesOf(parseYaml(text, path)),
	'.yml': (text, path) => entriesOf(parseYaml(text, path)),
	'.ini': parseIni,
	'.csv': parseCsv,
	'.tsv': parseCsv,
};

/** Returns the sets that a test file's providers select. There are none only if all its providers are optional. */
export function loadDataSets(
	file: string,
	{ dataProviders = [] }: Annotations,
	read: (path: string) => Entries = readProvider,
): Map<string, unknown> {
	const sets = new Map<string, unknown>();
	const severalFiles = new Set(dataProviders.map(({ path }) => path)).size > 1;
	for (const { path, query, optional } of dataProviders) {
		if (!existsSync(path)) {
			if (optional) continue;
			throw new FileError(path, undefined, 'there is no such data provider. Its path starts at the test file.');
		}
		const all = new Map<string, unknown>();
		for (const [key, value] of read(path)) {
			// A name has to survive a terminal and a pasted command.
			const name = /^$|\p{Cc}/u.test(key) ? JSON.stringify(key) : key;
			if (all.has(name)) throw new FileError(path, undefined, `two data sets are named '${name}'. Rename one.`);
			all.set(name, value);
		}
		const chosen = [...all].filter(([name]) => matchesQuery(name, query));
		if (!chosen.length && !optional) {
			const problem = all.size
				? `no data set matches '${query}'. There are ${listNames(all.keys())}.`
				: 'it has no data sets.';
			throw new FileError(path, undefined, problem);
		}
		const prefix = severalFiles ? `${slashed(relative(dirname(file), path))} ` : '';
		for (const [name, value] of chosen) sets.set(prefix + name, value);
	}
	return sets;
}

/** Words the reason to skip a file whose optional providers gave nothing. */
export function whyNoSets({ dataProviders = [] }: Annotations): string {
	const sources = dataProviders.map(({ path, query }) =>
		existsSync(path)
			? `${displayPath(path)} has no data sets${query && ` that match '${query}'`}.`
			: `${displayPath(path)} does not exist.`,
	);
	return `The optional data provider ${sources.join(' ')}`;
}

export function listNames(names: Iterable<string>): string {
	const all = [...names].map((name) => `'${name}'`);
	return all.slice(0, 20).join(', ') + (all.length > 20 ? ` and ${all.length - 20} more` : '');
}

export function isModule(path: string): boolean {
	return /\.([cm]?[jt]s|[jt]sx)$/i.test(path);
}

export function needsLoader(path: string): boolean {
	return /(ts|sx)$/i.test(path);
}

export function readProvider(path: string): Entries {
	try {
		if (isModule(path)) {
			if (needsLoader(path)) ensureLoader();
			return entriesOf(createRequire(path)(path), true);
		}
		const parse = parsers[extname(path).toLowerCase()];
		if (!parse) throw new Error('a data provider must be a .json, .yaml, .ini, .csv, .tsv, .js or .ts file.');
		return parse(readText(path).replace(/\r\n?/g, '\n'), path);
	} catch (error) {
		if (error instanceof FileError) throw error;
		const problem = error instanceof Error ? error.message : String(error);
		throw new FileError(path, undefined, problem, isModule(path) ? { cause: error } : undefined);
	}
}

/** The planner sends this function's text to another process, so it must use nothing around it. */
export function entriesOf(data: unknown, isExports = false): Entries {
	const kind = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);
	if (isExports && (kind(data) === 'Module' || Object(data).__esModule)) {
		data = Object(data).default;
		if (data === undefined) throw new Error('it has no default export. Export the data sets as the default.');
	}
	if (typeof data === 'function') data = data();
	if (kind(data) === 'Promise' || Symbol.asyncIterator in Object(data)) {
		if (data instanceof Promise) data.catch(() => {});
		throw new Error('a data provider must be synchronous. Do the waiting in the test or in --setup.');
	}
	if (typeof data !== 'object' || data === null) {
		throw new Error(`the data sets must be an object, a list or a Map, not ${kind(data).toLowerCase()}.`);
	}
	if (data instanceof Map) return [...data].map(([name, value]) => [String(name), value]);
	if (Symbol.iterator in data) return Array.from(data as Iterable<unknown>, (value, index) => [String(index), value]);
	return Object.entries(data);
}
