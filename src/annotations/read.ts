import { readSource } from '../base/fs/files.ts';
import { displayPath } from '../base/fs/read-text.ts';
import { nearMiss } from '../base/near-miss.ts';
import { leadingDocblocks, outerComments } from './docblock.ts';
import type { Annotations } from './tags.ts';
import { tags } from './tags.ts';

const otherNames: Record<string, string> = {
	phpversion: 'nodeVersion',
	phpextension: 'requires',
	phpini: 'nodeOptions',
	skipped: 'skip',
};

/** Reads the annotations of a test file without running it. Faults are listed in `errors`, never thrown. */
export function readAnnotations(file: string, source?: string): Annotations {
	const annotations: Annotations = {};
	const report = (place: string, problem: string): void => {
		annotations.errors = [...(annotations.errors ?? []), `${displayPath(file)}${place}: ${problem}`];
	};
	try {
		source ??= readSource(file);
	} catch (error) {
		report('', `cannot read the file (${(error as NodeJS.ErrnoException).code}).`);
	}

	const refuse = (lines: string[], line: number, names: RegExp, place: string): void => {
		for (const [offset, text] of lines.entries()) {
			const name = annotationIn(text, file);
			if (name?.match(names))
				report(`:${line + offset}`, `@${name} has no effect here. Put it in a /** … */ comment${place}.`);
		}
	};
	const leading = leadingDocblocks(source ?? '');
	// Further down, most names could just as well describe the code. These would drop a check.
	const checks = /outputMatch|exitCode/i;
	for (const { lines, line } of source?.includes('@') && checks.test(source) ? outerComments(source) : []) {
		if (line > (leading.at(-1)?.line ?? 0)) refuse(lines, line, checks, " above the file's code");
	}
	for (const { lines, line, belowImports, isPlain } of leading) {
		if (isPlain) {
			refuse(lines, line, /./, '');
			continue;
		}
		let annotated = false;
		let fenced = false;
		for (const [offset, text] of lines.entries()) {
			if (text.startsWith('```')) fenced = !fenced;
			for (const [word, value] of fenced ? [] : tagsOf(text)) {
				const name = knownName(word);
				const problem = name ? tags[name]?.(annotations, value, file) : misspelling(word);
				if (problem) report(`:${line + offset}`, `@${name ?? word} ${problem}.`);
				annotated ||= name !== undefined;
			}
		}
		const title = lines.find(Boolean)?.replace(/^(TEST:|@file(overview)?\b)\s*/i, '');
		if (!title || title.startsWith('@')) continue;
		if (annotated ? !isLicence([title]) : !belowImports && !isLicence(lines)) annotations.title ??= title;
	}
	return annotations;
}

/** One line may hold several of our annotations, but a mask or a reason takes all the rest of it. */
function tagsOf(line: string): [word: string, value: string][] {
	const [, word, value = ''] = /^@([\w-]+)(?![\w/.-])[:=]?\s*(.*)/.exec(line) ?? [];
	if (!word) return [];
	if (!knownName(word) || /^(outputMatch|skip)$/i.test(word)) return [[word, value]];
	const next = [...value.matchAll(/(?<!\S)@(\w+)(?![^\s:=])/g)].find(([, other = '']) => knownName(other));
	return next ? [[word, value.slice(0, next.index).trim()], ...tagsOf(value.slice(next.index))] : [[word, value]];
}

/** Returns the name of the annotation that the line would be in a docblock. */
function annotationIn(line: string, file: string): string | undefined {
	const [[word, value] = ['', '']] = tagsOf(line);
	const name = knownName(word);
	const scratch: Annotations = {};
	if (name) tags[name]?.(scratch, value, file);
	return Object.keys(scratch).length ? name : undefined;
}

function knownName(word: string): string | undefined {
	return Object.keys(tags).find((name) => name.toLowerCase() === word.toLowerCase());
}

function misspelling(word: string): string | undefined {
	const lower = word.toLowerCase();
	const meant = Object.hasOwn(otherNames, lower) ? otherNames[lower] : nearMiss(word, Object.keys(tags));
	return meant && `is not an annotation. Write @${meant}`;
}

function isLicence(lines: string[]): boolean {
	return lines.some((line) => /^(!|@licen[sc]e\b|@preserve\b|copyright\b|\(c\)|©|SPDX-|licen[sc]ed under)/i.test(line));
}
