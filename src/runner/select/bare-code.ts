// Strips a source of what only looks like code. Every run does this to every test, where a parser would take too long.

export const quoted = /'[^'\\\n]*(?:\\.[^'\\\n]*)*'|"[^"\\\n]*(?:\\.[^"\\\n]*)*"/g;
const comment = /\/\*[\s\S]*?\*\/|\/\/.*/;
/** Only where no value has just ended, or it would be a division. A closing tag of JSX is none either. */
const regExp = /\/(?<=(?:[(,=:[!&|?;{]|=>|\breturn|^)[ \t]*\/)(?!>)(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+\//;
const outside = new RegExp(`${comment.source}|${regExp.source}|${quoted.source}|\\\\.|\``, 'gm');
const inside = new RegExp(`${outside.source}|[{}]`, 'gm');
const inTemplate = /\\[\s\S]|`|\$\{/g;

/** Comments go, templates and regular expressions are emptied, and strings stay. */
export function bareCode(text: string): string {
	/** The templates that are open, and the braces within their placeholders. */
	const open: string[] = [];
	let code = '';
	let position = 0;
	for (;;) {
		const pattern = !open.length ? outside : open.at(-1) === '`' ? inTemplate : inside;
		pattern.lastIndex = position;
		const match = pattern.exec(text);
		if (!match) return open.length ? code : code + text.slice(position);
		const [token] = match;
		if (!open.length) code += text.slice(position, match.index) + shortened(token);
		position = pattern.lastIndex;
		if (token === '}' || (token === '`' && pattern === inTemplate)) open.pop();
		else if (token === '`' || token === '{' || token === '${') open.push(token);
	}
}

function shortened(token: string): string {
	if (token === '`') return '``';
	if (token[0] !== '/') return token;
	return token[1] === '/' || token[1] === '*' ? '' : '/./';
}
