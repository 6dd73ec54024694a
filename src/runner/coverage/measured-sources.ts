// Which files are measured.

import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { realFile, realPath, stat } from '../../base/fs/files.ts';
import { slashed } from '../../base/fs/paths.ts';
import { expand, fastGlob } from '../../lookup/glob.ts';
import { isScript } from '../select/discovery.ts';
import { UsageError } from '../shared/usage-error.ts';

const notSource = /\.((test|spec)\.([cm]?[jt]s|[jt]sx)|d\.[^./\\]+\.ts)$/;
const testDirectory = /(^|[\\/])(tests?|__tests__)[\\/]/;

export class MeasuredSources {
	/** The real paths outside which no file is measured. */
	readonly roots: string[];
	readonly #included: string[];
	readonly #excluded: string[];

	/** Each of `given` is a file, a directory or a glob, and leaves files out if it starts with `!`. */
	constructor(given: string[]) {
		this.#included = given.filter((path) => !path.startsWith('!'));
		this.#excluded = given.filter((path) => path.startsWith('!')).map((path) => path.slice(1));
		for (const path of this.#included) {
			if (!stat(path) && !filesIn(path).length) {
				throw new UsageError(`--coverage-src: no file or directory matches ${path}.`);
			}
		}
		const bases = (path: string): string[] =>
			stat(path)
				? [path]
				: fastGlob()
						.generateTasks(slashed(path))
						.map(({ base }) => base);
		// Code that is built from the named sources may lie anywhere in the project.
		this.roots = [...new Set(['.', ...this.#included.flatMap(bases)].filter(stat).map(realPath))];
	}

	/** Returns the files to measure as they are now, given those that have been loaded and those that are tests. */
	list(loaded: Iterable<string>, tests: Iterable<string>): string[] {
		const leftOut = new Set([...tests, ...this.#excluded.flatMap(filesIn)]);
		const files = this.#included.length
			? this.#included.flatMap(filesIn)
			: [...loaded].filter((path) => realFile(path) && !testDirectory.test(relative(this.roots[0] ?? '', path)));
		return [...new Set(files)].filter((path) => isScript(path) && !notSource.test(path) && !leftOut.has(path)).sort();
	}
}

function filesIn(entry: string): string[] {
	const places = entry ? expand(entry, { followSymbolicLinks: false }) : [];
	return places.flatMap((path) => realFile(path) ?? (stat(path)?.isDirectory() ? filesUnder(realPath(path)) : []));
}

function filesUnder(directory: string): string[] {
	return readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
		const path = join(directory, entry.name);
		if (entry.name === 'node_modules' || entry.name.startsWith('.')) return [];
		return entry.isDirectory() ? filesUnder(path) : entry.isFile() ? path : [];
	});
}
