export interface Docblock {
	/** Trimmed, and without their leading stars. */
	lines: string[];
	/** The number in the file of the first of `lines`. */
	line: number;
	/** It follows an import, so it may just as well describe the function below it. */
	belowImports: boolean;
	/** It is a `//` comment, or begins with a single star. */
	isPlain: boolean;
}

/**
 * Returns the comments that stand above the file's code. Comments, directives and imports do not count as code:
 * editors add them at the top, and that must not switch annotations off.
 */
export function leadingDocblocks(source: string): Docblock[] {
	if (!source.includes('/**') && !source.includes('@')) return [];
	const preamble = /[\s;]+|(?:#!|\/\/).*|\/\*[\s\S]*?\*\/|(['"])use [\w ]+\1/y;
	const staticImport = /import\b(?:[^'"`;()/]|\/\/.*\r?\n|\/\*[^*]*\*\/)*(['"]).*?\1(?:\s*with\s*\{[^}]*\})?/y;
	const requireCall = /(?:(?:const|let|var|import)\b[^'"`;()=]*=\s*)?require\((['"])[^'"\n]*\1\)(?:\.\w+)*/y;

	const blocks: Docblock[] = [];
	let belowImports = false;
	let line = 1;
	for (let position = 0; ; ) {
		preamble.lastIndex = staticImport.lastIndex = requireCall.lastIndex = position;
		let text = preamble.exec(source)?.[0];
		belowImports ||= !text;
		text ??= (staticImport.exec(source) ?? requireCall.exec(source))?.[0];
		if (!text) return blocks;

		if (text.startsWith('/'))
			blocks.push({ lines: linesOf(text), line, belowImports, isPlain: !text.startsWith('/**') });
		line += text.match(/\r\n?|\n/g)?.length ?? 0;
		position += text.length;
	}
}

/** Returns the comments outside any block, wherever they stand. A test may hold the source of another in a text. */
export function outerComments(source: string): Pick<Docblock, 'lines' | 'line'>[] {
	const commentsAndTexts = /\\.|\/\*[\s\S]*?\*\/|\/\/.*|(['"])(?:\\.|(?!\1)[^\\\n])*\1|`(?:\\[\s\S]|[^\\`])*`/g;
	return [...source.matchAll(commentsAndTexts)]
		.filter(({ 0: text, index }) => text.startsWith('/') && source[index - 1] === '\n')
		.map(({ 0: text, index }) => ({ lines: linesOf(text), line: source.slice(0, index).split('\n').length }));
}

function linesOf(comment: string): string[] {
	const lines = comment.replace(/^\/\/+|^\/\*|\*\/$/g, '').split(/\r\n?|\n/);
	return lines.map((line) => (comment.startsWith('//') ? line : line.replace(/^\s*\*+/, '')).trim());
}
