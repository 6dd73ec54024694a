// Which files Mocha loads.
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { realPath, stat } from '../../../base/fs/files.ts';
import { fastGlob } from '../../../lookup/glob.ts';

export interface Lookup {
	root: string;
	/** Each with its dot. */
	extensions: string[];
	recursive: boolean;
	ignore: string[];
}

/** Returns the real paths of what the files, directories and globs stand for, in Mocha's order. */
export function findSpecs(specs: readonly string[], lookup: Lookup): string[] {
	const ignored = new Set(lookup.ignore.flatMap((pattern) => glob(pattern, lookup.root)));
	const found = specs.flatMap((spec) => lookUp(spec, lookup)).filter((path) => !ignored.has(path));
	return [...new Set(found.map(realPath))];
}

function lookUp(spec: string, lookup: Lookup): string[] {
	const path = resolve(lookup.root, spec);
	const stats = stat(path);
	if (stats) return stats.isDirectory() ? listDirectory(path, lookup) : [path];
	const isPattern = fastGlob().isDynamicPattern(spec.replaceAll('\\', '/'));
	const found = isPattern ? glob(spec, lookup.root) : lookup.extensions.map((end) => path + end).filter(stat);
	return found.sort((one, other) => one.localeCompare(other, 'en'));
}

function listDirectory(directory: string, lookup: Lookup): string[] {
	return readdirSync(directory).flatMap((name) => {
		const path = join(directory, name);
		const stats = stat(path);
		if (stats?.isDirectory()) return lookup.recursive ? listDirectory(path, lookup) : [];
		return stats?.isFile() && !name.startsWith('.') && lookup.extensions.some((end) => name.endsWith(end))
			? [path]
			: [];
	});
}

function glob(pattern: string, cwd: string): string[] {
	return fastGlob()
		.sync(pattern.replaceAll('\\', '/'), { cwd, suppressErrors: true })
		.map((path) => resolve(cwd, path));
}
