// Fills a mask with the text wherever the two agree, so that a diff shows only what kept them from matching.

import { commonPrefixLength } from '../text/escape.ts';
import { findHunks } from './changes.ts';
import { drawEvidence } from './diff.ts';
import type { Evidence } from './evidence.ts';
import { matchesMask, reachesEnd, type Token, tokenize, trimEnds, unknownWildcard } from './mask.ts';

/** No diff shows more of one change. */
const maxFilledLines = 100;

/** Returns the diff of a mask against a text that does not match it, with its legend. */
export function describeMismatch(mask: string | RegExp, text: string): string {
	return drawEvidence(typeof mask === 'string' ? compareWithMask(mask, text) : { actual: text, raw: true }).text;
}

export function compareWithMask(mask: string | RegExp, text: string): Evidence {
	const isShort = (side: string, most: number): boolean => side.length < most && !side.includes('\n');
	if (typeof mask !== 'string') return isShort(text, 58) ? {} : { actual: text, raw: true };
	const actual = trimEnds(text);
	const filled = trimEnds(fillText(mask, text));
	const obvious = isShort(mask, 16) && isShort(text, 16);
	const unknown = unknownWildcard(mask, text);
	const notes = unknown ? [unknown] : [];
	return { expected: filled === actual ? mask : filled, actual, raw: true, expectedName: 'mask', obvious, notes };
}

function fillText(mask: string, text: string): string {
	if (!mask.includes('%')) return mask;
	const { position, rest } = matchStart(tokenize(mask), text);
	const maskLines = sourceOf(rest).split('\n');
	const textLines = trimEnds(text.slice(position)).split('\n');
	const fits = (line: string, other: string): boolean =>
		line.includes('%') ? !line.includes('%A') && matchesMask(line, other) : line === other;
	const hunks = findHunks(maskLines, textLines, 100, fits) ?? [{ common: [], removed: maskLines, added: textLines }];

	const filled = hunks.flatMap(({ common, removed, added }) => {
		// %A% matches across lines.
		const spans = added.length > 0 && removed.some((line) => line.includes('%A'));
		if (spans) {
			const [part, lines] = [removed.join('\n'), added.join('\n')];
			return [...common, matchesMask(part, lines) ? lines : fillLine(part, lines)];
		}
		return [
			...common,
			...removed.map((line, index) => fillLine(line, index < maxFilledLines ? added[index] : undefined)),
		];
	});
	return text.slice(0, position) + filled.join('\n');
}

/** Fills in what matches from the start of a line, and what matches up to its end. */
function fillLine(mask: string, line: string | undefined): string {
	if (line === undefined || !mask.includes('%')) return mask;
	const { position, rest } = matchStart(tokenize(mask), line);
	const head = line.slice(0, position);
	if (line.length - position > 300 || rest.length > 60) return head + sourceOf(rest);
	for (let skipped = 1; skipped < rest.length; skipped++) {
		const ending = rest.slice(skipped);
		for (let start = position; start < line.length; start++) {
			if (reachesEnd(ending, line, start)) return head + sourceOf(rest.slice(0, skipped)) + line.slice(start);
		}
	}
	return head + sourceOf(rest);
}

/** Returns the tokens from the first that cannot match, and the position at which it came closest. */
function matchStart(tokens: Token[], text: string): { position: number; rest: Token[] } {
	let positions = [0];
	let count = 0;
	for (const { advance } of tokens) {
		const next = advance(text, positions);
		if (!next.length) break;
		positions = next;
		count++;
	}
	const rest = tokens.slice(count);
	const wanted = sourceOf(rest.slice(0, 10));
	let [position, best] = [0, -1];
	for (const candidate of positions) {
		const score = commonPrefixLength(wanted, text.slice(candidate, candidate + wanted.length));
		// Among equals, a wildcard takes all that it can within one line.
		if (score > best || (score === best && candidate === position + 1 && text[position] !== '\n')) {
			[position, best] = [candidate, score];
		}
	}
	return { position, rest };
}

function sourceOf(tokens: Token[]): string {
	return tokens.map(({ source }) => source).join('');
}
