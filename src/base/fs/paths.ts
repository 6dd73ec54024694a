import { sep } from 'node:path';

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
