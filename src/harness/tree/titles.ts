import { inspect } from 'node:util';

/** Fills a row's values into a title: `%s` in order, `$key.path` from an object. Without either, the row's number is added. */
export function rowTitle(title: string, values: readonly unknown[], index: number): string {
	let next = 0;
	let filled = false;
	const text = title.replace(/%[%#sdifjop]|\$(\w+(?:\.\w+)*)/g, (placeholder, path: string | undefined) => {
		if (placeholder === '%%') return '%';
		const found = path
			? follow(values[0], path.split('.'))
			: placeholder === '%#'
				? String(index + 1)
				: next < values.length
					? show(values[next++])
					: undefined;
		filled ||= found !== undefined;
		return found ?? placeholder;
	});
	return filled ? text : `${text} #${index + 1}`;
}

/** What follows the last key that exists is text, as in `$name.txt`. */
function follow(row: unknown, keys: string[]): string | undefined {
	let value = row;
	let depth = 0;
	for (const key of keys) {
		if (typeof value !== 'object' || value === null || !(key in value)) break;
		value = Reflect.get(value, key);
		depth++;
	}
	return depth ? [show(value), ...keys.slice(depth)].join('.') : undefined;
}

function show(value: unknown): string {
	return typeof value === 'string' ? value : inspect(value, { breakLength: Infinity, compact: true, depth: 1 });
}
