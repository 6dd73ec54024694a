// `--changed`.
import { sep } from 'node:path';
import { realFile, stat } from '../../../base/fs/files.ts';
import { isInstalled } from '../../../base/fs/paths.ts';
import type { Options } from '../../options/resolve.ts';
import type { TestFile } from '../claims.ts';
import { type Change, Impact } from '../reach/affected.ts';
import { readReaches } from '../reach/import-graph.ts';
import { isConfigFile, isProjectFile, matchOwnOutput, type Reach } from '../reach/reach.ts';
import { readWorkingTree } from './git.ts';

/** Returns those of the files that the changes since `ref` may matter to. */
export function selectChanged(files: TestFile[], ref: string, options: Options): TestFile[] {
	const tree = readWorkingTree(ref);
	const isOwnOutput = matchOwnOutput(options);
	const paths = tree.changed.filter(
		(path) => !isOwnOutput(path) && !path.includes(`${sep}node_modules${sep}.cache${sep}`),
	);
	if (!paths.length) return [];
	if (paths.some((path) => affectsAll(path, options))) return files;

	const reachOf = readReaches(options);
	const reaches = new Map<string, Reach>();
	for (const file of files) reaches.set(file.path, reachOf(file).join(reaches.get(file.path)));
	for (const reach of reaches.values()) {
		// What git ignores is most likely built, and from sources that cannot be told.
		reach.partial ||= [...reach.files].some((path) => !tree.visible.has(path) && stat(path));
	}
	const changes = paths.map((path): Change => {
		const real = realFile(path);
		return { path: real ?? path, kind: real ? 'edited' : 'removed' };
	});
	const affected = new Set(new Impact(reaches).affectedBy(changes));
	const configs = [...new Set(files.flatMap(({ project }) => project.dialect?.config ?? []))];
	const edited = new Set(configs.filter((config) => config.files.some((path) => paths.includes(path))));
	return files.filter(
		({ path, project: { dialect } }) => affected.has(path) || (dialect && edited.has(dialect.config)),
	);
}

/** Git names a directory for a submodule or a link, and does not say what differs inside. */
function affectsAll(path: string, options: Options): boolean {
	return isProjectFile(path) || isConfigFile(path, options) || isInstalled(path) || stat(path)?.isDirectory() === true;
}
