// A mask is matched by carrying forward the set of all positions that the text may have reached. Nothing is ever
// tried twice, so the time is at most the length of the mask times that of the text.
import { forEachFile } from '../../base/per-file.ts';

/** Takes and returns ascending positions. */
export type Advance = (text: string, positions: number[]) => number[];

export interface Token {
	/** As it stands in the mask. */
	source: string;
	advance: Advance;
}

const syntax = /%(|ds|[aAsSd]\??|[cifhw])%|%((?:\[(?:\\.|[^\]\\\n])+\](?:[+*?]|\{\d+(?:,\d*)?\})?)+)%|\n| |[^%\n ]+|%/g;
const characterClass = /(\[(?:\\.|[^\]\\])+\])(?:([+*?])|\{(\d+)(,?)(\d*)\})?/g;

let ownWildcards: Map<string, Advance>;
forEachFile(() => {
	ownWildcards = new Map();
});

export function isWildcardName(name: unknown): boolean {
	return typeof name === 'string' && /^(?!ds$)[a-z][\w-]+$/i.test(name);
}

/** Returns the function that takes the definition back. */
export function defineWildcard(name: string, meaning: string | RegExp): () => void {
	const previous = ownWildcards;
	const advance =
		typeof meaning === 'string' ? sequence(...tokenize(meaning).map((token) => token.advance)) : expression(meaning);
	ownWildcards = new Map(previous).set(name, advance);
	return () => {
		ownWildcards = previous;
	};
}

/** Tells whether the whole text matches a mask, or any of it a RegExp, whose `lastIndex` is neither read nor changed. */
export function matchesMask(mask: string | RegExp, text: string): boolean {
	if (typeof mask !== 'string') return new RegExp(mask).test(text);
	return reachesEnd(tokenize(mask), text);
}

/** Returns a sentence on a `%name%` that stands for itself, though the text has no such thing. */
export function unknownWildcard(mask: string | RegExp, text: string): string | undefined {
	if (typeof mask !== 'string') return undefined;
	const plain = tokenize(mask).map(({ source }) => (/^%./s.test(source) ? ' ' : source));
	// The escapes of a URL, such as %C3%A9, are no wildcards.
	const names = plain.join('').match(/%(?![\da-f]{2}%|[A-F][\dA-F])[a-zA-Z][\w-]*\??%/g);
	const name = names?.find((each) => !text.includes(each));
	return name && `${name} is no wildcard. Define it with Assert.wildcard(), or write %% for a percent sign.`;
}

export function reachesEnd(tokens: Token[], text: string, start = 0): boolean {
	let positions = [start];
	for (const { advance } of tokens) {
		positions = advance(text, positions);
		if (!positions.length) return false;
	}
	return (positions.at(-1) ?? 0) >= text.trimEnd().length;
}

export function tokenize(mask: string): Token[] {
	const newLine = { source: '\n', advance: lineEnd() };
	const names = [...ownWildcards.keys()].join('|');
	const known = names ? new RegExp(`%(?:${names})\\??%|${syntax.source}`, 'g') : syntax;
	return Array.from(trimEnds(mask).matchAll(known), ([source, name, classes]) => {
		if (source === '\n') return newLine;
		const own = names && source.startsWith('%') && ownWildcards.get(source.replace(/[%?]/g, ''));
		if (own) return { source, advance: source.endsWith('?%') ? optional(own) : own };
		return {
			source,
			advance: name !== undefined ? wildcard(name) : classes ? classSequence(classes) : literal(source),
		};
	});
}

/** Drops the white space that a mask ignores. */
export function trimEnds(text: string): string {
	return text.split('\n').map(trimLineEnd).join('\n').trimEnd();
}

function trimLineEnd(line: string): string {
	let end = line.endsWith('\r') ? line.length - 1 : line.length;
	while (line[end - 1] === ' ' || line[end - 1] === '\t') end--;
	return line.slice(0, end);
}

