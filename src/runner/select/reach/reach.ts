// What a test file depends on, as its source shows. This is for files that have no record of a run.
import { basename, dirname, join, resolve } from 'node:path';
import type { Annotations } from '../../../annotations/tags.ts';
import { readSource, realFile } from '../../../base/fs/files.ts';
import { isInside, isInstalled, isOurs } from '../../../base/fs/paths.ts';
import { readText } from '../../../base/fs/read-text.ts';
import type { Options } from '../../options/resolve.ts';
import { parseOutput } from '../../report/formats.ts';

export class Reach {
	/** The project's own files, by their real paths. */
	readonly files = new Set<string>();
	/** Those that it names, and so may search. */
	readonly directories = new Set<string>();
	/** Packages are not looked into, and any of them may read the project's files. */
	usesPackages = false;
	/** It may load more than `files`, so any change may matter. */
	partial = false;
	/** Its dialect finds mocks and snapshots by where they lie. */
	readonly hasDialect: boolean;

	constructor(hasDialect = false) {
		this.hasDialect = hasDialect;
	}

	/** Adds what the same test depends on in another project. */
	join(other: Reach | undefined): this {
		for (const path of other?.files ?? []) this.files.add(path);
		for (const path of other?.directories ?? []) this.directories.add(path);
		this.usesPackages ||= other?.usesPackages === true;
		this.partial ||= other?.partial === true;
		return this;
	}

	/** Tells whether the file is new here, and the project's own. */
	add(path: string): boolean {
		if (this.files.has(path) || isOurs(path)) return false;
		if (isInstalled(path)) this.usesPackages = true;
		else this.files.add(path);
		return this.files.has(path);
	}
}

/** Returns the files that the runner and the library read for a test, whether they exist or not. */
export function companionsOf(test: string, { dataProviders = [], outputMatchFile = [] }: Annotations): string[] {
	const paths = [...snapshotsOf(test), ...outputMatchFile, ...dataProviders.map(({ path }) => path)];
	return paths.map((path) => realFile(path) ?? path);
}

/** Returns our file of snapshots, and that of Vitest and Jest. */
export function snapshotsOf(test: string): string[] {
	return [`${test}.snap`, join(dirname(test), '__snapshots__', `${basename(test)}.snap`)];
}

const projectFile =
	/^(package(-lock)?\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-(lock|workspace)\.yaml|bun\.lockb?|\.pnp\.c?js|tsconfig.*\.json)$/;

/** Tells whether the file bears on how every module is found or compiled. */
export function isProjectFile(path: string): boolean {
	// A tsconfig.json may extend a file of any name.
	return projectFile.test(basename(path)) || (path.endsWith('.json') && textOf(path).includes('"compilerOptions"'));
}

/** Tells by its name, so also for one that is new. */
export function isConfigFile(path: string, { directories }: Options): boolean {
	const isAtRoot = dirname(path) === process.cwd() || directories.some(({ plain }) => plain.root === dirname(path));
	return isAtRoot && /^((tester|vitest|jest)\.config|\.mocharc)\.([cm]?[jt]s|jsonc?|ya?ml)$/.test(basename(path));
}

/** Returns a test for the paths that the runner itself writes to. */
export function matchOwnOutput({ output, coverage, temp }: Options): (path: string) => boolean {
	const reports = output.flatMap((item) => (typeof item === 'string' && parseOutput(item).file) || []);
	const places = [...reports, ...coverage.map((item) => item.replace(/^\w{2,}:/, '')), ...(temp ? [temp] : [])]
		.map((path) => resolve(path))
		.filter((place) => !isInside(process.cwd(), place));
	return (path) => places.some((place) => isInside(path, place));
}

/** Is empty for a file that cannot be read. */
export function textOf(path: string): string {
	try {
		if (!realFile(path)) return '';
		return path.endsWith('.json') ? readText(path) : readSource(path);
	} catch {
		return '';
	}
}
