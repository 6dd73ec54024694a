// One of Jest's projects, as the runner sees it.
import { join, resolve } from 'node:path';
import type { DialectJob, DialectLaunch, DialectProject } from '../../shared/config/reader.ts';
import type { JestConfig, JestSettings } from '../settings.ts';
import { findEnvironment, optionsIn, readDocblock } from './environment.ts';
import type { Installation } from './installation.ts';
import type { RunnerConfig } from './normalize.ts';
import { type Survey, survey } from './survey.ts';

export interface Plan extends Pick<JestSettings, 'transforms' | 'esm'> {
	name?: string;
	configFile?: string;
	jest: Installation;
	config: JestConfig;
	runner: RunnerConfig;
	survey: Survey;
	/** Of the tests that the config finds, the command line may want only some. */
	isWanted(path: string): boolean;
}

export function createProject(plan: Plan): DialectProject {
	const { name, configFile, jest, config, runner } = plan;
	let isFresh = true;
	return {
		name,
		root: config.rootDir,
		configFile,
		findFiles(): string[] {
			if (!isFresh) plan.survey = survey(config, runner, jest);
			isFresh = false;
			return plan.survey.tests.filter(plan.isWanted);
		},
		launch: (job) => launch(plan, job),
		preloads: [...config.setupFiles, ...config.setupFilesAfterEnv, ...config.snapshotSerializers],
		redirect: (specifier) => redirect(plan, specifier),
		opaque: config.resolver !== undefined,
	};
}

function launch({ jest, config, survey: found, transforms, esm }: Plan, { source }: DialectJob): DialectLaunch {
	const docblock = readDocblock(source);
	const { name, path } = findEnvironment(docblock['jest-environment'] || config.testEnvironment, config);
	const options = { ...config.testEnvironmentOptions, ...optionsIn(docblock) };
	const { version, libraries } = jest;
	const { manualMocks, manifests } = found;
	const environment = { options, path, docblock: path ? docblock : undefined };
	return {
		dialect: { name: 'jest', version, libraries, config, transforms, esm, manualMocks, manifests, environment },
		environment: name === 'node' ? undefined : { name, options, flavor: 'jest' },
		env: process.env.NODE_ENV === undefined ? { NODE_ENV: 'test' } : undefined,
	};
}

function redirect({ config, survey: found }: Plan, specifier: string): string[] | undefined {
	const mock = Object.hasOwn(found.manualMocks, specifier) ? [found.manualMocks[specifier] as string] : [];
	for (const [pattern, targets] of config.moduleNameMapper) {
		const groups = new RegExp(pattern).exec(specifier);
		const fill = (target: string): string => target.replace(/\$(\d+)/g, (_, index) => groups?.[Number(index)] ?? '');
		if (groups) return [...[targets].flat().map(fill), ...mock];
	}
	if (specifier.startsWith('.')) return undefined;
	const own = config.moduleDirectories.filter((name) => name !== 'node_modules');
	const places = [...config.modulePaths, ...own.map((name) => resolve(config.rootDir, name))];
	const others = [...places.map((place) => join(place, specifier)), ...mock];
	return others.length ? [specifier, ...others] : undefined;
}
