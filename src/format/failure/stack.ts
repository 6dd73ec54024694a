import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOurs } from '../../base/fs/paths.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { forEachFile } from '../../base/per-file.ts';
import { currentHost } from '../../protocol/messages.ts';
import type { Location } from '../../protocol/results.ts';

export interface Frame extends Location {
	name?: string;
}

/** Where the command was started; the test may go elsewhere. */
export let startDirectory: string;
forEachFile(() => {
	startDirectory = currentHost()?.job.directories?.shown ?? process.cwd();
});

/** Returns the frames of a stack that belong to the user, innermost first: none of Node's, and none of ours. */
export function userFrames(stack: string): Frame[] {
	return stackTail(stack)
		.split('\n')
		.flatMap((line) => parseFrame(line.trim().slice('at '.length)) ?? [])
		.filter(({ file }) => !isOurs(file));
}

/** Returns the last run of `at …` lines, since a message may quote some other stack. */
export function stackTail(stack: string): string {
	// supertest, Bluebird and others join the stack of a call to that of its callback, with a line between.
	const lines = stack
		.replace(/(?<=^\s+at .*\n)[ \t]*(?:[-=]{3,}.*|From previous event:)\n(?=\s+at )/gm, '')
		.split('\n');
	const isFrame = (line: string): boolean => /^\s+at /.test(line);
	const end = lines.findLastIndex(isFrame) + 1;
	return lines.slice(lines.slice(0, end).findLastIndex((line) => !isFrame(line)) + 1, end).join('\n');
}

/** Returns the absolute path that a stack or a source map means, or nothing for `node:fs` and the like. */
export function pathOf(place: string): string | undefined {
	try {
		return place.startsWith('file:') ? fileURLToPath(place) : isAbsolute(place) ? place : undefined;
	} catch {
		return undefined;
	}
}

/** Stays right after a test's `chdir`. A far file keeps its absolute path. */
export function pathFromStart(path: string): string {
	const inside = displayPath(path, startDirectory);
	return inside.startsWith('../../../') ? path : inside;
}

function parseFrame(text: string): Frame | undefined {
	// Both a function's name and a path may hold parentheses, so the split is where an absolute path begins.
	const [, name, place = text.replace(/^async /, '')] = /^(.*?) \(((?:file:|[\\/]|\w:[\\/]).*)\)$/.exec(text) ?? [];
	const [, path = '', line, column] = /^(.*):(\d+):(\d+)$/.exec(place) ?? [];
	const file = name?.includes('(eval at ') ? undefined : pathOf(path);
	return file ? { file, line: Number(line), column: Number(column), ...(name && { name }) } : undefined;
}
