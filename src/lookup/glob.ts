import { resolve } from 'node:path';
import type FastGlob from 'fast-glob';
import { stat } from '../base/fs/files.ts';
import { slashed } from '../base/fs/paths.ts';
import { bundlePath, load } from '../base/lazy.ts';

export function fastGlob(): typeof FastGlob {
	return load(bundlePath('fast-glob'));
}

/** Returns the glob that matches only this path. fast-glob's own conversion takes the `\` of `app\(shop)` for an escape. */
export function globOf(path: string): string {
	return fastGlob().posix.escapePath(slashed(path));
}

/**
 * Returns the absolute paths that a path or a glob stands for, sorted. A path that exists is never read as a glob, since a
 * name such as `[id]` would be one. Unless `options` say otherwise, a glob matches directories too, and no package.
 */
export function expand(entry: string, options: FastGlob.Options = {}): string[] {
	const { cwd = '.' } = options;
	if (stat(resolve(cwd, entry))) return [resolve(cwd, entry)];
	const usual = { onlyFiles: false, ignore: ['**/node_modules/**'], suppressErrors: true };
	return fastGlob()
		.sync(slashed(entry).replace(/(?<=.)\/+$/, ''), { ...usual, ...options })
		.sort()
		.map((path) => resolve(cwd, path));
}