function wildcard(name: string): Advance {
	const least = name.endsWith('?') ? 0 : 1;
	const sign = repeat(/[+-]/y, 0, 1);
	const point = repeat(/\./y, 0, 1);
	const digits = repeat(/\d/y, least);
	switch (name.replace('?', '')) {
		case 'a':
			return repeat(/[^\r\n]/uy, least);
		case 'A':
			return repeat(/./suy, least);
		case 's':
			return repeat(/[\t ]/y, least);
		case 'S':
			return repeat(/\S/uy, least);
		case 'c':
			return repeat(/[^\r\n]/uy, 1, 1);
		case 'd':
			return digits;
		case 'i':
			return sequence(sign, digits);
		case 'f':
			return sequence(
				sign,
				point,
				digits,
				point,
				repeat(/\d/y, 0),
				optional(sequence(repeat(/e/iy, 1, 1), sign, digits)),
			);
		case 'h':
			return repeat(/[\da-f]/iy, 1);
		case 'w':
			return repeat(/\w/y, 1);
		case 'ds':
			return repeat(/[\\/]/y, 1, 1);
		default:
			return literal('%');
	}
}

/** A RegExp finds just one end for a match, so the others are tried one by one, up to the end of the line. */
function expression({ source, flags }: RegExp): Advance {
	const kept = flags.replace(/[gym]/g, '');
	const body = source.replace(/^\^|(?<!\\)\$$/g, '');
	const [start, whole] = [new RegExp(body, `${kept}y`), new RegExp(`^(?:${body})$`, kept)];
	return (text, positions) => {
		const reached = new Set<number>();
		for (const position of positions) {
			start.lastIndex = position;
			if (!start.test(text)) continue;
			reached.add(start.lastIndex);
			for (let end = position; end <= text.length && (end <= start.lastIndex || text[end - 1] !== '\n'); end++) {
				if (!reached.has(end) && whole.test(text.slice(position, end))) reached.add(end);
			}
		}
		return [...reached].sort((left, right) => left - right);
	};
}

function classSequence(source: string): Advance {
	const steps = Array.from(source.matchAll(characterClass), ([, members = '', sign, from, comma, to]) => {
		const pattern = compileClass(members);
		if (sign) return repeat(pattern, sign === '+' ? 1 : 0, sign === '?' ? 1 : Infinity);
		const least = Number(from ?? 1);
		return repeat(pattern, least, comma ? Number(to || Infinity) : least);
	});
	return sequence(...steps);
}

function compileClass(source: string): RegExp {
	// The `u` flag refuses needless escapes such as \_, which masks written for PCRE have.
	for (const flags of ['uy', 'y']) {
		try {
			return new RegExp(source, flags);
		} catch {}
	}
	throw new SyntaxError(`The mask has an invalid character class, ${source}. For a plain percent sign, write %%.`);
}

function lineEnd(): Advance {
	return sequence(repeat(/[\t ]/y, 0), repeat(/\r/y, 0, 1), literal('\n'));
}

function literal(source: string): Advance {
	return (text, positions) =>
		positions.filter((position) => text.startsWith(source, position)).map((position) => position + source.length);
}

function sequence(...steps: Advance[]): Advance {
	return (text, positions) => steps.reduce((reached, step) => step(text, reached), positions);
}

function optional(step: Advance): Advance {
	return (text, positions) =>
		[...new Set([...positions, ...step(text, positions)])].sort((left, right) => left - right);
}

/** `character` is sticky and matches one character. */
function repeat(character: RegExp, least: number, most = Infinity): Advance {
	const after = (text: string, position: number): number => {
		character.lastIndex = position;
		return character.test(text) ? character.lastIndex : -1;
	};
	return (text, positions) => {
		let starts = positions;
		for (let count = 0; count < least && starts.length; count++) {
			starts = starts.map((position) => after(text, position)).filter((position) => position >= 0);
		}
		const reached: number[] = [];
		for (const [index, start] of starts.entries()) {
			// The run from the next start goes at least as far as this one would.
			const nextStart = starts[index + 1] ?? Infinity;
			for (let position = start, count = least; position >= 0 && position < nextStart; count++) {
				reached.push(position);
				position = count < most ? after(text, position) : -1;
			}
		}
		return reached;
	};
}
