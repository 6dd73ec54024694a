import { dirname, sep } from 'node:path';

/** Where our bundles lie, with a separator at the end. */
export const ownDirectory: string = import.meta.dirname + sep;

export function isOurs(path: string | null | undefined): boolean {
	return path?.startsWith(ownDirectory) === true;
}

/** Returns the path with forward slashes, on Windows too. */
export function slashed(path: string): string {
	return path.replaceAll(sep, '/');
}

/** Returns the directory and all above it, the nearest first. */
export function upwardFrom(directory: string): string[] {
	const parent = dirname(directory);
	return parent === directory ? [directory] : [directory, ...upwardFrom(parent)];
}

/** Both paths are absolute. A place is inside itself. */
export function isInside(path: string, place: string): boolean {
	return path.startsWith(place) && (path.length === place.length || path[place.length] === sep || place.endsWith(sep));
}

export function isInstalled(path: string): boolean {
	return path.includes(`${sep}node_modules${sep}`);
}

/** As `isInstalled`, for the file of a stack frame. That may be a URL, which has slashes on Windows too. */
export function isPackageFrame(file = ''): boolean {
	return /[\\/]node_modules[\\/]/.test(file);
}
