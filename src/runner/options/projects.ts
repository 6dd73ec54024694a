// The option `projects`, and the packages of a workspace.

import { dirname, join, posix, resolve } from 'node:path';
import { realPath, stat } from '../../base/fs/files.ts';
import { slashed } from '../../base/fs/paths.ts';
import { displayPath, readText } from '../../base/fs/read-text.ts';
import { load } from '../../base/lazy.ts';
import { expand } from '../../lookup/glob.ts';
import { readManifest } from '../../lookup/manifest.ts';
import { attemptConfig } from '../shared/config-error.ts';
import { UsageError } from '../shared/usage-error.ts';
import type { ProjectOptions } from './project-options.ts';

/** Returns the real paths of the directories, in order. An entry that starts with `!` takes some away. */
export function findProjectRoots(entries: readonly string[]): string[] {
	const find = (entry: string): string[] =>
		expand(entry)
			.filter((path) => stat(path)?.isDirectory())
			.map(realPath);
	const unwanted = entries.filter((entry) => entry.startsWith('!')).flatMap((entry) => find(entry.slice(1)));
	const roots = entries
		.filter((entry) => !entry.startsWith('!'))
		.flatMap((entry) => {
			const found = find(entry);
			if (found.length) return found;
			const remedy = stat(entry) ? ` Name its directory, ${dirname(entry)}.` : '';
			throw new UsageError(`"projects": no directory matches ${entry}.${remedy}`);
		});
	return [...new Set(roots)].filter((root) => !unwanted.includes(root));
}

/** Returns the real paths of the packages that npm, Yarn or pnpm would find from this root. */
export async function findPackages(root: string): Promise<string[]> {
	const file = join(root, 'pnpm-workspace.yaml');
	const read = (): unknown => load<typeof import('yaml')>('yaml').parse(readText(file).replace(/\r\n?/g, '\n'));
	const listed: unknown = stat(file) ? await attemptConfig(file, read) : readManifest(root).workspaces;
	const entries = [Array.isArray(listed) ? listed : (Object(listed).packages ?? [])].flat().map(String);
	const ignore = [
		'**/node_modules/**',
		...entries.filter((entry) => entry.startsWith('!')).map((entry) => entry.slice(1)),
	];
	const manifests = entries
		.filter((entry) => !entry.startsWith('!'))
		.flatMap((entry) => expand(posix.join(entry, 'package.json'), { cwd: root, ignore }))
		.filter((path) => !ignore.includes(displayPath(dirname(path), root)));
	return [...new Set(manifests.map((path) => realPath(dirname(path))))].filter((directory) => directory !== root);
}

/** Rewrites the paths of a project's own config, which start at its directory, to start at the working one. */
export function anchorPaths<Layer extends Partial<ProjectOptions> & { projects?: string[] }>(
	options: Layer,
	root: string,
): Layer {
	const anchor = (path: string): string => displayPath(resolve(root, path)) || '.';
	const anchored = { ...options };
	if (options.paths) anchored.paths = options.paths.map(anchor);
	if (options.projects) anchored.projects = options.projects.map((entry) => entry.replace(/[^!].*/s, anchor));
	if (options.envFile) anchored.envFile = options.envFile.map(anchor);
	if (options.setup) anchored.setup = anchor(options.setup);
	// A name without a slash applies at any depth, and one that is no file is a package.
	if (options.exclude)
		anchored.exclude = options.exclude.map((path) => (slashed(path).includes('/') ? anchor(path) : path));
	if (options.import) {
		anchored.import = options.import.map((name) => (/^\./.test(name) || stat(join(root, name)) ? anchor(name) : name));
	}
	return anchored;
}

/** `*` stands for any text, and a pattern that starts with `!` leaves projects out. Letter case does not count. */
export function isWanted(name: string | undefined, patterns: readonly string[]): boolean {
	const matches = (pattern: string): boolean => {
		const source = pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*');
		return name !== undefined && new RegExp(`^${source}$`, 'i').test(name);
	};
	const wanted = patterns.filter((pattern) => !pattern.startsWith('!'));
	if (patterns.some((pattern) => pattern.startsWith('!') && matches(pattern.slice(1)))) return false;
	return !wanted.length || wanted.some(matches);
}
