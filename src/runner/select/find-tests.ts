// Which files a run has.
import { realPath, stat } from '../../base/fs/files.ts';
import { isInside } from '../../base/fs/paths.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { nearMiss } from '../../base/near-miss.ts';
import { titleOf } from '../../dialects/shared/config/detect.ts';
import type { ProjectDirectory } from '../options/project.ts';
import { isWanted } from '../options/projects.ts';
import type { Options } from '../options/resolve.ts';
import { UsageError } from '../shared/usage-error.ts';
import { Claims, habits, nearest, type TestFile } from './claims.ts';
import { isNameFilter, splitLine } from './discovery.ts';

/** Returns each file once for each project that runs it, in the same order on every machine. */
export async function findTests(options: Options): Promise<TestFile[]> {
	const { directories, paths, project: wanted } = options;
	const ownerOf = (path: string): ProjectDirectory | undefined =>
		directories.length === 1 && !options.outside
			? directories[0]
			: nearest(directories, path, ({ plain }) => plain.root);
	const claims = directories.map((each) => new Claims(each, (path) => ownerOf(path) === each));
	const outside = options.outside && new Claims(options.outside, (path) => !ownerOf(path));

	for (const argument of paths) {
		const { path } = splitLine(argument);
		const place = stat(path) && realPath(path);
		const touches = (root: string): boolean => !place || isInside(place, root) || isInside(root, place);
		const near = outside ? claims.filter(({ root }) => touches(root)) : claims;
		for (const each of near.length || !outside ? near : [outside]) await each.take(argument);
	}
	if (!paths.length) for (const each of claims) await each.takeAll();

	const files = [...claims, ...(outside ? [outside] : [])].flatMap((each) => each.files);
	const unmatched = paths.find((argument) => isNameFilter(argument) && !claims.some((each) => each.knows(argument)));
	if (unmatched !== undefined && !options.passWithNoTests) throw noSuchPath(unmatched, claims);
	checkNames(wanted, directories);
	// The runner itself knows the projects of a config that was left to it.
	const chosen = files.filter(({ project }) => project.dialect?.config.isUnread || isWanted(project.name, wanted));
	if (!chosen.length && !options.passWithNoTests) throw noTests(options);

	chosen.sort((one, other) => (one.file === other.file ? 0 : one.file < other.file ? -1 : 1));
	for (const [index, file] of chosen.entries()) {
		if (chosen[index - 1]?.path === file.path || chosen[index + 1]?.path === file.path) file.label = file.project.name;
	}
	return chosen;
}

function checkNames(wanted: readonly string[], directories: readonly ProjectDirectory[]): void {
	const names = [
		...new Set(directories.flatMap(({ plain, opened }) => [plain, ...opened].flatMap((p) => p.name ?? []))),
	];
	const unknown = wanted.find(
		(pattern) => !pattern.startsWith('!') && !names.some((name) => isWanted(name, [pattern])),
	);
	if (unknown === undefined || directories.some(({ opened }) => opened.some((p) => p.dialect?.config.isUnread))) return;
	const known = names.length ? `There are ${names.join(', ')}.` : 'The config lists no projects.';
	throw new UsageError(`--project: no project is named '${unknown}'. ${known}`);
}

function noSuchPath(argument: string, claims: readonly Claims[]): UsageError {
	const files = claims.flatMap((each) => each.suggestions());
	const near = nearMiss(argument, files);
	const hint = Object.hasOwn(habits, argument) ? habits[argument] : near && `Did you mean ${near}?`;
	return new UsageError(
		`There is no file or directory ${argument}, and no test's path holds that.${hint ? ` ${hint}` : ''}`,
	);
}

function noTests({ paths, exclude, directories, project }: Options): UsageError {
	const within = project.length ? ` for --project ${project.join(', ')}` : '';
	const place = `${paths.join(', ') || 'the working directory'}${exclude.length ? ` outside ${exclude.join(', ')}` : ''}`;
	const dialect = directories.flatMap(({ opened }) => opened)[0]?.dialect;
	const source = dialect?.configFile ? displayPath(dialect.configFile) : 'its default config';
	const remedy = dialect
		? `${titleOf(dialect.runner)} would find none there with ${source}.`
		: 'Their names must be like *.test.ts or *.spec.js.';
	return new UsageError(`No test files in ${place}${within}. ${remedy}`);
}
