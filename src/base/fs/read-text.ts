import { isAbsolute, relative } from 'node:path';
import { readFileSync } from './files.ts';
import { slashed } from './paths.ts';
import { readBytes } from './raw.ts';
import { decode, encodeLike } from './text.ts';

/** A fault in a file that the user wrote. The message starts with `file:line`. */
export class FileError extends Error {
	constructor(path: string, line: number | undefined, problem: string, options?: ErrorOptions) {
		super(`${displayPath(path)}${line ? `:${line}` : ''}: ${problem}`, options);
	}
}

/** Returns the path from a directory, with forward slashes. */
export function displayPath(path: string, from: string = process.cwd()): string {
	return slashed(isAbsolute(path) ? relative(from, path) : path);
}

/** Reads UTF-8, or UTF-16 with its byte-order mark. Any other encoding is refused, since it could only be guessed. */
export function readText(path: string): string {
	return decodeStrictly(readFileSync(path), path);
}

/** Returns nothing if there is no such file. */
export function readOptionalText(path: string): string | undefined {
	const bytes = readOptionalBytes(path);
	return bytes && decodeStrictly(bytes, path);
}

export function readOptionalBytes(path: string): Buffer | undefined {
	try {
		return readBytes(path);
	} catch (error) {
		const { code } = error as NodeJS.ErrnoException;
		if (code === 'ENOENT') return undefined;
		throw new FileError(path, undefined, `the file cannot be read (${code}).`, { cause: error });
	}
}

/** Throws if decoding has lost a character, or has taken the zero halves of UTF-16 for characters. */
export function decodeStrictly(bytes: Buffer, path: string): string {
	const text = decode(bytes);
	const isLossy = text.includes('\ufffd') && !encodeLike(bytes, text).equals(bytes);
	const damage = text.search(isLossy ? /\ufffd/ : /^.?\0/s);
	if (damage < 0) return text;
	throw new FileError(path, lineAt(text, damage), 'this line is not valid UTF-8. Save the file as UTF-8.');
}

/** Counts from 1. */
export function lineAt(text: string, offset: number): number {
	return text.slice(0, offset).split(/\r\n?|\n/).length;
}
