// Where the reports go.
import { closeSync, existsSync, mkdirSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { stat } from '../../base/fs/files.ts';
import { isSamePath } from '../../base/fs/paths.ts';
import { openForWriting, remove } from '../../base/fs/patient.ts';
import { coverageFormats } from '../../dialects/shared/config/coverage.ts';
import { UsageError } from '../shared/usage-error.ts';

export interface Target {
	format: string;
	file: string;
	/** `file` is a directory for Istanbul's pages. */
	isTree: boolean;
}

const byExtension: Record<string, string> = {
	'.html': 'html',
	'.htm': 'html',
	'.info': 'lcov',
	'.lcov': 'lcov',
	'.xml': 'clover',
	'.json': 'json',
};

/** Reads each `[FORMAT:]FILE`, and makes sure that it can be written. `taken` are the files of the run's other reports. */
export function planTargets(texts: string[], taken: string[]): Target[] {
	const targets = texts.map(parseTarget);
	const paths = taken.map((file) => resolve(file));
	for (const { file } of targets) {
		if (paths.some((path) => isSamePath(path, resolve(file)))) {
			throw new UsageError(`Two reports would be written to ${file}; give each a file of its own.`);
		}
		paths.push(resolve(file));
	}
	for (const { file, isTree } of targets) probe(isTree ? join(file, 'index.html') : file);
	return targets;
}

function parseTarget(text: string): Target {
	// One letter before a colon is a drive.
	const [, name, file = ''] = /^(?:([\w-]{2,}):)?(.*)$/s.exec(text) ?? [];
	const format = name
		? coverageFormats.find((known) => known === name.toLowerCase())
		: byExtension[extname(file).toLowerCase()];
	const choice = `FORMAT:FILE with one of ${coverageFormats.join(', ')}`;
	if (name && !format) throw new UsageError(`--coverage: unknown format '${name}'; write ${choice}.`);
	if (!format) {
		throw new UsageError(
			`--coverage: ${text} names no format; end it in .html, .info, .json or .xml, or write ${choice}.`,
		);
	}
	if (file === '' || file === '-') throw new UsageError(`--coverage ${text} names no file; add one after the colon.`);
	return { format, file, isTree: format === 'html-spa' || (format === 'html' && /[\\/]$/.test(file)) };
}

/** An earlier report stays as it is, and no empty one is left. */
function probe(file: string): void {
	const isNew = !existsSync(file);
	try {
		mkdirSync(dirname(file), { recursive: true });
		// Windows would open it.
		if (stat(file)?.isDirectory()) throw new Error('it is a directory');
		closeSync(openForWriting(file));
		if (isNew) remove(file);
	} catch (error) {
		throw new UsageError(`Cannot write coverage to ${file} (${(error as Error).message}); choose another file.`);
	}
}
