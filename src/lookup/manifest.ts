import { basename, dirname, join } from 'node:path';
import type { PathConditions, PathConditionsMap } from 'resolve-pkg-maps';
import { stat } from '../base/fs/files.ts';
import { readBytes } from '../base/fs/raw.ts';
import { decode } from '../base/fs/text.ts';

export interface Manifest {
	name?: unknown;
	type?: unknown;
	main?: unknown;
	types?: unknown;
	exports?: PathConditions;
	imports?: PathConditionsMap;
	scripts?: Record<string, unknown>;
	dependencies?: Record<string, unknown>;
	devDependencies?: Record<string, unknown>;
	[key: string]: unknown;
}

/** The part of a package.json that decides how its files resolve and load. */
export type PackageScope = Pick<Manifest, 'name' | 'type' | 'main' | 'types' | 'exports' | 'imports'> & {
	directory: string;
};

const { parse } = JSON;
const nearest = new Map<string, PackageScope | undefined>();

/** Reads the directory's package.json as it is now. One that is missing or damaged is empty; Node reports that where it matters. */
export function readManifest(directory: string): Manifest {
	try {
		return Object(parseFile(join(directory, 'package.json')));
	} catch {
		return {};
	}
}

/** Like Node, this reads each package.json only once, and throws for a damaged one. */
export function nearestManifest(directory: string | undefined): PackageScope | undefined {
	if (directory === undefined) return undefined;
	if (!nearest.has(directory)) {
		const isHere = stat(join(directory, 'package.json'))?.isFile();
		nearest.set(directory, isHere ? read(directory) : nearestManifest(parentInPackage(directory)));
	}
	return nearest.get(directory);
}

export function manifestIn(directory: string): PackageScope | undefined {
	return stat(join(directory, 'package.json'))?.isFile() ? nearestManifest(directory) : undefined;
}

/** Returns the directory above, unless the search for a package.json or tsconfig.json ends here. */
export function parentInPackage(directory: string): string | undefined {
	const parent = dirname(directory);
	return parent === directory || basename(parent) === 'node_modules' ? undefined : parent;
}

function parseFile(path: string): Manifest {
	return parse(decode(readBytes(path)));
}

function read(directory: string): PackageScope {
	const path = join(directory, 'package.json');
	try {
		const { name, type, main, typings, types = typings, exports, imports } = parseFile(path);
		return { directory, name, type, main, types, exports, imports };
	} catch (error) {
		const message = `Invalid package config ${path}: ${(error as Error).message}`;
		throw Object.assign(new Error(message), { code: 'ERR_INVALID_PACKAGE_CONFIG' });
	}
}
