// What lies under a project's roots: its tests, its manual mocks and its packages.
import { readdirSync } from 'node:fs';
import { basename, extname, sep } from 'node:path';
import { load } from '../../../base/lazy.ts';
import type { JestConfig } from '../settings.ts';
import type { Installation } from './installation.ts';
import type { RunnerConfig } from './normalize.ts';

export interface Survey {
	tests: string[];
	manualMocks: Record<string, string>;
	manifests: string[];
	/** The files that configure Babel or swc for one directory. */
	dotFiles: string[];
	/** All TypeScript files. */
	typed: string[];
}

type Picomatch = (glob: string, options: object, withState: true) => Matcher;
type Matcher = ((path: string) => boolean) & { state: { negated?: boolean; negatedExtglob?: boolean } };

const mocksDirectory = `${sep}__mocks__${sep}`;

export function survey(config: JestConfig, runner: RunnerConfig, jest: Installation): Survey {
	const isHidden = matchesAny(runner.modulePathIgnorePatterns);
	const all = [...new Set(runner.roots.flatMap(filesUnder))].filter((path) => !isHidden(path));
	const modules = all.filter((path) => config.moduleFileExtensions.includes(extname(path).slice(1)));
	const isIgnored = matchesAny(runner.testPathIgnorePatterns);
	const isTest = runner.testRegex.length ? matchesAny(runner.testRegex) : matchesGlobs(runner.testMatch, jest);
	const nameOfMock = (path: string): string =>
		(path.slice(0, -extname(path).length).split(mocksDirectory)[1] ?? '').replaceAll(sep, '/');
	const mocks = modules.filter((path) => path.includes(mocksDirectory));
	return {
		tests: modules.filter((path) => isTest(path) && !isIgnored(path)),
		manualMocks: Object.fromEntries(mocks.map((path) => [nameOfMock(path), path])),
		manifests: all.filter((path) => basename(path) === 'package.json'),
		typed: all.filter((path) => /\.[cm]?tsx?$/.test(path)),
		dotFiles: all.filter((path) => /^\.(babel|swc)rc/.test(basename(path))),
	};
}

/** Like Jest, it follows no links. */
function filesUnder(directory: string): string[] {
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

function matchesAny(patterns: readonly string[]): (path: string) => boolean {
	const expressions = patterns.map((pattern) => new RegExp(pattern));
	return (path) => expressions.some((expression) => expression.test(path));
}

/** The last glob that speaks of a path decides. */
function matchesGlobs(globs: readonly string[], jest: Installation): (path: string) => boolean {
	const picomatch = load<Picomatch>(jest.find('picomatch') ?? 'picomatch');
	const rules = globs.map((glob) => {
		const matches = picomatch(glob, { dot: true }, true);
		return { matches, takes: !(matches.state.negated || matches.state.negatedExtglob) };
	});
	const otherwise = rules.length > 0 && rules.every(({ takes }) => !takes);
	return (path) =>
		rules.findLast(({ matches, takes }) => matches(path.replaceAll(sep, '/')) === takes)?.takes ?? otherwise;
}
