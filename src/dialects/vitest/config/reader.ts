// Vitest's config and flags, as projects.
import { resolve } from 'node:path';
import { realPath } from '../../../base/fs/files.ts';
import { isInstalled, upwardFrom } from '../../../base/fs/paths.ts';
import { useCacheDirectory } from '../../../loader/cache.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import { findConfig } from '../../shared/config/detect.ts';
import type { DialectConfig, DialectReader, DialectRequest } from '../../shared/config/reader.ts';
import { runnerVariables, withVariables } from './env.ts';
import { flags, overridesOf } from './flags.ts';
import { ownVitest } from './own-runner.ts';
import { findInstalled } from './packages.ts';
import { glob, VitestProject } from './project.ts';
import { whyRefused } from './refusals.ts';
import { runOptions, thresholdsOf } from './run-options.ts';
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
	const translate = <Value>({ origin, root }: Resolved, work: () => Value): Promise<Value> =>
		attemptConfig(origin?.configFile ?? root, work);
	const top = await translate(root, () => new VitestProject(root, workspace));
	const projects: VitestProject[] = [];
	for (const each of listed) {
		const project = each === root ? top : await translate(each, () => new VitestProject(each, workspace, top));
		project.refusal = whyRefused(each, listed.length > 1);
		projects.push(project);
	}
	let triggers: string[] | undefined;
	return {
		projects,
		options: await translate(root, () =>
			runOptions(
				root,
				request.flags,
				projects.flatMap(({ preloads }) => preloads),
			),
		),
		thresholds: thresholdsOf(root),
		setUp: root.test.globalSetup ? () => top.globalSetup.run() : undefined,
		get files(): string[] {
			triggers ??= glob(root.test.forceRerunTriggers ?? [], ['**/node_modules/**'], root.root);
			const setUps = [top, ...projects].flatMap(({ globalSetup }) => globalSetup.loaded);
			return [...workspace.modules.files, ...setUps, ...workspace.envFiles, ...triggers].filter(
				(path) => !isInstalled(path),
			);
		},
	};
}
