import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { realPath } from '../base/fs/files.ts';
import { slashed } from '../base/fs/paths.ts';
import { load } from '../base/lazy.ts';
import { asOwnWork } from '../base/own-work.ts';
import { callerFile } from '../context/caller.ts';
import { ensureLoader } from '../loader/api.ts';
import type { BypassPaths } from '../loader/types.ts';

/** Files, directories and glob patterns, relative to the calling file or, failing that, to the working directory. */
export interface BypassOptions {
	/** Only these are covered. The default is everything outside node_modules. */
	allowPaths?: readonly (string | URL)[];
	/** These are never covered. */
	denyPaths?: readonly (string | URL)[];
}

/** Lifts the locks of the modules that load from now on. The paths replace those of any earlier call. */
export function bypassFinals(options: BypassOptions = {}): void {
	if (typeof options !== 'object' || options === null || Array.isArray(options)) {
		throw new TypeError('bypassFinals() takes an object, such as { allowPaths: ["../src"] }, or nothing.');
	}
	const base = dirname(callerFile());
	const paths: BypassPaths = {};
	for (const [name, list] of Object.entries(options)) {
		if (name !== 'allowPaths' && name !== 'denyPaths') {
			throw new TypeError(`bypassFinals() has no option '${name}'. It takes allowPaths and denyPaths.`);
		}
		if (list === undefined) continue;
		if (!Array.isArray(list) || !list.every((path) => path instanceof URL || (path && typeof path === 'string'))) {
			throw new TypeError(`The option ${name} of bypassFinals() must be an array of paths or file URLs.`);
		}
		paths[name] = list.flatMap((path) => locate(path, base, name));
	}
	ensureLoader().startBypass(paths);
}

/** Follows links, since modules load from their real paths. */
function locate(given: string | URL, base: string, option: string): string[] {
	const path = given instanceof URL || given.startsWith('file:') ? fileURLToPath(given) : given;
	const candidates = [...new Set([resolve(base, path), resolve(path)])];
	const named = candidates.find((candidate) => existsSync(candidate));
	const isPattern = !named && /[*?[{]/.test(path);
	const found = named ? [named] : isPattern ? expand(path, base) : [];
	if (found.length) return found.map(realPath);
	throw new Error(
		`'${path}' in ${option} of bypassFinals() does not exist: ` +
			(isPattern ? `nothing matches ${candidates.join(' or ')}.` : `there is no ${candidates.join(' and no ')}.`),
	);
}

function expand(given: string, base: string): string[] {
	// As in Nette Tester, a pattern that begins with a star may match at any depth.
	// fast-glob overlooks a bare question mark in the name of a directory.
	const pattern = slashed(given)
		.replace(/^\*\//, '**/')
		.replace(/\?(?!\()/g, '[!?]');
	const ignore = pattern.includes('node_modules') ? [] : ['**/node_modules/**'];
	const options = { ignore, absolute: true, onlyFiles: false, followSymbolicLinks: false, suppressErrors: true };
	const search = (cwd: string): string[] =>
		asOwnWork(() => load<typeof import('fast-glob')>('fast-glob').sync(pattern, { ...options, cwd })).filter(
			existsSync,
		);
	const near = search(base);
	return near.length && !pattern.startsWith('**') ? near : [...near, ...search(resolve())];
}
