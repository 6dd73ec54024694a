// Finds the bodies of a module's functions, and names each by all that a run of it depends on.
import type { Node } from 'oxc-parser';
import { load } from '../../base/lazy.ts';
import type { Outline } from '../../protocol/inputs.ts';
import { childrenOf } from './ast/syntax.ts';
import { tool } from './tools.ts';

export interface Outlined {
	id: string;
	keys: Outline;
	/** For each key but the top level's: where the body starts, and where it ends if it is an expression. */
	bodies: [start: number, end?: number][];
}

interface Body {
	start: number;
	end: number;
	isExpression: boolean;
	inner: Body[];
	outer?: Body;
}

/** Node takes the names that CommonJS exports from its whole text, whether that runs or not. */
const exportsByName = /\bexports\b(\s*\.\s*[\w$]+|\s*\[[^\]]*\])?\s*(=(?!=)|,)|\b__export(Star)?\(/;

/** Returns nothing for code that cannot be parsed. */
export function outlineOf(path: string, code: string, isModule: boolean): Outlined | null {
	const options = { lang: 'js', sourceType: isModule ? 'module' : 'commonjs' } as const;
	const { program, errors } = tool('oxc-parser').parseSync('module.js', code, options);
	if (errors.length || code.includes('use asm')) return null;
	const bodies = bodiesOf(program, code.length);
	// Parameters, `async` and directives lie outside a body, since they show without a call.
	const texts = bodies.map(({ start, end, inner }) =>
		[...inner, { start: end, end }]
			.map((next, index) => code.slice(inner[index - 1]?.end ?? start, next.start))
			.join('\0'),
	);
	if (!isModule) texts[0] += texts.filter((text) => exportsByName.test(text)).join();

	const { hash } = load<typeof import('node:crypto')>('node:crypto');
	const keys = new Map<Body | undefined, string>();
	bodies.forEach((body, index) => {
		const place = `${keys.get(body.outer)} ${body.outer?.inner.indexOf(body)}`;
		keys.set(body, hash('sha1', `${place} ${texts[index]}`, 'base64').slice(0, 11));
	});
	return {
		id: `m${hash('sha1', `${path}\0${code}`).slice(0, 16)}`,
		keys: [...keys.values()],
		bodies: bodies.slice(1).map(({ start, end, isExpression }) => (isExpression ? [start, end] : [start])),
	};
}

/** The top level comes first, and each body before those inside it. */
function bodiesOf(program: Node, length: number): Body[] {
	const found: Body[] = [];
	const pending = [program];
	for (let node = pending.pop(); node; node = pending.pop()) {
		for (const child of childrenOf(node)) pending.push(child);
		const { type } = node;
		if (type !== 'FunctionDeclaration' && type !== 'FunctionExpression' && type !== 'ArrowFunctionExpression') continue;
		const { body } = node;
		if (body?.type === 'BlockStatement') {
			const directive = body.body.findLast((statement) => 'directive' in statement);
			found.push({ start: directive?.end ?? body.start + 1, end: body.end - 1, isExpression: false, inner: [] });
		} else if (body) found.push({ start: body.start, end: body.end, isExpression: true, inner: [] });
	}
	const top: Body = { start: 0, end: length, isExpression: false, inner: [] };
	let outer = top;
	for (const body of found.sort((one, other) => one.start - other.start)) {
		while (outer.outer && body.start >= outer.end) outer = outer.outer;
		body.outer = outer;
		outer.inner.push(body);
		outer = body;
	}
	return [top, ...found];
}
