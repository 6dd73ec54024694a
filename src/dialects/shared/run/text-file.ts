// Changes a file of the user's so that it keeps its encoding and line ends, and is never left half written.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decode, type Encoding, encodingOf, realPath } from '../../../base/fs/files.ts';
import { readBytes, writeBytes } from '../../../base/fs/raw.ts';
import { FileError } from '../../../base/fs/read-text.ts';

// The test may fake the file system.
const { chmodSync, mkdirSync, renameSync, statSync, unlinkSync } = fs;
const { pid } = process;

export interface KeptText {
	/** Has line feeds alone, unless the file mixes its line ends. */
	text: string;
	encoding: Encoding | 'latin1';
	hasMark: boolean;
	lineEnd: string;
}

/** Returns nothing if there is no such file. Bytes that are not UTF-8 are read as Latin-1, which loses none. */
export function readKept(path: string): KeptText | undefined {
	let bytes: Buffer;
	try {
		bytes = readBytes(path);
	} catch (error) {
		const { code } = error as NodeJS.ErrnoException;
		if (code === 'ENOENT') return undefined;
		throw new FileError(path, undefined, `the file cannot be read (${code}).`, { cause: error });
	}
	const encoding = losslessEncoding(bytes);
	const whole = decode(bytes, encoding);
	const hasMark = whole.startsWith('\ufeff');
	const text = whole.slice(Number(hasMark));
	const lineEnd = text.includes('\r\n') && !/(?<!\r)\n/.test(text) ? '\r\n' : '\n';
	return { text: lineEnd === '\n' ? text : text.replaceAll(lineEnd, '\n'), encoding, hasMark, lineEnd };
}

/** Gives `change` what the file holds now. If it returns nothing, the file is removed. */
export function rewrite(path: string, change: (text: string | undefined) => string | undefined): void {
	const old = readKept(path);
	const text = change(old?.text);
	if (text === old?.text) return;
	try {
		if (text === undefined) unlinkSync(path);
		else replace(old ? realPath(path) : path, old ? encode(text, old, path) : Buffer.from(text));
	} catch (error) {
		const { code } = error as NodeJS.ErrnoException;
		throw code ? new FileError(path, undefined, `the file cannot be written (${code}).`, { cause: error }) : error;
	}
}

function losslessEncoding(bytes: Buffer): KeptText['encoding'] {
	const encoding = encodingOf(bytes);
	if (encoding !== 'utf8' && bytes.length % 2 === 0) return encoding;
	return Buffer.from(bytes.toString()).equals(bytes) ? 'utf8' : 'latin1';
}

function encode(text: string, { encoding, hasMark, lineEnd }: KeptText, path: string): Buffer {
	if (encoding === 'latin1' && /[\u0100-\uffff]/.test(text)) {
		throw new FileError(path, undefined, 'the file is not UTF-8, so it cannot hold the new text. Save it as UTF-8.');
	}
	const mark = hasMark && !text.startsWith('\ufeff') ? '\ufeff' : '';
	// A text that brings carriage returns of its own means them.
	const whole = mark + (text.includes('\r') ? text : text.replaceAll('\n', lineEnd));
	return encoding === 'utf16be' ? Buffer.from(whole, 'utf16le').swap16() : Buffer.from(whole, encoding);
}

function replace(path: string, bytes: Buffer): void {
	const mode = statSync(path, { throwIfNoEntry: false })?.mode;
	const draft = join(dirname(path), `.${basename(path)}.${pid}.tmp`);
	mkdirSync(dirname(path), { recursive: true });
	try {
		writeBytes(draft, bytes);
		if (mode !== undefined) chmodSync(draft, mode);
		renameSync(draft, path);
	} catch (error) {
		if (statSync(draft, { throwIfNoEntry: false })) unlinkSync(draft);
		throw error;
	}
}
