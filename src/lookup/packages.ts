// Where a package is installed, and in which version.
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { realPath, stat } from '../base/fs/files.ts';
import { slashed } from '../base/fs/paths.ts';
import { readManifest } from './manifest.ts';

export type Version = [major: number, minor: number, patch: number];

/**
 * Returns the real directory of a package, as code in the directory `from` would find it, whatever its `exports` hide.
 * pnpm shows a package only to those that depend on it, so name these after it, the innermost first.
 */
export function findPackage(name: string, from: string, ...dependents: string[]): string | undefined {
	const [dependent, ...outer] = dependents;
	const start = (dependent && findPackage(dependent, from, ...outer)) || from;
	// Yarn's Plug'n'Play has no node_modules to search.
	if (process.versions.pnp) {
		const home = placeInPnp(name, start);
		if (home) return home;
	}
	for (const directory of createRequire(join(start, 'package.json')).resolve.paths(`${name}/`) ?? []) {
		const home = join(directory, name);
		if (stat(join(home, 'package.json')) ?? stat(join(home, 'index.js'))) return realPath(home);
	}
	return start === from ? undefined : findPackage(name, from);
}

function placeInPnp(name: string, from: string): string | undefined {
	try {
		const issuer = join(from, 'package.json');
		return resolve(createRequire(issuer)('pnpapi').resolveToUnqualified(name, issuer, { considerBuiltins: false }));
	} catch {
		return undefined;
	}
}

/** Takes the package's directory. A part that is unknown is 0. */
export function versionOf(directory: string): Version {
	const [major, minor, patch] = String(readManifest(directory).version).split('.').map(Number.parseFloat);
	return [major || 0, minor || 0, patch || 0];
}

/** Resolves a path or a package as `require` would in the directory `from`. `extensions`, without dots, may be left out too. */
export function findModule(name: string, from: string, extensions: readonly string[] = []): string | undefined {
	const { resolve } = createRequire(join(from, 'package.json'));
	for (const suffix of ['', ...extensions.flatMap((extension) => [`.${extension}`, `/index.${extension}`])]) {
		try {
			return resolve(name + suffix);
		} catch {
			// The next ending may do.
		}
	}
	return undefined;
}

/** Splits a bare specifier such as `@scope/name/sub/path`. */
export function splitSpecifier(specifier: string): [name: string, subpath: string] {
	const [, name = '', subpath = ''] = /^((?:@[^/]*\/)?[^/]*)\/?(.*)$/s.exec(specifier) ?? [];
	return [name, subpath];
}

/** Returns the name of the installed package that a file lies in. */
export function packageNameOf(path: string): string | undefined {
	return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(slashed(path))?.[1];
}
