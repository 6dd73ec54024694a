// The test files under watch, with what each depended on and how it fared when it last ran.
import { resolve } from 'node:path';
import { isModule } from '../../annotations/data/data-provider.ts';
import type { TestResult } from '../../protocol/results.ts';
import type { Options } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import type { Dependence } from '../reuse/reuse.ts';
import { type FinishedJob, hasFailed } from '../run/run-job.ts';
import type { TestFile } from '../select/claims.ts';
import { type Selection, selectFiles } from '../select/selection.ts';
import { SourceFacts } from '../select/source-facts.ts';

/** What the jobs of one test file have recorded. */
export interface LastRun {
	dependences: Dependence[];
	/** Not all that it depends on is recorded, so any change may matter. */
	isOpen: boolean;
}

export class Suite {
	/** Files that are to run. They stay so until a round with them has run to its end. */
	readonly owed = new Set<string>();
	readonly failing = new Set<string>();
	/** A file whose jobs were all decided without a run has none. */
	readonly runs = new Map<string, LastRun>();
	/** Those of `files`, each once. */
	paths: string[] = [];
	/** The last search for test files failed. */
	isLost = false;
	/** Only files whose names hold this text run. */
	pathFilter = '';
	readonly #options: Options;
	/** The files that have had a job finish in this round. */
	readonly #recorded = new Set<string>();
	#selection: Selection = { files: [] };

	constructor(options: Options) {
		this.#options = options;
	}

	get files(): TestFile[] {
		return this.#selection.files;
	}

	/** The owed files that the filter lets run. */
	get due(): TestFile[] {
		const { files } = this;
		const isDue = ({ path, file }: TestFile): boolean =>
			this.owed.has(path) && file.toLowerCase().includes(this.pathFilter.toLowerCase());
		// Files that share one job may depend on each other.
		const joint = new Set(files.filter(isDue).map(({ project }) => project.dialect?.sharing === 'one-job' && project));
		return files.filter((file) => isDue(file) || joint.has(file.project));
	}

	/** Looks for test files anew, and returns the paths of those that have come or gone. */
	async discover(): Promise<{ added: string[]; removed: string[] }> {
		const before = new Set(this.paths);
		const wasLost = this.isLost;
		this.isLost = true;
		// These choose only the first round.
		this.#selection = await selectFiles({ ...this.#options, failed: false, changed: undefined, related: undefined });
		this.paths = [...new Set(this.files.map(({ path }) => path))];
		this.isLost = false;
		// What changed while there was no suite has not been kept track of.
		const added = this.paths.filter((path) => !before.delete(path) || wasLost);
		for (const path of before) for (const each of [this.owed, this.failing, this.runs]) each.delete(path);
		return { added, removed: [...before] };
	}

	owe(paths: Iterable<string>): void {
		for (const path of paths) this.owed.add(path);
	}

	beginRound(files: TestFile[]): Selection {
		this.#recorded.clear();
		return { ...this.#selection, files };
	}

	/** Reads the edited test files anew. Returns false if that is not enough, as when one has changed its dialect. */
	refresh(edited: readonly string[]): boolean {
		const paths = new Set(edited);
		let isEnough = !this.isLost;
		this.#selection.files = this.files.map((file) => {
			if (!paths.has(file.path)) return file;
			const facts = new SourceFacts(file.path);
			isEnough &&= facts.isClaimedLike(file.facts);
			return { ...file, facts };
		});
		return isEnough;
	}

	/** Adds a job to its file's record, which the file's first job in a round starts anew. */
	record(job: Job, { result, dependence }: FinishedJob): void {
		const { annotations, decided, together } = job;
		for (const path of new Set([job.path, ...(together?.map((file) => resolve(file)) ?? [])])) {
			if (!this.#recorded.has(path)) {
				this.#recorded.add(path);
				this.#forget(path, dependence);
				this.failing.delete(path);
			}
			if (decided) continue;
			const run = this.runs.get(path) ?? { dependences: [], isOpen: false };
			this.runs.set(path, run);
			if (dependence) run.dependences.push(dependence);
			// Only the planner has loaded such a provider, and it records nothing.
			const hasUnseenProvider = annotations.dataProviders?.some(
				(provider) => isModule(provider.path) && dependence?.inputs?.includes(`module ${provider.path}`) === false,
			);
			run.isOpen ||= hasUnseenProvider || !dependence || dependence.isOpen || result.tests.some(failedToLoad);
		}
		if (result.tests.some(hasFailed)) this.failing.add(job.path);
	}

	/** A run of picked tests replaces only an earlier run of the same ones, since the others keep their results. */
	#forget(path: string, latest: Dependence | undefined): void {
		const picksOf = (each?: Dependence): string | undefined => JSON.stringify(each?.assignment.settings.picks?.[path]);
		const [run, picks] = [this.runs.get(path), picksOf(latest)];
		if (run && picks) run.dependences = run.dependences.filter((each) => picksOf(each) !== picks);
		else this.runs.delete(path);
	}
}

/** The module at fault may then be missing from the record. */
function failedToLoad({ title, failures }: TestResult): boolean {
	return failures.some(
		({ kind, text }) => (kind === 'error' && !title) || /SyntaxError|Cannot find (module|package)/.test(text),
	);
}
