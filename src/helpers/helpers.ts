import { lstatSync, mkdirSync, readdirSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { remove } from '../base/fs/patient.ts';
import { load } from '../base/lazy.ts';
import { startDirectory } from '../format/failure/stack.ts';
import { preview } from '../format/values/shape.ts';

/** The part of `node:path` that the guard needs, spelt out so that our declarations do without Node's types. */
interface PathRules {
	sep: string;
	dirname(path: string): string;
	relative(from: string, to: string): string;
	isAbsolute(path: string): boolean;
}

export class Helpers {
	/** Leaves an empty directory at the path, creating it if need be. A link inside is removed, never followed. */
	static purge(directory: string | URL): void {
		const given =
			directory instanceof URL ? load<typeof import('node:url')>('node:url').fileURLToPath(directory) : directory;
		if (typeof given !== 'string' || !given.trim()) {
			throw new TypeError(`Helpers.purge() needs the path of a directory, not ${preview(given)}.`);
		}
		const target = resolve(given);
		const status = lstatSync(target, { throwIfNoEntry: false });
		if (!status) {
			mkdirSync(target, { recursive: true });
			return;
		}
		if (status.isSymbolicLink()) refuse(target, 'it is a link');
		if (!status.isDirectory()) refuse(target, 'it is not a directory');

		const real = realpathSync.native(target);
		const objection = findObjection(real, protectedDirectories());
		if (objection) refuse(target, objection);
		for (const name of readdirSync(real)) remove(join(real, name));
	}
}

/** Says why a directory must not be emptied. All the paths are real ones, and nothing is read or changed. */
export function findObjection(
	target: string,
	guarded: [name: string, directory: string][],
	{ dirname, relative, isAbsolute, sep }: PathRules = load('node:path'),
): string | undefined {
	if (dirname(target) === target) return 'it is the root directory';
	for (const [name, directory] of guarded) {
		const way = relative(target, directory);
		if (way === '') return `it is the ${name}`;
		if (!isAbsolute(way) && way.split(sep)[0] !== '..') return `it holds the ${name}`;
	}
	return undefined;
}

function protectedDirectories(): [string, string][] {
	const os = load<typeof import('node:os')>('node:os');
	// A test may have changed HOME or the working directory, so the original ones count as well.
	const sources: [string, () => string][] = [
		['home directory', os.homedir],
		['home directory', () => os.userInfo().homedir],
		['working directory', () => process.cwd()],
		['working directory that the test started in', () => startDirectory],
		["system's temporary directory", os.tmpdir],
	];
	return sources.flatMap(([name, find]): [string, string][] => {
		try {
			return [[name, realpathSync.native(find())]];
		} catch {
			// What does not exist needs no protection.
			return [];
		}
	});
}

function refuse(target: string, reason: string): never {
	throw new Error(`Helpers.purge() refuses to empty ${target}: ${reason}. Name a directory that only tests use.`);
}
