import { existsSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import type FastGlob from 'fast-glob';
import { realPath, stat } from '../../base/fs/files.ts';
import { pathBelow, slashed } from '../../base/fs/paths.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { fastGlob, globOf } from '../../lookup/glob.ts';
import { UsageError } from '../shared/usage-error.ts';

export interface FoundFile {
	/** Absolute, with links resolved. */
	path: string;
	/** Relative to the working directory, with forward slashes. */
	file: string;
	/** Only the tests that hold these lines run. */
	lines?: number[];
}

interface Exclusions {
	/** Absolute paths of files and directories. */
	paths: Set<string>;
	/** Globs that apply at any depth. */
	floating: string[];
}

const testName = /\.(test|spec)\.([cm]?[jt]s|[jt]sx)$/;

/** Finds files by our own rules. All paths that it returns are real. */
export class Search {
	readonly #exclude: string[];
	#found: Exclusions | undefined;

	constructor(exclude: string[]) {
		this.#exclude = exclude;
	}

	get #exclusions(): Exclusions {
		this.#found ??= findExclusions(this.#exclude);
		return this.#found;
	}

	/** Returns the files that a file, `file:line`, directory or glob selects. */
	find(argument: string): string[] {
		const { path, line } = splitLine(argument);
		const stats = stat(path);
		if (line === 0) throw new UsageError(`${argument}: lines count from 1.`);
		if (stats && !stats.isDirectory()) return [realPath(path)];
		if (stats && line)
			throw new UsageError(`${argument}: a line number must follow a file, and ${path} is a directory.`);
		return stats ? scan(realPath(path), this.#exclusions) : expand(path, this.#exclusions);
	}

	/** Returns the files and directories that the argument names. */
	placesOf(argument: string): string[] {
		const { path } = splitLine(argument);
		return (stat(path) ? [path] : match(asPattern(path), {})).map(realPath);
	}

	excludes(path: string): boolean {
		return isExcluded(path, this.#exclusions);
	}
}

/** Returns the path from the working directory, with forward slashes. */
export function nameOf(path: string): string {
	return slashed(pathBelow(path, process.cwd()) ?? displayPath(path));
}

/** Tells whether the argument is neither a path nor a glob. */
export function isNameFilter(argument: string): boolean {
	return !stat(splitLine(argument).path) && !fastGlob().isDynamicPattern(asPattern(argument));
}

/** Splits `file:line`. A column may follow, as in a location that was pasted from a failure. */
export function splitLine(argument: string): { path: string; line?: number } {
	const [, path, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(argument) ?? [];
	return path && !existsSync(argument) && existsSync(path) ? { path, line: Number(line) } : { path: argument };
}

export function isScript(path: string): boolean {
	return /\.([cm]?[jt]s|[jt]sx)$/.test(path) && !/\.d\.[cm]?ts$/.test(path);
}

export function hasTestName(path: string): boolean {
	return testName.test(path);
}

/** Returns the scripts of any name that a file, `file:line`, directory or glob covers. */
export function scriptsAt(argument: string): string[] {
	const inside = (directory: string): string[] =>
		glob('**', { cwd: directory }).map(({ path }) => join(directory, path));
	const places = new Search([]).placesOf(argument);
	return places.flatMap((place) => (stat(place)?.isDirectory() ? inside(place).filter(isScript) : place));
}

export function holdsTests(directory: string): boolean {
	return scan(realPath(directory), findExclusions([])).length > 0;
}

/** The directory is the glob's `cwd` and not part of its pattern, so a name such as `[id]` needs no escaping. */
function scan(root: string, exclusions: Exclusions, visited = new Set<string>()): string[] {
	if (visited.has(root) || isExcluded(root, exclusions)) return [];
	visited.add(root);
	const prefix = join(root, sep);
	const pruned = [...exclusions.paths].flatMap((path) => pathBelow(path, root) || []).map(globOf);

	const found: string[] = [];
	for (const { path: name, dirent } of glob('**', { cwd: root, ignore: [...exclusions.floating, ...pruned] })) {
		const isLink = dirent.isSymbolicLink();
		if (!isLink && !(dirent.isFile() && testName.test(name))) continue;
		const path = prefix + name.replaceAll('/', sep);
		if (isExcluded(path, exclusions)) continue;
		const real = isLink ? realPath(path) : path;
		if (isLink && stat(real)?.isDirectory()) {
			if (!isLoop(path, real)) found.push(...scan(real, exclusions, visited));
		} else if (testName.test(name)) found.push(real);
	}
	return found;
}

/** A glob yields the scripts that it matches, and the tests in the directories that it matches. */
function expand(argument: string, exclusions: Exclusions): string[] {
	const pattern = asPattern(argument);
	const scanned = new Set<string>();
	const matches = match(pattern, { ignore: exclusions.floating, followSymbolicLinks: !pattern.includes('**') });
	if (!matches.length) throw new UsageError(`No file or directory matches ${argument}.`);
	return matches.flatMap((path) => {
		const real = realPath(path);
		if (isExcluded(path, exclusions) || isWithin(real, scanned) || isLoop(path, real)) return [];
		if (!stat(real)?.isDirectory()) return isScript(path) ? [real] : [];
		scanned.add(real);
		return scan(real, exclusions);
	});
}

/** Returns absolute paths. The leading directories that exist are taken literally, as in `app/(group)/*.ts`. */
function match(pattern: string, options: FastGlob.Options): string[] {
	const parts = pattern.split('/');
	const literal = parts.findLastIndex((_, count) => !count || stat(`${parts.slice(0, count).join('/')}/`));
	const cwd = resolve(literal ? `${parts.slice(0, literal).join('/')}/` : '');
	return glob(parts.slice(literal).join('/'), { ...options, cwd }).map(({ path }) => resolve(cwd, path));
}

/** A link to a directory above itself would also lead out of what was asked for. */
function isLoop(path: string, real: string): boolean {
	return Boolean(pathBelow(path, real));
}

/** As in .gitignore, a name without a slash is left out at any depth. */
function findExclusions(exclude: string[]): Exclusions {
	const patterns = exclude.map(asPattern).flatMap((pattern) => {
		if (pattern.includes('/')) return stat(pattern) ? [] : [pattern];
		// `[id]` may be a name as well as a glob.
		return [`**/${pattern}`, `**/${globOf(pattern)}`];
	});
	const options = { dot: true, ignore: ['**/.git/**'], suppressErrors: true };
	const matches = [...new Set(patterns)].flatMap((pattern) => match(pattern, options));
	const paths = [...exclude.filter((path) => stat(path)), ...matches];
	return {
		paths: new Set(paths.flatMap((path) => [resolve(path), realPath(path)])),
		floating: patterns.filter((pattern) => pattern.startsWith('**/')),
	};
}

function isExcluded(path: string, { paths }: Exclusions): boolean {
	return paths.size > 0 && isWithin(path, paths);
}

function isWithin(path: string, places: Set<string>): boolean {
	return places.has(path) || (dirname(path) !== path && isWithin(dirname(path), places));
}

function asPattern(text: string): string {
	return slashed(text).replace(/(?<=.)\/+$/, '');
}

function glob(pattern: string, options: FastGlob.Options): FastGlob.Entry[] {
	// An exclusion has no need to look where no search goes.
	const named = !options.dot && pattern.includes('node_modules');
	try {
		return fastGlob().sync(pattern, {
			onlyFiles: false,
			followSymbolicLinks: false,
			...options,
			ignore: [
				...(options.ignore ?? []),
				...(named ? [] : ['**/node_modules/**']),
				...(options.dot ? [] : ['**/.*/*/**']),
			],
			objectMode: true,
		});
	} catch (error) {
		const { code, path, message } = error as NodeJS.ErrnoException;
		if (code === 'ENOTDIR') return [];
		throw new UsageError(
			path ? `Cannot search ${displayPath(path)} (${code}). Leave it out with --exclude.` : `${pattern}: ${message}`,
		);
	}
}
