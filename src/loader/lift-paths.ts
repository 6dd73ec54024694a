import { basename, sep } from 'node:path';
import { isInside, isInstalled, isOurs, pathBelow } from '../base/fs/paths.ts';
import type { BypassPaths } from './types.ts';

/** Tells whether the module at `path` is to have its locks lifted. */
export function isBypassed(path: string, { allowPaths, denyPaths = [] }: BypassPaths): boolean {
	if (isOurs(path) || denyPaths.some((root) => isInside(path, root))) return false;
	if (!allowPaths) return !isInstalled(path);
	// Allowing a project or a package does not allow the packages installed in it.
	return allowPaths.some((root) => {
		const steps = pathBelow(path, root)?.split(sep);
		return steps && (basename(root) === 'node_modules' || !steps.includes('node_modules'));
	});
}
