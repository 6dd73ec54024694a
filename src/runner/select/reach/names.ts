// The names of a project's files. A file that comes or goes can change where an import of the same name leads.

import { type Dirent, readdirSync, readlinkSync } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import { isInside } from '../../../base/fs/paths.ts';
import { isScript } from '../discovery.ts';

/** `cart.ts`, `cart.web.js`, `cart/` and `./cart?raw` have one stem, and `cart.test.ts` has another. */
export function stemOf(name: string): string {
	return /^\.?[^.?]*(\.(test|spec)\b)?/.exec(basename(name).toLowerCase())?.[0] ?? '';
}

/** Returns the names by which an import may have led to the file. */
export function stemsOf(path: string): string[] {
	return stemOf(path) === 'index' ? [stemOf(dirname(path))] : [stemOf(path)];
}

/** Links count for every import, since they can lie anywhere in its path. */
export const anyLink = '/';

/** Looks at the disk once. It enters no node_modules, and no directory whose name starts with a dot. */
export class Names {
	readonly directories = new Set<string>();
	readonly #paths = new Map<string, string[]>();

	constructor(root: string) {
		this.directories.add(root);
		for (const directory of this.directories) {
			for (const entry of entriesOf(directory)) {
				const path = directory + sep + entry.name;
				if (entry.isSymbolicLink()) this.#add(anyLink, `${path} ${readlinkSync(path)}`);
				else if (!entry.isDirectory()) this.#add(stemsOf(path)[0] ?? '', path);
				else if (!/^(\.|node_modules$)/.test(entry.name)) this.directories.add(path);
				if (entry.name === 'package.json') this.#add(stemOf(directory), path);
			}
		}
	}

	withStem(stem: string): string[] {
		return this.#paths.get(stem)?.sort() ?? [];
	}

	scriptsIn(directory: string): string[] {
		return [...this.#paths.values()].flat().filter((path) => isInside(path, directory) && isScript(path));
	}

	#add(stem: string, path: string): void {
		const paths = this.#paths.get(stem) ?? [];
		paths.push(path);
		this.#paths.set(stem, paths);
	}
}

/** Is empty for a directory that cannot be read. */
export function entriesOf(directory: string): Dirent[] {
	try {
		return readdirSync(directory, { withFileTypes: true });
	} catch {
		return [];
	}
}
