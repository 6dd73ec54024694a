// Decides what a batch of changes calls for: some tests, all of them, or a new process.
import { isAbsolute, resolve } from 'node:path';
import { asOnDisk, realPath } from '../../base/fs/files.ts';
import { isInside, isInstalled } from '../../base/fs/paths.ts';
import type { TypeChecker } from '../../dialects/shared/config/reader.ts';
import { currentLoader } from '../../loader/api.ts';
import { concerns } from '../reuse/facts.ts';
import { type Dependence, hasTypeErrors } from '../reuse/reuse.ts';
import type { Session } from '../run/session.ts';
import { isScript } from '../select/discovery.ts';
import { type Change, Impact } from '../select/reach/affected.ts';
import { readReaches } from '../select/reach/import-graph.ts';
import { isConfigFile, isProjectFile, type Reach, textOf } from '../select/reach/reach.ts';
import { Echoes, type Sighting } from './echoes.ts';
import type { Arrival } from './inbox.ts';
import { type RunnerInputs, subjectsOf } from './runner-inputs.ts';
import type { Suite } from './suite.ts';

export interface Consequences {
	/** The changed files that count. */
	causes: string[];
	tests: string[];
	/** Only a new process can take the changes in. */
	restarts?: boolean;
	/** Changed files that were taken for the tests' own. */
	muted: string[];
}

export class Triage {
	readonly echoes = new Echoes();
	/** Node remembers a module that failed to load, so only a new process can try the setup again. */
	setupFailed = false;
	/** The project's files that a test or the runner is known to depend on. */
	known = new Set<string>();
	/** Those of the runner's own process: the config, the setup and reporters, with what they have read. */
	#ofRunner = new Set<string>();
	/** What the last round's jobs are recorded to have written. */
	#written: string[] = [];
	/** The last round has run a program, whose writes are not recorded. */
	#wasOpen = false;
	#rounds = 0;
	readonly #session: Session;
	readonly #suite: Suite;
	readonly #runner: RunnerInputs;
	readonly #places: string[];
	readonly #packageOptions = readPackageOptions();

	constructor(session: Session, suite: Suite, runner: RunnerInputs) {
		this.#session = session;
		this.#suite = suite;
		this.#runner = runner;
		this.#places = session.options.watch?.map((path) => realPath(path)) ?? [];
	}

	roundEnded(tests: string[]): void {
		const { options, setUps } = this.#session;
		this.#rounds++;
		this.echoes.roundEnded();
		this.setupFailed ||= setUps.hasFailed;
		const configs = options.directories.flatMap(({ plain, opened }) => [
			plain.configFile ?? [],
			...opened.map(({ dialect }) => dialect?.config.files ?? []),
		]);
		const named = [options.configured?.file ?? [], options.envFile ?? []].flat().map(realPath);
		const read = this.#runner.read.filter((path) => !isInstalled(path) && !this.#suite.paths.includes(path));
		this.#ofRunner = new Set(
			[...named, ...configs.flat(), ...read, ...(currentLoader()?.loadedFiles() ?? [])].map(asOnDisk),
		);
		// Our own key of package.json is compared instead.
		if (!configs.flat().includes(resolve('package.json'))) this.#ofRunner.delete(resolve('package.json'));

