// `--changed` and `--related`.

import { asOnDisk, realFile, realPath, stat } from '../../../base/fs/files.ts';
import { isInstalled, slashed } from '../../../base/fs/paths.ts';
import type { Options } from '../../options/resolve.ts';
import { UsageError } from '../../shared/usage-error.ts';
import type { TestFile } from '../claims.ts';
import { type Change, Impact } from '../reach/affected.ts';
import { readReaches } from '../reach/import-graph.ts';
import { isConfigFile, isProjectFile, matchOwnOutput, type Reach } from '../reach/reach.ts';
import { readWorkingTree } from './git.ts';

/** Returns those of the files that the changes since `ref` may matter to. */
export function selectChanged(files: TestFile[], ref: string, options: Options): TestFile[] {
	const { changed, visible } = readWorkingTree(ref);
	return selectAffected(files, changed, options, visible);
}

/** A commit hook may name a file that has been removed, and it runs where git need not. */
export function selectRelated(files: TestFile[], sources: string[], options: Options): TestFile[] {
	return selectAffected(files, sources.map(realPath), options, findVisible());
}

function selectAffected(files: TestFile[], changed: string[], options: Options, visible?: Set<string>): TestFile[] {
	const isOwnOutput = matchOwnOutput(options);
	// The variables of such a file reach every test.
	const envFiles = [options.envFile ?? []].flat().map(realPath);
	const paths = changed.filter((path) => !isOwnOutput(path) && !slashed(path).includes('/node_modules/.cache/'));
	if (!paths.length) return [];
	if (paths.some((path) => envFiles.includes(path) || affectsAll(path, options))) return files;

	const reachOf = readReaches(options);
	const reaches = new Map<string, Reach>();
	for (const file of files) reaches.set(file.path, reachOf(file).join(reaches.get(file.path)));
	for (const reach of reaches.values()) {
		// What git ignores is most likely built, and from sources that cannot be told.
		reach.partial ||= [...reach.files].some((path) => visible && !visible.has(path) && stat(path));
	}
	const changes = paths.map((path): Change => {
		const real = realFile(path);
		return { path: real ?? path, kind: real ? 'edited' : 'removed' };
	});
	const affected = new Set(new Impact(reaches).affectedBy(changes));
	const configs = [...new Set(files.flatMap(({ project }) => project.dialect?.config ?? []))];
	const edited = new Set(configs.filter((config) => config.files.some((path) => paths.includes(asOnDisk(path)))));
	return files.filter(
		({ path, project: { dialect } }) => affected.has(path) || (dialect && edited.has(dialect.config)),
	);
}

function findVisible(): Set<string> | undefined {
	try {
		return readWorkingTree('HEAD').visible;
	} catch (error) {
		if (error instanceof UsageError) return undefined;
		throw error;
	}
}

/** Git names a directory for a submodule or a link, and does not say what differs inside. */
function affectsAll(path: string, options: Options): boolean {
	return isProjectFile(path) || isConfigFile(path, options) || isInstalled(path) || stat(path)?.isDirectory() === true;
}
