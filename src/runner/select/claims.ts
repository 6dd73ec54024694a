// Which files a run has, and under which project and dialect each of them runs.
import { realPath, stat } from '../../base/fs/files.ts';
import { isInside } from '../../base/fs/paths.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { nearMiss } from '../../base/near-miss.ts';
import { titleOf } from '../../dialects/shared/config/detect.ts';
import type { DialectName } from '../../dialects/shared/config/reader.ts';
import type { Project, ProjectDirectory } from '../options/project.ts';
import { isWanted } from '../options/projects.ts';
import { loadReader } from '../options/readers.ts';
import type { Options } from '../options/resolve.ts';
import { UsageError } from '../shared/usage-error.ts';
import { type FoundFile, hasTestName, isNameFilter, nameOf, Search, scriptsAt, splitLine } from './discovery.ts';
import { SourceFacts } from './source-facts.ts';

export interface TestFile extends FoundFile {
	project: Project;
	/** The project's name, if another project has the file too. */
	label?: string;
	/** As they were when it was found. */
	facts: SourceFacts;
}

/** Only then does a run not depend on another runner's config. */
export function namesOnlyPlainTests(paths: readonly string[]): boolean {
	const arePlain = (scripts: string[]): boolean =>
		scripts.length > 0 && scripts.every((path) => new SourceFacts(path).isPlain);
	return paths.length > 0 && paths.every((argument) => arePlain(scriptsAt(argument)));
}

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
	const chosen = wanted.length ? files.filter(({ project }) => isWanted(project.name, wanted)) : files;
	const refusal = chosen.find(({ project }) => project.dialect?.refusal)?.project.dialect?.refusal;
	if (refusal) throw new UsageError(refusal);
	if (!chosen.length && !options.passWithNoTests) throw noTests(options);

	chosen.sort((one, other) => (one.file === other.file ? 0 : one.file < other.file ? -1 : 1));
	for (const [index, file] of chosen.entries()) {
		if (chosen[index - 1]?.path === file.path || chosen[index + 1]?.path === file.path) file.label = file.project.name;
	}
	return chosen;
}

/** The files of one directory. */
class Claims {
	readonly root: string;
	readonly #directory: ProjectDirectory;
	readonly #search: Search;
	readonly #facts = new Map<string, SourceFacts>();
	readonly #owns: (path: string) => boolean;
	readonly #taken = new Map<string, TestFile[]>();
	readonly #claims = new Map<DialectName, Map<string, Project[]>>();
	readonly #matchedNames = new Set<string>();

	constructor(directory: ProjectDirectory, owns: (path: string) => boolean) {
		this.root = directory.plain.root;
		this.#directory = directory;
		this.#search = new Search(directory.plain.options.exclude);
		this.#owns = owns;
	}

