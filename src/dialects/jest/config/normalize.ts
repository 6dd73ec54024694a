// Gives a project's config Jest's defaults, and makes its paths absolute.
import { resolve, sep } from 'node:path';
import { realPath, stat } from '../../../base/fs/files.ts';
import type { JestConfig } from '../settings.ts';
import { type RawConfig, withRoot } from './config-file.ts';
import { findModule, type Installation } from './installation.ts';

/** What only the runner needs of a project's config. */
export interface RunnerConfig {
	roots: string[];
	testMatch: string[];
	testRegex: string[];
	testPathIgnorePatterns: string[];
	modulePathIgnorePatterns: string[];
	transform: [pattern: string, path: string, options: unknown][];
	globalSetup?: string;
	globalTeardown?: string;
}

const installed = [sep === '/' ? '/node_modules/' : '\\\\node_modules\\\\'];

export function normalize(raw: RawConfig, jest: Installation): [JestConfig, RunnerConfig] {
	const value = <Value>(key: string, otherwise: Value): Value => (raw[key] ?? otherwise) as Value;
	const list = (key: string, otherwise: string[] = []): string[] => [value(key, otherwise)].flat();
	const rootDir = directory('rootDir', String(raw.rootDir));
	const isNew = jest.version[0] >= 30;
	const typed = isNew ? ['ts', 'mts', 'cts', 'tsx'] : ['ts', 'tsx'];
	const moduleFileExtensions = list('moduleFileExtensions', ['js', 'mjs', 'cjs', 'jsx', ...typed, 'json', 'node']);
	const rooted = (path: string): string => withRoot(path, rootDir);
	const paths = (key: string, otherwise?: string[]): string[] =>
		list(key, otherwise).map((path) => resolve(rootDir, rooted(path)));
	const patterns = (key: string, otherwise?: string[]): string[] =>
		list(key, otherwise).map((pattern) => checkedPattern(key, forPaths(pattern, rootDir)));
	const module = (key: string, name: string): string => {
		const path = findModule(rooted(name), rootDir, ['ts', 'tsx', 'jsx', ...moduleFileExtensions]);
		if (!path) throw new Error(`"${key}": there is no module ${name}.`);
		return path;
	};
	const modules = (key: string): string[] => list(key).map((name) => module(key, name));
	const transformer = (name: string): string =>
		module('transform', name === 'babel-jest' ? (jest.find(name) ?? name) : name);
	const prettier = raw.prettierPath === undefined ? 'prettier' : raw.prettierPath;

	const config: JestConfig = {
		rootDir,
		automock: value('automock', false),
		clearMocks: value('clearMocks', false),
		resetMocks: value('resetMocks', false),
		restoreMocks: value('restoreMocks', false),
		resetModules: value('resetModules', false),
		injectGlobals: value('injectGlobals', true),
		globals: value('globals', {}),
		fakeTimers: value('fakeTimers', {}),
		haste: value('haste', {}),
		extensionsToTreatAsEsm: list('extensionsToTreatAsEsm'),
		moduleDirectories: list('moduleDirectories', ['node_modules']).map(rooted),
		moduleFileExtensions,
		moduleNameMapper: Object.entries(value<Record<string, string | string[]>>('moduleNameMapper', {})).map(
			([pattern, targets]) => [checkedPattern('moduleNameMapper', pattern), [targets].flat().map(rooted)],
		),
		modulePaths: paths('modulePaths'),
		resolver: modules('resolver')[0],
		setupFiles: modules('setupFiles'),
		setupFilesAfterEnv: modules('setupFilesAfterEnv'),
		snapshotFormat: { escapeString: false, printBasicPrototype: false, ...value('snapshotFormat', {}) },
		snapshotResolver: modules('snapshotResolver')[0],
		snapshotSerializers: modules('snapshotSerializers'),
		prettierPath: (prettier ? findModule(rooted(String(prettier)), rootDir) : undefined) ?? null,
		testEnvironment: value<string>('testEnvironment', 'node').replace(/^(node|jsdom)$/, 'jest-environment-$1'),
		testEnvironmentOptions: value('testEnvironmentOptions', {}),
		transformIgnorePatterns: patterns('transformIgnorePatterns', [...installed, '\\.pnp\\.[^\\\\/]+$']),
		unmockedModulePathPatterns: patterns('unmockedModulePathPatterns'),
		testTimeout: value('testTimeout', 0) || 5000,
		testNamePattern: raw.testNamePattern ? checkedPattern('testNamePattern', String(raw.testNamePattern)) : undefined,
		ci: value('ci', undefined),
		maxConcurrency: value('maxConcurrency', 5),
		randomize: value('randomize', false),
		seed: value('seed', 0),
	};

	const testRegex = patterns('testRegex').filter(Boolean);
	if (testRegex.length && raw.testMatch) throw new Error('"testMatch" and "testRegex" cannot be used together.');
	const extension = isNew ? '?([mc])[jt]s?(x)' : '[jt]s?(x)';
	const usual = testRegex.length ? [] : [`**/__tests__/**/*.${extension}`, `**/?(*.)+(spec|test).${extension}`];
	const transforms = value<Record<string, string | [string, unknown]>>('transform', { '\\.[jt]sx?$': 'babel-jest' });
	const runner: RunnerConfig = {
		roots: paths('roots', [rootDir]).map((path) => directory('roots', path)),
		testMatch: list('testMatch', usual).map((glob) => rootedGlob(glob, rootDir)),
		testRegex,
		testPathIgnorePatterns: patterns('testPathIgnorePatterns', installed),
		modulePathIgnorePatterns: patterns('modulePathIgnorePatterns'),
		transform: Object.entries(transforms).map(([pattern, entry]) => {
			const [name, options = {}] = typeof entry === 'string' ? [entry] : entry;
			return [checkedPattern('transform', pattern), transformer(name), options];
		}),
		globalSetup: modules('globalSetup')[0],
		globalTeardown: modules('globalTeardown')[0],
	};
	return [config, runner];
}

function directory(key: string, path: string): string {
	if (!stat(path)?.isDirectory()) throw new Error(`"${key}": there is no directory ${path}.`);
	return realPath(path);
}

function checkedPattern(key: string, pattern: string): string {
	try {
		return new RegExp(pattern) && pattern;
	} catch (error) {
		throw new Error(`"${key}": ${(error as Error).message}.`);
	}
}

function forPaths(pattern: string, rootDir: string): string {
	const native = sep === '/' ? pattern : pattern.replace(/\\?\//g, '\\\\');
	return native.replaceAll('<rootDir>', () => rootDir.replace(/[^\w/-]/g, '\\$&'));
}

function rootedGlob(glob: string, rootDir: string): string {
	const [, negation = '', rest] = /^(!?)(<rootDir>.*)/s.exec(glob) ?? [];
	if (!rest) return glob;
	// Going up from the root must not lose the escapes.
	const [, up = '', tail = ''] = /^<rootDir>((?:\/\.\.?(?=\/))*)\/?(.*)/s.exec(rest) ?? [];
	const start = resolve(rootDir + up).replaceAll(sep, '/');
	return `${negation}${start.replace(/[!()*?[\]{}]/g, '\\$&')}/${tail}`;
}
