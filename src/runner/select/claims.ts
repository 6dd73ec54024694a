// Under which project and dialect each file of a directory runs.

import { realPath, stat } from '../../base/fs/files.ts';
import { isInside } from '../../base/fs/paths.ts';
import type { DialectName } from '../../dialects/shared/config/reader.ts';
import type { Project, ProjectDirectory } from '../options/project.ts';
import { joinStarts } from '../options/start.ts';
import { type FoundFile, hasTestName, isNameFilter, nameOf, Search, scriptsAt, splitLine } from './discovery.ts';
import { SourceFacts } from './source-facts.ts';

/** Other runners' commands, which would otherwise select a few files by chance. */
export const habits: Record<string, string> = {
	run: 'Leave the word out: tester runs the tests once by default.',
	watch: 'Did you mean --watch?',
	list: 'Did you mean --list?',
};

/** The projects of each file. */
type Claimed = Map<string, Project[]>;

export interface TestFile extends FoundFile {
	project: Project;
	/** The project's name, if another project has the file too. */
	label?: string;
	/** As they were when it was found. */
	facts: SourceFacts;
}

/** Only then does a run depend neither on another runner's config nor on the `test` script. */
export function namesOnlyPlainTests(paths: readonly string[], { script }: ProjectDirectory): boolean {
	const kind = script.some(({ runner }) => runner === 'node') ? 'isOurs' : 'isPlain';
	const arePlain = (scripts: string[]): boolean =>
		scripts.length > 0 && scripts.every((path) => new SourceFacts(path)[kind]);
	return paths.length > 0 && paths.every((argument) => arePlain(scriptsAt(argument)));
}

export class Claims {
	readonly root: string;
	readonly #directory: ProjectDirectory;
	readonly #search: Search;
	/** An `--exclude` that the dialect has too is its own to apply. */
	readonly #dialectSearch: Search;
	readonly #facts = new Map<string, SourceFacts>();
	readonly #owns: (path: string) => boolean;
	readonly #taken = new Map<string, TestFile[]>();
	readonly #claims = new Map<DialectName | 'node', Claimed>();
	readonly #matchedNames = new Set<string>();

	constructor(directory: ProjectDirectory, owns: (path: string) => boolean) {
		this.root = directory.plain.root;
		this.#directory = directory;
		this.#search = new Search(directory.plain.options.exclude);
		const { exclude } = directory.dialectOptions;
		this.#dialectSearch = exclude === directory.plain.options.exclude ? this.#search : new Search(exclude);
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
		return this.#found(this.root).map(nameOf);
	}

