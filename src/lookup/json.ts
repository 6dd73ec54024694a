import type { ParseError } from 'jsonc-parser';
import { FileError, lineAt, readText } from '../base/fs/read-text.ts';
import { load } from '../base/lazy.ts';

/** Reads a config that may have comments and trailing commas. A fault is named with its line. */
export function readJsonWithComments(path: string): unknown {
	const { parse, printParseErrorCode } = load<typeof import('jsonc-parser')>('jsonc-parser');
	const text = readText(path);
	const errors: ParseError[] = [];
	const value: unknown = parse(text, errors, { allowTrailingComma: true });
	if (!errors[0]) return value;
	const problem = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
	throw new FileError(path, lineAt(text, errors[0].offset), `this is not valid JSON (${problem.toLowerCase()}).`);
}
