// Has the project's own jest-config read the config, with its defaults, presets and projects.
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { stat } from '../../../base/fs/files.ts';
import { isInstalled } from '../../../base/fs/paths.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { readJsonWithComments } from '../../../lookup/json.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { findConfig } from '../../shared/config/detect.ts';
import type { DialectRequest } from '../../shared/config/reader.ts';
import type { JestConfig, JestRunConfig } from '../settings.ts';
import type { Installation } from './installation.ts';

export interface Configs {
	run: JestRunConfig;
	projects: JestConfig[];
	/** The config files, and the project's modules that they have required. */
	files: string[];
	/** `run.maxWorkers` is the config's wish, and not Jest's default. */
	limitsWorkers: boolean;
}

interface JestConfigPackage {
	readConfigs(argv: object, projects: string[]): Promise<{ globalConfig: JestRunConfig; configs: JestConfig[] }>;
	readInitialOptions?(config: unknown): Promise<{ config: { maxWorkers?: unknown } }>;
}

const objectKeys =
	'globals fakeTimers haste moduleNameMapper transform snapshotFormat testEnvironmentOptions coverageThreshold'.split(
		' ',
	);

export function readJestConfig(jest: Installation, request: DialectRequest): Promise<Configs> {
	const { root, configFile, flags } = request;
	return attemptConfig(configFile ?? 'Jest', async () => {
		const { cache } = createRequire(import.meta.filename);
		const before = new Set(Object.keys(cache));
		const named = flags.projects ? [flags.projects].flat().map((path) => resolve(String(path))) : [root];
		const argv = argvOf(request);
		const { readConfigs, readInitialOptions } = jest.load<JestConfigPackage>('jest-config');
		const { globalConfig, configs } = await readConfigs(argv, named).catch((error) => {
			throw withWholeMessage(error, configFile);
		});
		const limitsWorkers =
			globalConfig.maxWorkers !== Math.max(availableParallelism() - 1, 1) ||
			(configFile !== undefined &&
				(!readInitialOptions || 'maxWorkers' in (await readInitialOptions(argv.config)).config));
		const listed = [...named, ...globalConfig.projects].filter((entry) => typeof entry === 'string');
		const files = [
			configFile ?? [],
			listed.flatMap((path) => (stat(path)?.isDirectory() ? (findConfig('jest', path) ?? []) : resolve(path))),
			Object.keys(cache).filter((path) => !before.has(path) && !isInstalled(path)),
		];
		const run = { ...globalConfig, testTimeout: request.timeout ?? (globalConfig.testTimeout || 5000) };
		return { run, projects: configs, files: [...new Set(files.flat())], limitsWorkers };
	});
}

/** Returns the command line as Jest's own parser would. */
function argvOf({ root, configFile, flags, environment }: DialectRequest): Record<string, unknown> {
	const { testPathPatterns, projects, ...keys } = flags;
	const argv: Record<string, unknown> = { ...keys, _: [] };
	for (const key of ['testTimeout', 'maxConcurrency', 'seed']) if (key in keys) argv[key] = Number(keys[key]);
	for (const key of objectKeys) if (key in keys) argv[key] = objectFlag(key, String(keys[key]));
	if (keys.rootDir) argv.rootDir = resolve(root, String(keys.rootDir));
	if (environment) argv.testEnvironment = environment === 'happy-dom' ? '@happy-dom/jest-environment' : environment;
	// Without a package.json, Jest would look for a config further up.
	argv.config = configFile ? configArgument(configFile) : stat(join(root, 'package.json')) ? undefined : '{}';
	return argv;
}

/** Jest's reader of JSON stops at a byte-order mark, so it gets a config without projects as text. */
function configArgument(file: string): string {
	const config = /(?<!package)\.json$/.test(file) && Object(readJsonWithComments(file));
	if (!config || config.projects) return file;
	return JSON.stringify({ ...config, rootDir: resolve(dirname(file), config.rootDir ?? '.') });
}

/** Jest parses the JSON of most such flags itself, and passes over a text that is none. */
function objectFlag(key: string, text: string): unknown {
	try {
		const value = JSON.parse(text);
		return key === 'fakeTimers' || key === 'snapshotFormat' ? value : JSON.stringify(value);
	} catch {
		throw new UsageError(`--${key} needs JSON, not ${text}.`);
	}
}

/** Jest's own complaints have no name, and say what is wrong only after their first line. */
function withWholeMessage(error: unknown, file = 'Jest'): unknown {
	if (!(error instanceof Error) || (error.name && !/^(Jest:|Could not resolve|Whoops)/.test(error.message)))
		return error;
	const text = stripVTControlCharacters(error.message).replace(/\s*Configuration Documentation:.*/s, '');
	return new UsageError(`${displayPath(file)}: ${text.replace(/^● /, '').replace(/\n+/g, '\n')}`, { cause: error });
}
