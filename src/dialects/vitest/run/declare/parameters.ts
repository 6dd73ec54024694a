// A function asks for fixtures by destructuring a parameter, which only its source text tells.

const tokens = /\/\/.*|\/\*[\s\S]*?\*\/|(["'`])(?:\\.|(?!\1).)*\1|[\s\S]/g;

/** Returns the keys that the parameter at this position takes apart. */
export function destructuredKeys(callback: unknown, position: number): string[] {
	const source = String(callback);
	if (/^(async\s+)?[\w$]+\s*=>/.test(source)) return [];
	const parameter = itemsOf(source, '(')[position];
	if (!parameter) return [];
	if (!parameter.startsWith('{')) {
		throw new TypeError(
			`With fixtures, the context must be destructured, as in ({ task }) => {}, but the parameter is "${parameter}".`,
		);
	}
	const keys = itemsOf(parameter, '{');
	const rest = keys.find((key) => key.startsWith('...'));
	if (rest) throw new TypeError(`Fixtures must be named one by one, which "${rest}" does not do.`);
	return keys.map((key) => key.replace(/\s*[:=].*/s, '').replace(/^(["'])(.*)\1$/, '$2'));
}

/** Splits the first list that this bracket opens at its commas, and drops its comments. */
function itemsOf(text: string, opening: string): string[] {
	const items = [''];
	let depth = 0;
	for (const [token] of text.matchAll(tokens)) {
		if (/^\/[/*]/.test(token) || (!depth && token !== opening)) continue;
		if ('([{'.includes(token) && !depth++) continue;
		if (')]}'.includes(token) && !--depth) break;
		if (token === ',' && depth === 1) items.push('');
		else items[items.length - 1] += token;
	}
	return items.map((item) => item.trim()).filter(Boolean);
}
