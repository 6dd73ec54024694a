// The loader's view of the disk, through references that a test's fakes cannot reach.

import fs from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { onRealDisk } from '../fakes.ts';
import { recordedAs } from '../recorder.ts';
import { ignoresCase } from './paths.ts';
import { readBytes } from './raw.ts';
import { decode } from './text.ts';

export const { readFileSync } = fs;
const { realpathSync, statSync } = fs;
const { native } = realpathSync;
const realpath = (path: string): string => onRealDisk(() => native(path));
const { now } = Date;
const quietly = { throwIfNoEntry: false } as const;

export function stat(path: string): fs.Stats | undefined {
	try {
		return onRealDisk(() => recordedAs('kind', path, () => statSync(path, quietly)));
	} catch {
		// A part of the path is a file, or cannot be entered.
		return undefined;
	}
}

/** Changes when the file does. It is empty for a missing file, and absent for one so new that a change could go unnoticed. */
export function stampOf(path: string): string | undefined {
	const stats = recordedAs('content', path, () => stat(path));
	if (!stats) return '';
	const { ctimeMs, mtimeMs, size, ino } = stats;
	const clockTick = ctimeMs % 1000 === 0 ? 2000 : 20;
	return now() - ctimeMs < clockTick ? undefined : `${ctimeMs} ${mtimeMs} ${size} ${ino}`;
}

/** Returns the real path if there is a file, and not a directory, at `path`. */
export function realFile(path: string): string | undefined {
	return stat(path)?.isFile() ? realpath(path) : undefined;
}

/** Resolves links, and on Windows and macOS the letter case and short names too. What is missing keeps its own path. */
export function realPath(path: string): string {
	try {
		return realpath(path);
	} catch {
		return resolve(path);
	}
}

/** Gives a path that another resolver has found the spelling of `realPath`, on a system that knows several. */
export function asOnDisk(path: string): string {
	return ignoresCase ? realPath(path) : path;
}

/**
 * Node tells modules apart by the spelling of their paths, and keeps that of the main script: a small drive letter, say, or
 * a short name. This gives a real path the spelling of the module that imports it.
 */
export function spelledLike(path: string, importer: string): string {
	if (!ignoresCase) return path;
	const directory = dirname(importer);
	const real = realPath(directory);
	if (real === directory) return path;
	const spelled = resolve(directory, relative(real, path));
	return realPath(spelled) === path && linksResolved(spelled) === spelled ? spelled : path;
}

/** Returns the path by which Node knows the module in an existing file. */
export function linksResolved(path: string): string {
	return onRealDisk(() => realpathSync(path));
}

/** Reads JavaScript as Node does, with its byte-order mark, and TypeScript as `tsc` does. */
export function readSource(path: string): string {
	return recordedAs('module', path, () =>
		isTypeScript(path) ? decode(readBytes(path)) : onRealDisk(() => readFileSync(path, 'utf8')),
	);
}

export function withoutMark(text: string): string {
	return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** Tells whether the file needs compiling, which JSX does too. */
export function isTypeScript(path: string): boolean {
	return /\.([cm]?ts|[jt]sx)$/.test(path);
}
