// Jest's config and flags, as projects.

import { resolve } from 'node:path';
import { displayPath } from '../../../base/fs/read-text.ts';
import { readManifest } from '../../../lookup/manifest.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import type { DialectConfig, DialectFlags, DialectReader, DialectRequest } from '../../shared/config/reader.ts';
import type { JestConfig } from '../settings.ts';
import { jestFlags } from './flags.ts';
import { GlobalSetUps, inTestMode } from './global-setup.ts';
import { findInstallation } from './installation.ts';
import { readJestConfig } from './jest-config.ts';
import { ownJest } from './own-runner.ts';
import { JestProject } from './project.ts';
import { runOptionsOf, thresholdsOf } from './run-options.ts';

export const jestReader: DialectReader = {
	own: ownJest,
	flags: jestFlags,
	read: (request) => inTestMode(() => read(request)),
	matchesName: (file, argument) => matchesPath(resolve(file), argument),
};

async function read(request: DialectRequest): Promise<DialectConfig> {
	const { root, configFile, flags } = request;
	const jest = findInstallation(root);
	const { run, projects: configs, files, limitsWorkers } = await readJestConfig(jest, request);
	if (run.randomize)
		process.stderr.write(`The tests of each file run in random order. To repeat it: --seed=${run.seed}\n`);
	const patterns = [flags.testPathPatterns ?? []].flat().map(String);
	const isWanted = (path: string): boolean =>
		!patterns.length || patterns.some((pattern) => matchesPath(path, pattern));
	const common = { jest, run, configFile, isWanted, esm: wantsEsm(root), setUps: new GlobalSetUps(jest, run) };
	const projects: JestProject[] = [];
	for (const config of configs.filter((each) => isSelected(each, flags))) {
		projects.push(await attemptConfig(configFile ?? 'Jest', () => JestProject.open(common, config)));
	}
	return {
		projects,
		options: runOptionsOf(run, configs, limitsWorkers),
		thresholds: thresholdsOf(run, root),
		setUp: common.setUps.of(run, configs[0] as JestConfig),
		files: [...new Set([...files, ...projects.flatMap((project) => project.files)])],
	};
}

function isSelected({ displayName }: JestConfig, { selectProjects, ignoreProjects }: DialectFlags): boolean {
	const lists = (names: unknown): boolean => [names].flat().includes(displayName?.name);
	return (!selectProjects || lists(selectProjects)) && !(ignoreProjects && lists(ignoreProjects));
}

/** The flag for Node usually stands in the script that starts Jest. */
function wantsEsm(root: string): boolean {
	const scripts = Object.values(Object(readManifest(root).scripts)).filter((script) =>
		/jest|tester/.test(String(script)),
	);
	return `${process.env.NODE_OPTIONS} ${process.execArgv} ${scripts}`.includes('experimental-vm-modules');
}

function matchesPath(path: string, pattern: string): boolean {
	try {
		const expression = new RegExp(pattern.replace(/^\.\//, '^'), 'i');
		return expression.test(displayPath(path)) || (pattern.includes(process.cwd()) && expression.test(path));
	} catch {
		return false;
	}
}
