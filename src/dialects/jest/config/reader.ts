// Jest's config and flags, as projects.

import { resolve } from 'node:path';
import { isWindows, slashed } from '../../../base/fs/paths.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { readManifest } from '../../../lookup/manifest.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import type { DialectConfig, DialectFlags, DialectReader, DialectRequest } from '../../shared/config/reader.ts';
import type { JestConfig } from '../settings.ts';
import { JestCoverage } from './coverage.ts';
import { jestFlags } from './flags.ts';
import { GlobalSetUps, inTestMode } from './global-setup.ts';
import { findInstallation } from './installation.ts';
import { readJestConfig } from './jest-config.ts';
import { ownJest } from './own-runner.ts';
import { JestProject } from './project.ts';
import { customReporters, startReporters } from './reporters.ts';
import { runOptionsOf } from './run-options.ts';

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
	const { maxWorkers } = run;
	const common = {
		...{ jest, run, configFile, isWanted, esm: wantsEsm(request), setUps: new GlobalSetUps(jest, run) },
		...{ isInBand: false, cache: request.cache },
	};
	const projects = configs.filter((each) => isSelected(each, flags)).map((config) => new JestProject(common, config));
	for (const project of projects) await attemptConfig(configFile ?? 'Jest', () => project.plan());

	const observe: DialectConfig['observe'] = async ({ files: chosen, lanes, updatesSnapshots }) => {
		const used = projects.filter((project) => chosen.some((file) => file.project === project));
		for (const project of used) await inTestMode(() => project.plan());
		common.isInBand =
			run.detectOpenHandles || (!run.workerIdleMemoryLimit && (maxWorkers === 1 || chosen.length === 1));
		// A global set-up may prepare a database for each JEST_WORKER_ID.
		run.maxWorkers = lanes;
		const hasReporters = customReporters(run).length > 0 || run.testResultsProcessor !== undefined;
		const report = hasReporters && (await startReporters(jest, run, chosen.length));
		return async (results) => {
			const errors: string[] = [];
			for (const project of used) errors.push(...(await project.endRound(updatesSnapshots)));
			const reported = results.map(({ project, ...file }) => ({
				...file,
				config: (project as JestProject).jestConfig,
			}));
			return [...new Set(errors), ...(report ? await report(reported, !errors.length) : [])];
		};
	};
	return {
		projects,
		observe,
		options: runOptionsOf(run, limitsWorkers),
		coverage: new JestCoverage(common, projects),
		setUp: common.setUps.of(run, configs[0] as JestConfig),
		files: [...new Set([...files, ...projects.flatMap((project) => project.files)])],
	};
}

function isSelected({ displayName }: JestConfig, { selectProjects, ignoreProjects }: DialectFlags): boolean {
	const lists = (names: unknown): boolean => [names].flat().includes(displayName?.name);
	return (!selectProjects || lists(selectProjects)) && !(ignoreProjects && lists(ignoreProjects));
}

/** Where the `test` script does not start Jest, the flag for Node may stand in another one that does. */
function wantsEsm({ root, nodeOptions }: DialectRequest): boolean {
	const scripts: Record<string, string> = Object(readManifest(root).scripts);
	const others = /\bjest\b/.test(scripts.test ?? '')
		? []
		: Object.values(scripts).filter((script) => /jest|tester/.test(script));
	return `${process.env.NODE_OPTIONS} ${process.execArgv} ${nodeOptions} ${others}`.includes('experimental-vm-modules');
}

function matchesPath(path: string, pattern: string): boolean {
	try {
		// On Windows, Jest takes a backslash for a separator unless it escapes a sign.
		const source = isWindows ? pattern.replace(/\\\\|\\(?![$()*+.?[\]^{|}])/g, '/') : pattern;
		const expression = new RegExp(source.replace(/^\.\//, '^'), 'i');
		const isAbsolute = source.toLowerCase().includes(slashed(process.cwd()).toLowerCase());
		return expression.test(displayPath(path)) || (isAbsolute && expression.test(slashed(path)));
	} catch {
		return false;
	}
}
