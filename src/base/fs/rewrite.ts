// Changes a file of the user's so that it keeps its encoding and line ends, and is never left half written.

import { chmodSync, mkdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { withoutFakes } from '../fakes.ts';
import { realPath, withoutMark } from './files.ts';
import { discard, move, remove } from './patient.ts';
import { writeBytes } from './raw.ts';
import { decodeStrictly, FileError, readOptionalBytes } from './read-text.ts';
import { decode, encodeLike } from './text.ts';

const { pid } = process;

export interface KeptText {
	/** Has line feeds alone, unless the file mixes its line ends. */
	text: string;
	hasMark: boolean;
	lineEnd: string;
}

/** Returns nothing if there is no such file. */
export function readKept(path: string): KeptText | undefined {
	const bytes = readOptionalBytes(path);
	return bytes && keptOf(bytes, decode(bytes));
}

/** Gives `change` what the file holds now. If it returns nothing, the file is removed. */
export function rewrite(path: string, change: (text: string | undefined) => string | undefined): void {
	const bytes = readOptionalBytes(path);
	const old = bytes && keptOf(bytes, decode(bytes)).text;
	const text = change(old);
	if (text === old) return;
	try {
		withoutFakes(() => {
			if (text === undefined) remove(path);
			else if (bytes) replace(realPath(path), savedLike(bytes, text, path));
			else replace(path, Buffer.from(text));
		});
	} catch (error) {
		const { code } = error as NodeJS.ErrnoException;
		throw code ? new FileError(path, undefined, `the file cannot be written (${code}).`, { cause: error }) : error;
	}
}

function keptOf(bytes: Buffer, whole: string): KeptText {
	const lineEnd = whole.includes('\r\n') && !/(?<!\r)\n/.test(whole) ? '\r\n' : '\n';
	return { text: whole.replaceAll(lineEnd, '\n'), hasMark: encodeLike(bytes, '').length > 0, lineEnd };
}

/** Refuses a file that decoding has damaged, since writing it back would lose those characters. */
function savedLike(model: Buffer, text: string, path: string): Buffer {
	const { hasMark, lineEnd } = keptOf(model, decodeStrictly(model, path));
	// A text that brings carriage returns of its own means them.
	const lines = text.includes('\r') ? text : text.replaceAll('\n', lineEnd);
	return encodeLike(model, hasMark ? withoutMark(lines) : lines);
}

function replace(path: string, bytes: Buffer): void {
	const mode = statSync(path, { throwIfNoEntry: false })?.mode;
	const draft = join(dirname(path), `.${basename(path)}.${pid}.tmp`);
	mkdirSync(dirname(path), { recursive: true });
	try {
		writeBytes(draft, bytes);
		if (mode !== undefined) chmodSync(draft, mode);
		move(draft, path);
	} catch (error) {
		discard(draft);
		throw error;
	}
}