		const runs = tests.flatMap((path) => this.#suite.runs.get(path) ?? []);
		const inputs = runs.flatMap(({ dependences }) => dependences.flatMap(({ inputs = [] }) => inputs));
		this.#written = [...new Set([...subjectsOf(inputs, 'written'), ...this.#runner.written])];
		this.#wasOpen = runs.some(({ isOpen }) => isOpen);
		const facts = new Set(
			[...this.#suite.runs.values()].flatMap(({ dependences }) => dependences.flatMap(({ facts }) => facts)),
		);
		const files = [...facts].flatMap(([question, path]) => (/^(module|content|stat)$/.test(question) ? path : []));
		this.known = new Set([...files, ...this.#ofRunner].filter((path) => isAbsolute(path) && !isInstalled(path)));
	}

	/** Tells whether a recorded write of the last round has made the file, or the directory around it. */
	isWritten(path: string): boolean {
		return this.#written.some((place) =>
			place.endsWith('\0') ? path.startsWith(place.slice(0, -1)) : isInside(path, place),
		);
	}

	changesOptions({ path }: Change): boolean {
		if (path !== resolve('package.json')) return isConfigFile(path, this.#session.options);
		return (readPackageOptions() ?? this.#packageOptions) !== this.#packageOptions;
	}

	async weigh(batch: Arrival[]): Promise<Consequences> {
		const suite = this.#suite;
		const { changes, doubtful, muted } = this.echoes.sift(this.#sight(batch));
		const causes = (changes.length ? changes : batch).map(({ path }) => path);

		const stale = changes.filter(({ path }) => this.setupFailed || this.#ofRunner.has(path));
		// A program that writes a module for the setup would do so again in each new process.
		if (stale.some(({ suspect }) => !suspect || this.#rounds > 1)) return { causes, tests: [], muted, restarts: true };
		const rest = changes.filter((change) => !stale.includes(change));
		muted.push(...stale.map(({ path }) => path));

		const renewsAll = rest.some(({ path }) => isProjectFile(path));
		if (renewsAll || this.#concernsWorkers(rest)) this.#session.pool.recycle();
		const isAsked = ({ path }: Change): boolean =>
			this.#places.some((place) => isInside(path, place)) && !(this.known.has(path) && isScript(path));
		const tests = renewsAll || rest.some(isAsked) ? suite.paths : await this.#affectedBy(rest);
		return { causes, tests: doubtful ? [...tests, ...suite.failing] : tests, muted };
	}

	#sight(batch: Arrival[]): Sighting[] {
		return batch
			.filter(({ path, duringRound }) => !(duringRound && this.isWritten(path)))
			.map(({ path, kind, duringRound }) => {
				const known = this.known.has(path) || this.#suite.paths.includes(path) || isProjectFile(path);
				// A log of the run's own output grows with no test writing to it.
				return { path, kind, known, suspect: duringRound && (this.#wasOpen || (!known && kind === 'edited')) };
			});
	}

	/** A worker loads a transformer only once. All that a job has not loaded as a module may have gone into one. */
	#concernsWorkers(changes: readonly Change[]): boolean {
		return [...this.#suite.runs.values()].some(({ dependences }) =>
			dependences.some(({ lasting, facts }) => {
				const mayHaveTool = lasting?.some((input) => input.startsWith('tool ')) ?? true;
				const isToolFact =
					mayHaveTool &&
					facts.some(
						(fact) =>
							!/^(module|name|packages)$/.test(fact[0]) &&
							changes.some((change) => concerns(fact, change) && !this.#suite.runs.has(change.path)),
					);
				return isToolFact || changes.some(({ path }) => lasting?.includes(`content ${path}`));
			}),
		);
	}

	async #affectedBy(changes: readonly Change[]): Promise<string[]> {
		const { reuse, pool, cache, options } = this.#session;
		const suite = this.#suite;
		if (!changes.length || !reuse) return [];
		reuse.begin(pool);
		const checkers = new Map<unknown, TypeChecker | undefined>();
		const mayBeTypes = changes.some(({ path }) => /\.[cm]?tsx?$/.test(path));
		const isOutdated = async ({ job, assignment, facts }: Dependence): Promise<boolean> => {
			const concerned = facts.filter((fact) => changes.some((change) => concerns(fact, change)));
			if (await reuse.findChange(concerned, assignment)) return true;
			const { dialect } = job.project;
			if (mayBeTypes && !checkers.has(dialect)) checkers.set(dialect, dialect?.openChecker?.(cache));
			const checker = checkers.get(dialect);
			return checker !== undefined && (suite.failing.has(job.path) || hasTypeErrors(job, facts, checker));
		};
		const affected: string[] = [];
		// A job of several files is asked about once.
		const answers = new Map<Dependence, boolean>();
		for (const [path, { isOpen, dependences }] of suite.runs) {
			let isAffected = changes.some((change) => change.path === path || (isOpen && !suite.paths.includes(change.path)));
			for (const each of dependences) {
				if (!isAffected && !answers.has(each)) answers.set(each, await isOutdated(each));
				isAffected ||= answers.get(each) === true;
			}
			if (isAffected) affected.push(path);
		}
		for (const checker of checkers.values()) await checker?.close();

		// For a file that has not run, its source has to tell.
		const unrun = suite.files.filter(({ path }) => !suite.runs.has(path) && !suite.owed.has(path));
		if (!unrun.length) return affected;
		const [reachOf, reaches] = [readReaches(options), new Map<string, Reach>()];
		for (const file of unrun) reaches.set(file.path, reachOf(file).join(reaches.get(file.path)));
		return [...affected, ...new Impact(reaches).affectedBy(changes)];
	}
}

/** Returns nothing for a package.json that is damaged, which the tests will then report. */
function readPackageOptions(): string | undefined {
	try {
		const { tester, scripts } = JSON.parse(textOf('package.json') || '{}');
		return JSON.stringify([tester, scripts]);
	} catch {
		return undefined;
	}
}
