// The tsconfig.json that applies to a file.

import { dirname, join, resolve } from 'node:path';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import { stat } from '../../base/fs/files.ts';
import { pathBelow } from '../../base/fs/paths.ts';
import { readBytes } from '../../base/fs/raw.ts';
import { decode } from '../../base/fs/text.ts';
import { load } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { parentInPackage } from '../../lookup/manifest.ts';

export interface TsProject {
	options: TsConfigJson.CompilerOptions;
	/** What the paths in the options are relative to. */
	directory: string;
	/** Returns the places where `paths` and `baseUrl` say that a bare specifier may be. */
	matchPaths(specifier: string): string[];
}

interface Config extends TsProject {
	includes(path: string): boolean;
	references: Config[];
}

const noProject: TsProject = { options: {}, directory: '', matchPaths: () => [] };
const configs = new Map<string, Config | undefined>();

/** Takes the nearest tsconfig.json, or the one among its references that includes the file, or else has `paths`. */
export function projectOf(path: string): TsProject {
	const config = nearestConfig(dirname(path));
	if (!config?.references.length || config.includes(path)) return config ?? noProject;
	const withPaths = [config, ...config.references].find(({ options }) => options.paths);
	return config.references.find((reference) => reference.includes(path)) ?? withPaths ?? config;
}

/** Returns the places where the source of a file in an `outDir` would be, under the name of the built file. */
export function placesOfSource(built: string): string[] {
	const config = nearestConfig(dirname(built));
	return (config ? [config, ...config.references] : []).flatMap(({ options: { outDir, rootDir }, directory }) => {
		const name = outDir && pathBelow(built, resolve(directory, outDir));
		if (!name) return [];
		// Up to TypeScript 5, the default root is the directory that all sources have in common.
		return (rootDir ? [rootDir] : ['.', 'src']).map((root) => resolve(directory, root, name));
	});
}

/** Returns the options of one config, with those that it extends. */
export function readCompilerOptions(path: string): TsProject['options'] {
	return readConfig(path, false).options;
}

function nearestConfig(directory: string | undefined): Config | undefined {
	if (directory === undefined) return undefined;
	if (!configs.has(directory)) {
		const path = join(directory, 'tsconfig.json');
		const found = stat(path)?.isFile();
		configs.set(directory, found ? asOwnWork(() => readConfig(path, true)) : nearestConfig(parentInPackage(directory)));
	}
	return configs.get(directory);
}

function readConfig(path: string, withReferences: boolean): Config {
	const { parseTsconfig, createPathsMatcher, createFilesMatcher } = load<typeof import('get-tsconfig')>('get-tsconfig');
	try {
		const parsed: TsConfigResult = { path, config: parseTsconfig(path, new DecodingCache()) };
		const references = (withReferences ? (parsed.config.references ?? []) : [])
			.map((reference) => resolve(dirname(path), reference.path))
			.map((target) => (target.endsWith('.json') ? target : join(target, 'tsconfig.json')))
			.filter((target) => stat(target))
			.map((target) => readConfig(target, false));
		const matchFile = withReferences && !references.length ? undefined : createFilesMatcher(parsed);
		return {
			options: parsed.config.compilerOptions ?? {},
			directory: dirname(path),
			matchPaths: createPathsMatcher(parsed) ?? noProject.matchPaths,
			includes: (file) => matchFile?.(file) !== undefined,
			references,
		};
	} catch (error) {
		throw new Error(`Cannot read ${path}: ${(error as Error).message}`);
	}
}

/** get-tsconfig would read UTF-16 as an empty config. It keeps each file's text in its cache, where that can be mended. */
class DecodingCache extends Map<string, string> {
	override get(key: string): string | undefined {
		const path = /^readFileSync:(.*):utf8$/s.exec(key)?.[1];
		return path === undefined ? super.get(key) : decode(readBytes(path));
	}
}
