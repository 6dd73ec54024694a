// What lies under a project's roots: its tests, its manual mocks and its packages.
import { readdirSync } from 'node:fs';
import { basename, dirname, extname, sep } from 'node:path';
import { slashed } from '../../../base/fs/paths.ts';
import { readManifest } from '../../../lookup/manifest.ts';
import type { JestConfig, JestSettings } from '../settings.ts';
import type { Installation } from './installation.ts';

export interface Survey extends Pick<JestSettings, 'manualMocks' | 'packages'> {
	tests: string[];
	/** All that has one of the config's extensions. */
	modules: string[];
	manifests: string[];
	/** The files that configure Babel or swc for one directory. */
	dotFiles: string[];
	snapshots: string[];
}

export interface JestUtil {
	globsToMatcher(globs: string[]): (path: string) => boolean;
}

const mocksDirectory = `${sep}__mocks__${sep}`;

export function survey(config: JestConfig, jest: Installation): Survey {
	const isHidden = matchesAny(config.modulePathIgnorePatterns);
	const all = [...new Set(config.roots.flatMap(filesUnder))].filter((path) => !isHidden(path));
	const modules = all.filter((path) => config.moduleFileExtensions.includes(extname(path).slice(1)));
	const isIgnored = matchesAny(config.testPathIgnorePatterns);
	const matchesGlobs = jest.load<JestUtil>('jest-util').globsToMatcher(config.testMatch);
	const matchesRegex = matchesAny(config.testRegex);
	const isTest = (path: string): boolean =>
		(!config.testMatch.length || matchesGlobs(slashed(path))) && (!config.testRegex.length || matchesRegex(path));
	const nameOfMock = (path: string): string =>
		slashed(path.slice(0, -extname(path).length).split(mocksDirectory)[1] ?? '');
	const mocks = modules
		.filter((path) => path.includes(mocksDirectory))
		.map((path) => [nameOfMock(path), path] as const);
	const manifests = all.filter((path) => basename(path) === 'package.json');
	const packages = manifests.map((path) => [readManifest(dirname(path)).name, dirname(path)]);
	return {
		modules,
		tests: modules.filter((path) => isTest(path) && !isIgnored(path)),
		manualMocks: Object.fromEntries([...mocks.map(([name, path]) => [name.replace(/\/index$/, ''), path]), ...mocks]),
		packages: Object.fromEntries(packages.filter(([name]) => name)),
		manifests,
		snapshots: all.filter((path) => path.endsWith('.snap')),
		dotFiles: all.filter((path) => /^\.(babel|swc)rc/.test(basename(path))),
	};
}

/** Like Jest, it follows no links. */
export function filesUnder(directory: string): string[] {
	try {
		return readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
			const path = directory + sep + entry.name;
			if (entry.isDirectory()) return /^(node_modules|\.git|\.hg|\.sl)$/.test(entry.name) ? [] : filesUnder(path);
			return entry.isFile() ? path : [];
		});
	} catch {
		return [];
	}
}

export function matchesAny(patterns: readonly (string | RegExp)[]): (path: string) => boolean {
	const expressions = patterns.map((pattern) => new RegExp(pattern));
	return (path) => expressions.some((expression) => expression.test(path));
}
