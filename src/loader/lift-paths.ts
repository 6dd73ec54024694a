import { basename, sep } from 'node:path';
import { isOurs } from '../base/fs/paths.ts';
import type { BypassPaths } from './types.ts';

/** Tells whether the module at `path` is to have its locks lifted. */
export function isBypassed(path: string, { allowPaths, denyPaths = [] }: BypassPaths): boolean {
	if (isOurs(path) || denyPaths.some((root) => stepsFrom(root, path))) return false;
	if (!allowPaths) return !path.split(sep).includes('node_modules');
	// Allowing a project or a package does not allow the packages installed in it.
	return allowPaths.some((root) => {
		const steps = stepsFrom(root, path);
		return steps && (basename(root) === 'node_modules' || !steps.includes('node_modules'));
	});
}

/** Returns the names that lead from `root` down to `path`, or nothing if it lies elsewhere. */
function stepsFrom(root: string, path: string): string[] | undefined {
	const prefix = root.endsWith(sep) ? root : root + sep;
	return `${path}${sep}`.startsWith(prefix) ? path.slice(prefix.length).split(sep) : undefined;
}
