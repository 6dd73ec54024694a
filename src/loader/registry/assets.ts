// Style sheets, images and the like, which only a bundler can load. In a DOM environment, each becomes a stub.

import { basename, dirname, relative } from 'node:path';
import { slashed } from '../../base/fs/paths.ts';
import { nearestManifest } from '../../lookup/manifest.ts';

export const styleSheets: RegExp = /\.(css|less|sass|scss|styl|stylus|pcss|postcss|sss)$/;
export const assets: RegExp =
	/\.(a?png|bmp|p?jpe?g|jfif|pjp|gif|svg|ico|webp|avif|cur|jxl|mp4|webm|ogg|mp3|wav|flac|aac|opus|mov|m4a|vtt|woff2?|eot|[ot]tf|webmanifest|pdf|txt)$/i;

const { stringify } = JSON;

export function isAsset(path: string): boolean {
	return styleSheets.test(path) || assets.test(path);
}

/** Returns CommonJS that exports a file's address, or the names of a style sheet's classes. */
export function stubOf(path: string, text: string): string {
	if (!styleSheets.test(path)) {
		const root = nearestManifest(dirname(path))?.directory;
		return `module.exports = ${stringify(`/${root ? slashed(relative(root, path)) : basename(path)}`)};`;
	}
	// A preprocessor may compute any name, so all are there. Those in the text can be imported by name too.
	const names = new Set(text.match(/(?<=\.)[a-z_][\w-]*/gi));
	return `${[...names].map((name) => `exports[${stringify(name)}] = ${stringify(name)};`).join(' ')}
const isClass = (key) => typeof key === 'string' && key !== '__esModule' && key !== 'then';
module.exports = new Proxy(exports, { get: (known, key) => known[key] ?? (isClass(key) ? key : undefined) });`;
}