	async takeAll(): Promise<void> {
		const { paths } = this.#directory.plain.options;
		for (const argument of paths) await (isNameFilter(argument) ? this.take(argument) : this.#takePlace(argument));
		if (paths.length) return;
		const assigned = await this.#assign(this.#found(this.root), await this.#claimed(), 'none');
		// The words of the script choose among the config's files.
		const isWanted = (path: string, project: Project): boolean => {
			const { line, reader } = project.dialect?.call ?? {};
			return (
				!line?.names.length || Boolean(reader?.namesKey) || line.names.some((name) => matches(path, name, project))
			);
		};
		this.#add(narrow(assigned, isWanted));
	}

	/** A word that is no path is a part of a file's name. To Vitest and Jest, one that is a path is both. */
	async take(argument: string): Promise<void> {
		const { line } = splitLine(argument);
		const isPlace = !isNameFilter(argument);
		const hasWords = this.#directory.runners.length > 0 && !line && !namesOnlyPlainTests([argument], this.#directory);
		const claimed: Claimed = hasWords ? await this.#claimed() : new Map();
		const named = narrow(claimed, (path, project) => {
			const takesWords = project.dialect && !(isPlace && project.dialect.call.reader.namesKey);
			return Boolean(takesWords) && matches(path, argument, project);
		});
		const isForAll = !isPlace && !Object.hasOwn(habits, argument);
		const found = isForAll ? this.#found(this.root).filter((path) => holdsName(nameOf(path), argument)) : [];
		const assigned = await this.#assign(found, named, 'word');
		if ([...assigned.values()].flat().length) this.#matchedNames.add(argument);
		this.#add(assigned);
		// A pattern for Jest may look like a glob that matches nothing.
		if (isPlace && (!named.size || this.#search.placesOf(argument).length)) await this.#takePlace(argument);
	}

	async #takePlace(argument: string): Promise<void> {
		const { path, line } = splitLine(argument);
		const isFile = stat(path)?.isFile() === true;
		const claimed = await this.#claimed(argument, isFile);
		this.#add(await this.#assign(this.#found(argument), claimed, isFile ? 'file' : 'place'), line);
	}

	#found(argument: string): string[] {
		return this.#search.find(argument).filter(this.#owns);
	}

	#add(assigned: Claimed, line?: number): void {
		for (const [path, projects] of assigned) {
			const earlier = this.#taken.get(path)?.[0];
			const lines = line && (!earlier || earlier.lines) ? [...new Set([...(earlier?.lines ?? []), line])] : undefined;
			const [file, facts] = [nameOf(path), this.#factsOf(path)];
			const files = projects.map((project) => ({ path, file, lines, project, facts }));
			if (files.length) this.#taken.set(path, files);
		}
	}

	/** `found` has the files with our names for tests, and `named` says what the user has named to get them. */
	async #assign(found: string[], claimed: Claimed, named: 'none' | 'word' | 'place' | 'file'): Promise<Claimed> {
		const { plain, choice } = this.#directory;
		if (plain.options.dialect === 'none') return new Map(found.map((path) => [path, [plain]]));
		const hasDialect = [...(named === 'word' && found.length ? await this.#claimed() : claimed).values()]
			.flat()
			.some(({ dialect }) => dialect);
		const ours = new Set(found);
		const projectsOf = async (path: string): Promise<Project[]> => {
			const facts = this.#factsOf(path);
			const all = claimed.get(path) ?? [];
			const ofNode = facts.isOurs ? [] : all.filter(({ dialect }) => !dialect);
			// What has no test's name and imports our library is a helper.
			const isTest = (): boolean => ours.has(path) || (facts.declaresTests && !this.#search.excludes(path));
			if (facts.isPlain) return ofNode.length ? ofNode : isTest() ? [plain] : [];
			const said = facts.dialect;
			const own = all.filter(({ dialect }) => dialect && (!said || dialect.runner === said));
			const projects = own.length ? own : said ? (await this.#claimsOf(said)).get(path) : ofNode[0] && ofNode;
			if (projects) return projects;
			const dialect = said ?? choice?.name;
			if (!dialect) return [plain];
			if (named !== 'file' && !all.length && (hasDialect || (named === 'none' && said))) return [];
			const isDialects = said || plain.options.dialect || (facts.usesGlobals && !plain.options.import.length);
			return [isDialects ? await this.#nearest(dialect, path) : plain];
		};
		const assigned: Claimed = new Map();
		for (const path of new Set([...found, ...claimed.keys()])) assigned.set(path, await projectsOf(path));
		return assigned;
	}

	/** Returns what the configs and the script claim, of all that the argument covers. */
	async #claimed(argument?: string, isFile = false): Promise<Claimed> {
		const directory = this.#directory;
		const { plain, choice, script, runners } = directory;
		const claimed: Claimed = new Map();
		if (!runners.length && !script.length) return claimed;
		if (argument !== undefined && namesOnlyPlainTests([argument], directory)) return claimed;
		const places = argument === undefined ? undefined : this.#search.placesOf(argument);
		const covers = (path: string): boolean =>
			!places || (this.#owns(path) && places.some((each) => isInside(path, each)));
		const needsNoRunner = (path: string): boolean =>
			this.#factsOf(path).isPlain || (hasTestName(path) && this.#factsOf(path).isScript);
		for (const runner of [...runners, 'node' as const]) {
			for (const [path, projects] of await this.#claimsOf(runner)) if (covers(path)) add(claimed, path, projects);
		}
		for (const project of directory.opened) {
			const paths = argument === undefined ? [] : (project.dialect?.filesAt?.(argument) ?? []);
			const more = paths.map(realPath).filter((path) => !claimed.has(path) && this.#owns(path));
			// What lies beside plain tests and declares nothing is their helper.
			const areHelpers = more.some(needsNoRunner) && !more.some((path) => this.#factsOf(path).usesGlobals);
			if (plain.options.dialect || !areHelpers) for (const path of more) claimed.set(path, [project]);
		}
		const kept = narrow(
			claimed,
			(path, { dialect }) => isFile || !(dialect ? this.#dialectSearch : this.#search).excludes(path),
		);
		// A runner that is merely installed does not take over a suite of plain scripts.
		const isConfigured = choice?.configFile || directory.opened.some(({ dialect }) => dialect?.configFile);
		return plain.options.dialect || script.length || isConfigured || ![...kept.keys()].every(needsNoRunner)
			? kept
			: new Map();
	}

	async #claimsOf(runner: DialectName | 'node'): Promise<Claimed> {
		const known = this.#claims.get(runner);
		if (known) return known;
		const { plain } = this.#directory;
		const finders: [Project, string[]][] =
			runner === 'node'
				? this.#directory.nodeTests.map((script) => [
						{ ...plain, start: joinStarts(plain.start, script) },
						script.findFiles(),
					])
				: (await this.#projectsOf(runner)).map((project) => [project, project.dialect?.findFiles() ?? []]);
		const claims: Claimed = new Map();
		for (const [project, paths] of finders) {
			for (const path of new Set(paths.map(realPath))) {
				if (this.#owns(path) || !isInside(path, this.root)) add(claims, path, [project]);
			}
		}
		this.#claims.set(runner, claims);
		return claims;
	}

	async #projectsOf(runner: DialectName): Promise<Project[]> {
		return (await this.#directory.read(runner)).flatMap(({ projects }) => projects);
	}

	async #nearest(runner: DialectName, path: string): Promise<Project> {
		const projects = await this.#projectsOf(runner);
		return nearest(projects, path, ({ root }) => root) ?? projects[0] ?? this.#directory.plain;
	}

	#factsOf(path: string): SourceFacts {
		const facts = this.#facts.get(path) ?? new SourceFacts(path);
		this.#facts.set(path, facts);
		return facts;
	}
}

function add(claimed: Claimed, path: string, projects: Project[]): void {
	claimed.set(path, [...(claimed.get(path) ?? []), ...projects]);
}

function narrow(claimed: Claimed, keeps: (path: string, project: Project) => boolean): Claimed {
	const entries = [...claimed].map(([path, all]) => [path, all.filter((project) => keeps(path, project))] as const);
	return new Map(entries.filter(([, projects]) => projects.length));
}

function matches(path: string, word: string, { dialect }: Project): boolean {
	return (dialect?.call.reader.matchesName ?? holdsName)(nameOf(path), word);
}

function holdsName(file: string, name: string): boolean {
	return file.toLowerCase().includes(name.replaceAll('\\', '/').replace(/^\.\//, '').toLowerCase());
}

/** Returns the item with the deepest directory that holds the path. */
export function nearest<Item>(items: readonly Item[], path: string, rootOf: (item: Item) => string): Item | undefined {
	const holding = items.filter((item) => isInside(path, rootOf(item)));
	return holding.sort((one, other) => rootOf(other).length - rootOf(one).length)[0];
}
