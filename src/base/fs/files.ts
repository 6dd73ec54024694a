// The loader's view of the disk, through references that a test's fakes cannot reach.

import fs from 'node:fs';
import { resolve } from 'node:path';
import { onRealDisk } from '../fakes.ts';
import { recordedAs } from '../recorder.ts';
import { readBytes } from './raw.ts';
import { decode } from './text.ts';

export const { readFileSync } = fs;
const { statSync } = fs;
const { native } = fs.realpathSync;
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
