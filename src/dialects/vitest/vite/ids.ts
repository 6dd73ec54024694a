import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { slashed, unslashed } from '../../../base/fs/paths.ts';
import { styleSheets } from '../../../loader/registry/assets.ts';
import type { Pattern } from '../settings.ts';

/** An id is a path with the query that it was imported with, `node:NAME`, a URL, or what a plug-in has made up. */
export function splitId(id: string): [path: string, query: string] {
	const at = id.indexOf('?');
	return at < 0 ? [id, ''] : [id.slice(0, at), id.slice(at)];
}

/** Our ids hold the system's own paths. Vite, its plug-ins and the patterns of a config know them with forward slashes. */
export function toViteId(id: string): string {
	const [path, query] = splitId(id);
	return isAbsolute(path) ? slashed(path) + query : id;
}

export function fromViteId(id: string): string {
	const [path, query] = splitId(id);
	return unslashed(path) + query;
}

export function urlOf(id: string): string {
	return isAbsolute(id) ? pathToFileURL(id).href : id;
}

export function matches(pattern: Pattern, text: string): boolean {
	return new RegExp(pattern.source, pattern.flags).test(text);
}

/** The style block of a component has its extension in the query, as in `Cart.vue?vue&type=style&lang.css`. */
export function isStyleSheet(id: string): boolean {
	return splitId(id).some((part) => styleSheets.test(part));
}
