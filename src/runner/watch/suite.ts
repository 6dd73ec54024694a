// The test files under watch, with what each loaded and how it fared when it last ran.
import { isModule } from '../../annotations/data/data-provider.ts';
import type { TestResult } from '../../protocol/results.ts';
import type { Options } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import { type FinishedJob, hasFailed } from '../run/run-job.ts';
import { readReaches } from '../select/reach/import-graph.ts';
import { companionsOf, Reach } from '../select/reach/reach.ts';
import { type Selection, selectFiles } from '../select/selection.ts';

export class Suite {
	/** Files that are to run. They stay so until a round with them has run to its end. */
	readonly owed = new Set<string>();
	readonly failing = new Set<string>();
	/** The last search for test files failed. */
	isLost = false;
	readonly #options: Options;
	readonly #reaches = new Map<string, Reach>();
	/** The files that have had a job finish in this round. */
	readonly #recorded = new Set<string>();
	#selection: Selection = { files: [] };

	constructor(options: Options) {
		this.#options = options;
	}

	get paths(): string[] {
		return [...new Set(this.#selection.files.map(({ path }) => path))];
	}

	/** Looks for test files anew, and returns the paths of those that have come or gone. */
	async discover(): Promise<{ added: string[]; removed: string[] }> {
		const before = new Set(this.paths);
		const wasLost = this.isLost;
		this.isLost = true;
		// These two choose only the first round.
		this.#selection = await selectFiles({ ...this.#options, failed: false, changed: undefined });
		this.isLost = false;
		// What changed while there was no suite has not been kept track of.
		const added = this.paths.filter((path) => !before.delete(path) || wasLost);
		for (const path of before) for (const each of [this.owed, this.failing, this.#reaches]) each.delete(path);
		return { added, removed: [...before] };
	}

	owe(paths: Iterable<string>): void {
		for (const path of paths) this.owed.add(path);
	}

	beginRound(): Selection {
		this.#recorded.clear();
		const { files } = this.#selection;
		// Files that share one job may depend on each other.
		const joint = files.filter(({ project }) => project.dialect?.sharing === 'one-job').map(({ path }) => path);
		if (joint.some((path) => this.owed.has(path))) this.owe(joint);
		return { ...this.#selection, files: files.filter(({ path }) => this.owed.has(path)) };
	}

	/** A file's imports and its dialect may have changed, so it is read anew. */
	isStale(changed: readonly string[]): boolean {
		return this.isLost || this.#selection.files.some(({ path }) => changed.includes(path));
	}

	/** Adds a job to its file's record, which the file's first job in a round starts anew. */
	record({ path, annotations, decided, project }: Job, { result, execution }: FinishedJob): Reach {
		if (!this.#recorded.has(path)) {
			this.#recorded.add(path);
			this.#reaches.delete(path);
			this.failing.delete(path);
		}
		const reach = this.#reaches.get(path) ?? new Reach(project.dialect !== undefined);
		this.#reaches.set(path, reach);
		const loaded = execution?.dependencies;
		for (const file of [path, ...companionsOf(path, annotations), ...(loaded ?? [])]) reach.add(file);
		// Only the planner has loaded such a provider, and it does not tell what that imports.
		const hasUnseenProvider = annotations.dataProviders?.some(
			(provider) => isModule(provider.path) && !loaded?.includes(provider.path),
		);
		reach.partial ||= hasUnseenProvider || (!decided && (!loaded || result.tests.some(failedToLoad)));
		if (result.tests.some(hasFailed)) this.failing.add(path);
		return reach;
	}

	/** Returns what each file depends on. For one that has not run yet, its source has to tell. */
	reaches(): ReadonlyMap<string, Reach> {
		let reachOf: ReturnType<typeof readReaches> | undefined;
		for (const file of this.#selection.files.filter(({ path }) => !this.#reaches.has(path))) {
			const { path } = file;
			let reach = new Reach();
			reach.add(path);
			// One that is about to run needs no reading.
			if (!this.owed.has(path)) {
				reachOf ??= readReaches(this.#options);
				reach = reachOf(file);
			}
			this.#reaches.set(path, reach.join(this.#reaches.get(path)));
		}
		return this.#reaches;
	}
}

/** The module at fault, and all that would have come after it, are then missing from the loaded files. */
function failedToLoad({ title, failures }: TestResult): boolean {
	return failures.some(
		({ kind, text }) => (kind === 'error' && !title) || /SyntaxError|Cannot find (module|package)/.test(text),
	);
}
