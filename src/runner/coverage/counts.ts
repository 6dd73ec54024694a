// From V8's ranges in the code that ran to a count for each character of the source.

import { isTypeScript } from '../../base/fs/files.ts';
import { load } from '../../base/lazy.ts';
import type { CompiledText, Functions } from '../../protocol/coverage.ts';
import type { Repeats, Text } from './tally.ts';

/** V8 counts a class's field values and static blocks under two hidden functions. */
type Initializer = 'static' | 'instance';

const initializers = new Map<string, Initializer>([
	['<static_initializer>', 'static'],
	['<instance_members_initializer>', 'instance'],
]);

/** A stretch of the source, and the initializer that runs it, if one does. */
export type Stretch = [start: number, end: number, owner: Initializer | undefined];

/**
 * Adds a text's runs to `counts`. The ranges of a class's two initializers overlap each other's fields, in a different
 * way in each version of V8, so the stretches that belong to one are counted without the other.
 */
export function addCounts(counts: Float64Array, text: Text, repeats: Repeats, stretches: Stretch[]): void {
	const places = text.compiled && placesInCode(text.compiled, text, counts.length);
	const mark = text.length - counts.length;
	const sums = new Map<Initializer | undefined, Float64Array>();
	const own = new Float64Array(counts.length);
	for (const [start, end, owner] of [[0, counts.length, undefined] satisfies Stretch, ...stretches]) {
		const sum = sums.get(owner) ?? sumRanges(repeats, text.length, owner);
		sums.set(owner, sum);
		for (let offset = start; offset < end; offset++) own[offset] = sum[places?.[offset] ?? offset + mark] ?? 0;
	}
	own.forEach((count, offset) => {
		counts[offset] = (counts[offset] ?? 0) + count;
	});
}

/** Only the steps at the ends of ranges are added up, so that many runs of a long file stay cheap. */
function sumRanges(repeats: Repeats, length: number, only: Initializer | undefined): Float64Array {
	const steps = new Float64Array(length + 1);
	const painted = new Uint32Array(length + 1);
	for (const [functions, times] of repeats) {
		const edges = new Set<number>();
		for (const { functionName, ranges } of functions as Functions) {
			if (only && (initializers.get(functionName) ?? only) !== only) continue;
			// A later range overrides an earlier one.
			for (const { startOffset, endOffset, count } of ranges) {
				painted.fill(count, startOffset, endOffset);
				edges.add(startOffset).add(endOffset);
			}
		}
		for (const edge of edges) {
			steps[edge] = (steps[edge] ?? 0) + times * ((painted[edge] ?? 0) - (painted[edge - 1] ?? 0));
		}
	}
	let sum = 0;
	return steps.map((step) => {
		sum += step;
		return sum;
	});
}

/** Returns, for each offset in the source, the offset in the code whose count holds for it. */
function placesInCode({ code, map = '' }: CompiledText, text: Text, length: number): Int32Array {
	const { TraceMap, decodedMappings } = load<typeof import('@jridgewell/trace-mapping')>('@jridgewell/trace-mapping');
	const traced = new TraceMap(map);
	const source = traced.sourcesContent?.[text.position ?? 0] ?? text.source ?? '';
	// JavaScript is rewritten only by bypass and marks, whose maps know just one kind of line end.
	const lineEnd = isTypeScript(text.path) ? /\r\n|[\n\r\u2028\u2029]/g : /\n/g;
	const lineStarts = (lines: string): number[] => [
		0,
		...Array.from(lines.matchAll(lineEnd), (match) => match.index + match[0].length),
	];
	const [codeLines, sourceLines] = [lineStarts(code), lineStarts(source)];
	const mark = source.length - length;

	// A mapping may point at the space before its token, which V8 counts with the code before.
	const space = /[ \t]*/y;
	const mapped = new Int32Array(length).fill(-1);
	const repeated = new Map<number, number[]>();
	decodedMappings(traced).forEach((segments, codeLine) => {
		const lineStart = codeLines[codeLine] ?? code.length;
		for (const [codeColumn, position, line, column = 0] of segments) {
			if (line === undefined || position !== (text.position ?? 0)) continue;
			const offset = Math.max(0, (sourceLines[line] ?? length) + column - mark);
			const earlier = repeated.get(offset)?.at(-1) ?? mapped[offset] ?? Infinity;
			if (earlier >= lineStart) continue;
			space.lastIndex = Math.min(lineStart + codeColumn, code.length);
			space.test(code);
			if (earlier < 0) mapped[offset] = space.lastIndex;
			else repeated.set(offset, [...(repeated.get(offset) ?? []), space.lastIndex]);
		}
	});
	chooseInOrder(mapped, repeated);
	// A statement may start with what the compiler drops, such as `<T>` or `(`, so a gap belongs to the token after it.
	// A block is looked up by its second character, so that one still belongs to the token before.
	const places = new Int32Array(length);
	for (let offset = length - 1, next = -1; offset >= 0; offset--) {
		const [here = -1, before = -1] = [mapped[offset], mapped[offset - 1]];
		// A bundler drops whole lines.
		if (here >= 0 || (text.position !== undefined && source[offset + mark] === '\n')) next = here;
		places[offset] = here < 0 && before >= 0 ? before : next;
	}
	return places;
}

/** swc maps a name to the getter of its export too. Of a token's places, the true one is the last before the next token's. */
function chooseInOrder(mapped: Int32Array, repeated: Map<number, number[]>): void {
	for (const [offset, others] of [...repeated].sort(([a], [b]) => b - a)) {
		const next = mapped.subarray(offset + 1).find((place) => place >= 0) ?? -1;
		mapped[offset] = others.findLast((place) => place <= next) ?? mapped[offset] ?? -1;
	}
}