	get files(): TestFile[] {
		return [...this.#taken.values()].flat();
	}

	knows(name: string): boolean {
		return this.#matchedNames.has(name);
	}

	/** Returns the files with our own names for tests. */
	suggestions(): string[] {
		return this.#search.find(this.root).filter(this.#owns).map(nameOf);
	}

	async takeAll(): Promise<void> {
		const { paths } = this.#directory.plain.options;
		for (const argument of paths) await this.take(argument);
		if (!paths.length) this.#add(await this.#assign(this.root, false));
	}

	async take(argument: string): Promise<void> {
		const { path, line } = splitLine(argument);
		if (!isNameFilter(argument)) return this.#add(await this.#assign(argument, true), line);
		// Other runners take such a word for a part of a file's name, and we for a slip.
		const all = await this.#assign(this.root, false);
		const runner = [...all.values()].flat().find(({ dialect }) => dialect)?.dialect?.runner;
		if (!runner) return;
		const matches = (await loadReader(runner)).matchesName ?? holdsName;
		const named = new Map([...all].filter(([each, projects]) => projects.length && matches(nameOf(each), path)));
		if (named.size) this.#matchedNames.add(argument);
		this.#add(named, line);
	}

	#add(assigned: Map<string, Project[]>, line?: number): void {
		for (const [path, projects] of assigned) {
			const earlier = this.#taken.get(path)?.[0];
			const lines = line && (!earlier || earlier.lines) ? [...new Set([...(earlier?.lines ?? []), line])] : undefined;
			const [file, facts] = [nameOf(path), this.#factsOf(path)];
			const files = projects.map((project) => ({ path, file, lines, project, facts }));
			if (files.length) this.#taken.set(path, files);
		}
	}

	/** Returns the projects of each file that the argument selects. */
	async #assign(argument: string, isNamed: boolean): Promise<Map<string, Project[]>> {
		const { plain, choice } = this.#directory;
		const found = this.#search.find(argument).filter(this.#owns);
		if (plain.options.dialect === 'none') return new Map(found.map((path) => [path, [plain]]));
		const isFile = stat(splitLine(argument).path)?.isFile() === true;
		const needsConfig = choice && !(isNamed && namesOnlyPlainTests([argument]));
		const claimed = needsConfig ? await this.#claimedAt(argument, choice.name, isNamed) : new Map<string, never>();

		const projectsOf = async (path: string): Promise<Project[]> => {
			const facts = this.#factsOf(path);
			const dialect = facts.dialect ?? choice?.name;
			// What has no test's name and imports our library is a helper.
			if (!dialect || facts.isPlain) return ours.has(path) || facts.declaresTests ? [plain] : [];
			const own = dialect === choice?.name ? claimed.get(path) : undefined;
			const projects = own ?? (facts.dialect && (await this.#claimsOf(dialect)).get(path));
			if (projects) return projects;
			if (!isFile && !claimed.has(path) && (claimed.size || (!isNamed && facts.dialect))) return [];
			const isDialects = facts.dialect || plain.options.dialect || (facts.usesGlobals && !plain.options.import.length);
			return [isDialects ? await this.#nearest(dialect, path) : plain];
		};
		const ours = new Set(found);
		const assigned = new Map<string, Project[]>();
		for (const path of new Set([...found, ...claimed.keys()])) assigned.set(path, await projectsOf(path));
		return assigned;
	}

	/** Returns what the chosen dialect's config claims of all that the argument covers. */
	async #claimedAt(argument: string, dialect: DialectName, isNamed: boolean): Promise<Map<string, Project[]>> {
		const { plain, choice } = this.#directory;
		const isFile = stat(splitLine(argument).path)?.isFile();
		const places = isNamed ? this.#search.placesOf(argument) : undefined;
		const covers = (path: string): boolean => !places || places.some((place) => isInside(path, place));
		const needsNoRunner = (path: string): boolean =>
			this.#factsOf(path).isPlain || (hasTestName(path) && this.#factsOf(path).isScript);
		const all = await this.#claimsOf(dialect);
		const claimed = new Map([...all].filter(([path]) => covers(path) && (!isNamed || this.#owns(path))));
		const { projects } = await this.#directory.read(dialect);
		for (const project of isNamed ? projects : []) {
			const more = (project.dialect?.filesAt?.(argument) ?? []).map(realPath).filter((path) => !claimed.has(path));
			// What lies beside plain tests and declares nothing is their helper.
			const areHelpers = more.some(needsNoRunner) && !more.some((path) => this.#factsOf(path).usesGlobals);
			if (plain.options.dialect || !areHelpers) for (const path of more) claimed.set(path, [project]);
		}
		if (!isFile) for (const path of claimed.keys()) if (this.#search.excludes(path)) claimed.delete(path);
		// A runner that is merely installed does not take over a suite of plain scripts.
		const isMeant = plain.options.dialect || choice?.configFile || projects.some((each) => each.dialect?.configFile);
		return !isMeant && [...claimed.keys()].every(needsNoRunner) ? new Map() : claimed;
	}

	async #claimsOf(dialect: DialectName): Promise<Map<string, Project[]>> {
		let claims = this.#claims.get(dialect);
		if (claims) return claims;
		claims = new Map();
		for (const project of (await this.#directory.read(dialect)).projects) {
			for (const path of new Set(project.dialect?.findFiles().map(realPath))) {
				if (this.#owns(path) || !isInside(path, this.root)) claims.set(path, [...(claims.get(path) ?? []), project]);
			}
		}
		this.#claims.set(dialect, claims);
		return claims;
	}

	async #nearest(dialect: DialectName, path: string): Promise<Project> {
		const { projects } = await this.#directory.read(dialect);
		return nearest(projects, path, ({ root }) => root) ?? projects[0] ?? this.#directory.plain;
	}

	#factsOf(path: string): SourceFacts {
		const facts = this.#facts.get(path) ?? new SourceFacts(path);
		this.#facts.set(path, facts);
		return facts;
	}
}

function holdsName(file: string, name: string): boolean {
	return file.toLowerCase().includes(name.replaceAll('\\', '/').replace(/^\.\//, '').toLowerCase());
}

/** Returns the item with the deepest directory that holds the path. */
function nearest<Item>(items: readonly Item[], path: string, rootOf: (item: Item) => string): Item | undefined {
	const holding = items.filter((item) => isInside(path, rootOf(item)));
	return holding.sort((one, other) => rootOf(other).length - rootOf(one).length)[0];
}

function checkNames(wanted: readonly string[], directories: readonly ProjectDirectory[]): void {
	const names = [
		...new Set(directories.flatMap(({ plain, opened }) => [plain, ...opened].flatMap((p) => p.name ?? []))),
	];
	const unknown = wanted.find(
		(pattern) => !pattern.startsWith('!') && !names.some((name) => isWanted(name, [pattern])),
	);
	if (unknown === undefined) return;
	const known = names.length ? `There are ${names.join(', ')}.` : 'The config lists no projects.';
	throw new UsageError(`--project: no project is named '${unknown}'. ${known}`);
}

const habits: Record<string, string> = {
	run: 'Leave the word out: tester runs the tests once by default.',
	watch: 'Did you mean --watch?',
	list: 'Did you mean --list?',
};

function noSuchPath(argument: string, claims: readonly Claims[]): UsageError {
	const files = claims.flatMap((each) => each.suggestions());
	const holding = files.filter((file) => holdsName(file, argument));
	const near = nearMiss(argument, files);
	let hint = Object.hasOwn(habits, argument) ? habits[argument] : near && `Did you mean ${near}?`;
	if (holding.length === 1) hint ??= `Did you mean ${holding[0]}?`;
	if (holding.length) hint ??= `To run the ${holding.length} files with that in their path, write -t ${argument}.`;
	return new UsageError(`There is no file or directory ${argument}.${hint ? ` ${hint}` : ''}`);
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
