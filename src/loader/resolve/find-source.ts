// The file that TypeScript takes a path to mean.
import { join } from 'node:path';
import { realFile } from '../../base/fs/files.ts';
import { manifestIn } from '../../lookup/manifest.ts';
import { placesOfSource } from './tsconfig.ts';

const sourceExtensions: Record<string, string[]> = {
	'.js': ['.ts', '.tsx', '.js', '.jsx'],
	'.jsx': ['.tsx', '.jsx'],
	'.mjs': ['.mts', '.mjs'],
	'.cjs': ['.cts', '.cjs'],
};
const impliedExtensions = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs'];
const declaration = /\.d(\.[cm]?)ts$/;

/**
 * The source wins over a `.js` file of the same name, which is most likely its stale build.
 * `suffixes` are those of `moduleSuffixes`.
 */
export function findSource(path: string, suffixes: string[] = [''], isDirectory = false): string | undefined {
	if (isDirectory) return findInDirectory(path, suffixes);
	// To `tsc`, a name without an extension never means JSON, so that comes last.
	return findFile(path, suffixes) ?? findInDirectory(path, suffixes) ?? withEnding(path, suffixes, ['.json']);
}

/** Returns the source of a file in an `outDir`, whether that has been built or not. */
export function findSourceOfBuilt(built: string): string | undefined {
	return firstOf(placesOfSource(built), (place) => findFile(place, ['']));
}

export function firstOf<Item>(items: readonly Item[], find: (item: Item) => string | undefined): string | undefined {
	for (const item of items) {
		const found = find(item);
		if (found) return found;
	}
	return undefined;
}

function findFile(path: string, suffixes: string[]): string | undefined {
	// A declaration has no code, but may describe the JavaScript beside it.
	if (declaration.test(path)) return realFile(path.replace(declaration, '$1js'));
	const extension = /\.\w+$/.exec(path)?.[0] ?? '';
	const stem = path.slice(0, path.length - extension.length);
	const named = extension ? withEnding(stem, suffixes, sourceExtensions[extension] ?? [extension]) : realFile(path);
	return named ?? withEnding(path, suffixes, impliedExtensions);
}

function findInDirectory(directory: string, suffixes: string[]): string | undefined {
	const findIndex = (path: string): string | undefined =>
		withEnding(join(path, 'index'), suffixes, [...impliedExtensions, '.json']);
	const { types, main } = manifestIn(directory) ?? {};
	// In a workspace, `types` may name the source itself.
	const entries = [declaration.test(String(types)) ? undefined : types, main]
		.filter((entry) => typeof entry === 'string')
		.map((entry) => join(directory, entry));
	const findEntry = (path: string): string | undefined =>
		findFile(path, suffixes) ?? findIndex(path) ?? findSourceOfBuilt(path);
	return firstOf(entries, findEntry) ?? findIndex(directory);
}

function withEnding(stem: string, suffixes: string[], extensions: string[]): string | undefined {
	return firstOf(extensions, (extension) => firstOf(suffixes, (suffix) => realFile(stem + suffix + extension)));
}
