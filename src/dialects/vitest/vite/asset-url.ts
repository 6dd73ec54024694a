import { posix } from 'node:path';
import { stat } from '../../../base/fs/files.ts';
import { pathBelow, slashed } from '../../../base/fs/paths.ts';
import { readBytes } from '../../../base/fs/raw.ts';
import type { ViteSettings } from '../settings.ts';

/** Returns what importing a picture or the like gives. Snapshots hold these, so they are Vite's to the letter. */
export function assetUrl(
	path: string,
	query: string,
	root: string,
	{ publicDir, inlineLimit = 4096 }: ViteSettings,
): string {
	const bytes = path.endsWith('.svg') && !/[?&]no-inline\b/.test(query) && stat(path) ? readBytes(path) : undefined;
	if (bytes && (bytes.length < inlineLimit || /[?&]inline\b/.test(query))) return dataUrl(bytes);
	const name = pathBelow(path, publicDir ?? root) ?? pathBelow(path, root);
	return name === undefined ? posix.join('/@fs', slashed(path)) : `/${slashed(name)}`;
}

/** Text whose spaces or quotes count cannot be squeezed. */
function dataUrl(svg: Buffer): string {
	const text = svg.toString();
	if (/<text|<foreignObject|"[^"']*'[^"]*"|'[^'"]*"[^']*'/.test(text))
		return `data:image/svg+xml;base64,${svg.toString('base64')}`;
	const squeezed = text.trim().replace(/>\s+</g, '><').replace(/\s+/g, ' ').replaceAll('"', "'");
	return `data:image/svg+xml,${squeezed.replace(/[%#<> ]/g, (character) => encodeURIComponent(character).toLowerCase())}`;
}
