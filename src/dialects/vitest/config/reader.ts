// Vitest's config and flags, as projects.

import { resolve } from 'node:path';
import { realPath } from '../../../base/fs/files.ts';
import { isInstalled, upwardFrom } from '../../../base/fs/paths.ts';
import { useCacheDirectory } from '../../../loader/cache.ts';
import { askDisk } from '../../../modules/inputs/answers.ts';
import { openToolLog } from '../../../modules/inputs/tool-inputs.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import { findConfig } from '../../shared/config/detect.ts';
import type { DialectConfig, DialectReader, DialectRequest, SetUp } from '../../shared/config/reader.ts';
import { coverageOf } from './coverage.ts';
import { runnerVariables, withVariables } from './env.ts';
import { flags, overridesOf } from './flags.ts';
import { ownVitest } from './own-runner.ts';
import { findInstalled } from './packages.ts';
import { glob, VitestProject } from './project.ts';
import { runOptions } from './run-options.ts';
import { Server } from './server.ts';
import { type Resolved, Workspace } from './workspace.ts';

export const vitestReader: DialectReader = {
	own: ownVitest,
	flags,
	read: (request) => withVariables(runnerVariables(), () => read(request)),
};

async function read(request: DialectRequest): Promise<DialectConfig> {
	useCacheDirectory(request.cache);
	const overrides = overridesOf(request);
	const directory = resolve(request.root, overrides.root ?? '.');
	const workspace = new Workspace(findInstalled(directory), directory, overrides);
	const isFound = !request.configFile || request.configFile === findConfig('vitest', request.root);
	const places = workspace.traits.searchesConfigAbove ? upwardFrom(directory) : [directory];
	const home = places.find((place) => findConfig('vitest', place));
	const configFile = isFound ? home && findConfig('vitest', home) : request.configFile;
	const root = await workspace.readRoot(request.root, configFile && realPath(configFile));
	const listed = await workspace.projectsOf(root);

	// A value of the wrong type shows as it is translated.
	const translate = <Value>({ configFile, root }: Resolved, work: () => Value): Promise<Value> =>
		attemptConfig(configFile ?? root, work);
	const projects: VitestProject[] = [];
	const server: Server = new Server(
		root.test,
		() => {
			// A project that is handed over might start a browser.
			const names = projects.flatMap(({ name, handover }) => (name === undefined || handover ? [] : name));
			const options = { ...overrides, root: root.root, config: root.configFile, project: names };
			return { directory: workspace.installed.directory, options };
		},
		() => {
			// Vite bundles the config natively, where nothing is recorded.
			const sources = [...workspace.modules.files].map((path) => [path, askDisk('content', path, new Map())]);
			const name = JSON.stringify([root.root, root.variables, overrides.mode, server.measuring, sources]);
			const isUncached = [top, ...projects].some((project) => project.isUncached);
			return openToolLog({ cache: request.cache, name, isUncached }, { ...process.env, ...runnerVariables() });
		},
	);
	const top: VitestProject = await translate(root, () => new VitestProject(root, workspace, server));
	for (const each of listed) {
		projects.push(each === root ? top : await translate(each, () => new VitestProject(each, workspace, server, top)));
	}
	const setUpRoot = top.setUp;
	top.setUp = undefined;
	const setUp: SetUp = async (lanes) => {
		const close =
			server.measuring || [top, ...projects].some(({ hasQuestions }) => hasQuestions) ? await server.open() : undefined;
		try {
			const tearDown = await setUpRoot?.(lanes);
			return () => (async () => tearDown?.())().finally(close);
		} catch (error) {
			// The set-up's own error is the one to report.
			await close?.().catch(() => {});
			throw error;
		}
	};
	const preloads = projects.flatMap((project) => project.preloads);
	const covering = await translate(root, () => coverageOf(root, workspace.installed.directory, server, preloads));
	let triggers: string[] | undefined;
	return {
		projects,
		...covering,
		options: {
			...(await translate(root, () => runOptions(root, request.flags, workspace.traits))),
			...covering.options,
		},
		setUp,
		async observe() {
			server.recheck();
			return async () => [];
		},
		get files(): string[] {
			triggers ??= glob(root.test.forceRerunTriggers ?? [], ['**/node_modules/**'], root.root);
			const setUps = [top, ...projects].flatMap(({ globalSetup }) => globalSetup.loaded);
			return [...workspace.modules.files, ...setUps, ...workspace.envFiles, ...triggers].filter(
				(path) => !isInstalled(path),
			);
		},
	};
}
