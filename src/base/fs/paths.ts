// A path is absolute and in the system's own form, everywhere but at the edges. This file has the other forms, and compares.
import { dirname, normalize, sep } from 'node:path';

/** Unlike `process.platform`, no test fakes the separator. */
export const isWindows: boolean = sep === '\\';

/** The usual disks of these systems find a file by its name in any letter case. */
export const ignoresCase: boolean = isWindows || process.platform === 'darwin';

/** Where our bundles lie, with a separator at the end. */
export const ownDirectory: string = import.meta.dirname + sep;

export function isOurs(path: string | null | undefined): boolean {
	return typeof path === 'string' && isInside(path, ownDirectory);
}

/** Returns the path with forward slashes, as reports, globs and Vite have it on Windows too. */
export function slashed(path: string): string {
	return isWindows ? path.replaceAll(sep, '/') : path;
}

/**
 * Takes a path back from another tool. On Windows that may have slashes, one before the drive as in a URL, or the prefix
 * of a long path. What is no absolute path stays as it is.
 */
export function unslashed(text: string): string {
	if (!isWindows) return text;
	const path = text.replace(/^(\/|\\\\\?\\)(?=[a-z]:)/i, '').replace(/^\\\\\?\\UNC(?=\\)/, sep);
	return /^([a-z]:[\\/]|[\\/]{2}[^\\/])/i.test(path) ? normalize(path) : text;
}

/** Returns the directory and all above it, the nearest first. */
export function upwardFrom(directory: string): string[] {
	const parent = dirname(directory);
	return parent === directory ? [directory] : [directory, ...upwardFrom(parent)];
}

/** Both paths are absolute. It does not ask the disk, so it follows no link. */
export function isSamePath(one: string, other: string): boolean {
	return one === other || (ignoresCase && slashed(one).toLowerCase() === slashed(other).toLowerCase());
}

/** Both paths are absolute. A place is inside itself. */
export function isInside(path: string, place: string): boolean {
	const starts = ignoresCase ? isSamePath(path.slice(0, place.length), place) : path.startsWith(place);
	const next = path[place.length];
	return starts && (next === undefined || next === sep || next === '/' || place.endsWith(sep));
}

/** Returns the way down from `place` to `path`, or nothing if that lies elsewhere. */
export function pathBelow(path: string, place: string): string | undefined {
	return isInside(path, place) ? path.slice(place.length + (place.endsWith(sep) ? 0 : 1)) : undefined;
}

/** It takes a URL too, such as the file of a stack frame. */
export function isInstalled(path = ''): boolean {
	return slashed(path).includes('/node_modules/');
}
