// A run from options to summary. In watch mode and for an editor, one session holds many rounds.

import type { CoverageMapData } from 'istanbul-lib-coverage';
import { hasFailed } from '../../../reporters/results.ts';
import type { Reporter, Summary } from '../../../reporters/types.ts';
import { stat } from '../../base/fs/files.ts';
import { now } from '../../base/natives.ts';
import type { Coverage } from '../coverage/index.ts';
import { openCoverage } from '../coverage/open.ts';
import { printCoverage } from '../coverage/print.ts';
import { isCountedFromOutside, startWrappers } from '../coverage/wrappers.ts';
import { describeDialects, type Project } from '../options/project.ts';
import { cacheDirectory, type Options } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import { orderJobs, shuffleJobs } from '../plan/order.ts';
import { handoverOf, planJobs } from '../plan/plan.ts';
import { findRuntime } from '../plan/requirements.ts';
import { loadReporters } from '../report/fan-out.ts';
import { describeRestarts, summarize } from '../report/summary.ts';
import type { Reuse } from '../reuse/reuse.ts';
import type { TestFile } from '../select/claims.ts';
import { splitLine } from '../select/discovery.ts';
import { filtersOf, finishOptions, type Selection, selectFiles } from '../select/selection.ts';
import { UsageError } from '../shared/usage-error.ts';
import { likelyConditions, rememberConditions } from '../spawn/conditions.ts';
import { Pool } from '../spawn/pool.ts';
import { mostLanes } from '../spawn/spare-cores.ts';
import { explainJobs, whyNoReuse } from './explain.ts';
import { describeHandovers, handOver } from './handover.ts';
import type { Listing } from './list-tests.ts';
import { startObservers } from './observers.ts';
import type { FinishedJob, RunContext } from './run-job.ts';
import { runJobs } from './run-jobs.ts';
import { checkSetup, SetUps } from './setup.ts';

export interface Round {
	/** Interrupts the round. */
	stop: AbortSignal;
	/** The files to run, instead of those that the options select. */
	selection?: Selection;
	/** Is told of each job that ran to its end. */
	onFinished?: (job: Job, finished: FinishedJob) => void;
	/** Is given the figures of coverage. */
	onCovered?: (map: CoverageMapData) => void;
	/** More rounds will follow, so the setup is not torn down. */
	keepOpen?: boolean;
	/** Writes snapshots in this round, whatever the options say. */
	updateSnapshots?: boolean;
	/** Runs only the tests with this text in their titles, whatever the options say. */
	filter?: string;
	/** By path, the only tests of a file to run. */
	picks?: RunContext['picks'];
	/** Is told of the round besides the reporters of the options. */
	reporter?: Reporter;
	/** Makes each job wait for a debugger on a free port, and is given its address. */
	onDebugger?: (url: string) => void;
	/** Runs every job, although `cached` is on. */
	isForced?: boolean;
	/** Is told why each job must run, or nothing if its pass would be reused. No job then runs. */
	explain?: (job: Job, reason: string | undefined) => void;
}

/** How many workers are started before it is known how many files there are. */
const earlyWorkers = 4;

export class Session {
	readonly options: Options;
	readonly cache: string;
	/** That of a program which calls `run()` is none of our business. */
	readonly #exitCode = process.exitCode;
	readonly setUps = new SetUps();
	pool: Pool;
	/** Is present where jobs record their inputs. */
	reuse: Reuse | undefined;
	/** What the pool was started with. */
	#poolSetting: string;
	readonly #coverage: Coverage | undefined;
	/** A round that throws leaves them running. */
	#endWrappers: (() => Promise<unknown>) | undefined;
	/** Reading the config counts toward the time of the first round. */
	#opened: number | undefined;

	/** Workers start at once, and boot while the dialect's config is read. */
	static async open(draft: Options): Promise<Session> {
		for (const { plain } of [draft.outside ?? [], draft.directories].flat()) checkSetup(plain);
		const [cache, opened] = [cacheDirectory(draft), now()];
		const pool = openPool(draft, cache);
		let setting = '';
		try {
			const options = await finishOptions(draft, () => {
				setting = poolSetting(draft);
				// Often no file has to run.
				if (!draft.cached) warm(pool, draft, cache);
			});
			const session = new Session(options, cache, pool, setting);
			session.#opened = opened;
			if (pool.recordsInputs) session.reuse = new (await import('../reuse/reuse.ts')).Reuse(options, cache);
			return session;
		} catch (error) {
			pool.close();
			throw error;
		}
	}

	private constructor(options: Options, cache: string, pool: Pool, setting: string) {
		this.options = options;
		this.cache = cache;
		this.pool = pool;
		this.#poolSetting = setting;
		this.#coverage = openCoverage(options);
	}

	async run({
		stop,
		selection,
		onFinished,
		onCovered,
		keepOpen,
		updateSnapshots,
		isForced,
		filter,
		picks,
		reporter,
		onDebugger,
		explain,
	}: Round): Promise<Summary> {
		const { cache } = this;
		const options: Options = {
			...this.options,
			...(filter !== undefined && { filter }),
			...(reporter && { output: [...this.options.output, reporter] }),
			...(onDebugger && { inspectBrk: '127.0.0.1:0' }),
		};
		const start = this.#opened ?? now();
		this.#opened = undefined;
		const { files, shard } = selection ?? (await selectFiles(options, this.pool.records));
		const open = await loadReporters({ ...options, showOutput: options.showOutput ?? isOneNamedFile(options, files) });
		const projects = [...new Set(files.map(({ project }) => project))];
		const handed = new Set(files.filter((file) => handoverOf(file) !== undefined));
		const handovers = describeHandovers(await planJobs([...handed], options), options);
		const kept = new Set(files.filter((file) => !handed.has(file)).map(({ project }) => project));
		const updatesSnapshots = updateSnapshots || options.updateSnapshots;
		const errors: string[] = [];
		const lanes = boundOf(options, projects);
		const endObservers = await startObservers(files, kept, { lanes, updatesSnapshots }, errors);
		if (!errors.length) errors.push(...(await this.setUps.run(options.setup, projects, kept, lanes)));
		const pool = this.#renewPool();
		pool.bound = this.setUps.knowBound ? lanes : pool.size;
		const starts = projects.map(({ start }) => start);
		const endWrappers = await startWrappers(explain ? [] : starts, options, onCovered !== undefined);
		this.#endWrappers = endWrappers;
		const planned = errors.length ? [] : await planJobs(files, options);
		const { shuffle } = options;
		const jobs = shuffle === undefined ? orderJobs(planned, pool.records) : shuffleJobs(planned, shuffle);

		const { reuse } = this;
		const measures =
			this.#coverage !== undefined || [process, ...starts].some((each) => isCountedFromOutside(each?.env));
		reuse?.begin(pool, whyNoReuse(options, { isForced, updatesSnapshots, measures }));
		if (explain) {
			if (errors[0]) throw new UsageError(errors[0]);
			await explainJobs(
				jobs,
				{ options, pool, shared: { cache, records: true, updateSnapshots: false }, stop, reuse },
				explain,
			);
			return summarize([], { duration: 0, errors });
		}

		// Opening empties the files, so no usage error may come after it.
		const reporting = await open();
		const isolate = options.inspectBrk ? 'process' : options.isolate;
		const dialects = describeDialects(projects);
		reporting.begin({ jobs: jobs.length, threads: pool.size, isolate, seed: shuffle, shard, dialects, handovers });
		this.#coverage?.begin(cache, jobs);
		const shared: RunContext['shared'] = {
			cache,
			locations: reporting.needsLocations,
			events: reporting.tests !== undefined,
			records: reuse !== undefined,
			updateSnapshots: updatesSnapshots,
		};
		const context = { options, pool, shared, stop, reuse, filter, picks, onDebugger };
		const ours = jobs.filter(({ handover }) => handover === undefined);
		let { results, stopped } = await runJobs(ours, context, reporting, onFinished);
		reuse?.end();
		const theirs = jobs.filter(({ handover }) => handover !== undefined);
		let counts: CoverageMapData[] = [];
		if (theirs.length && options.stopOnFail && results.some(hasFailed)) stopped ??= 'stop-on-fail';
		if (theirs.length && !stopped) {
			// That runner runs the global set-up itself, and two of them could take the same port.
			errors.push(...(await this.setUps.tearDown('dialects')));
			const outcome = await handOver(theirs, context, reporting, onFinished, onCovered !== undefined);
			results.push(...outcome.results);
			errors.push(...outcome.errors);
			counts = outcome.coverage;
			if (stop.aborted) stopped = 'interrupted';
		}
		if (jobs.length && stopped !== 'interrupted') await endObservers(jobs, results);
		// A provider may need what the teardown closes.
		if (!keepOpen) this.pool.close();
		const covered = await this.#coverage?.end(files, results, stopped, counts);
		const wrapped = await endWrappers();
		if (!keepOpen) errors.push(...(await this.close()));
		if (stopped !== 'interrupted') printCoverage(options, wrapped.text);
		onCovered?.(Object.keys(wrapped.map).length ? wrapped.map : (covered?.map ?? Object.assign({}, ...counts)));

		errors.push(...takeExitCode(this.#exitCode));

		const narrowed = filtersOf(options).length > 0 || stopped !== undefined;
		const byLine = new Set(files.filter(({ lines }) => lines).map(({ path }) => path));
		pool.records.noteResults(results, (path) => narrowed || byLine.has(path) || picks?.[path] !== undefined);
		pool.records.save();
		rememberConditions(cache, jobs[0]?.dialect?.nodeConditions);

		const noneSelected =
			jobs.length > 0 && !stopped && !shard && !errors.length && results.every(({ tests }) => !tests.length);
		if (noneSelected) errors.push(whyNoneSelected(options, byLine.size > 0, Object.keys(picks ?? {}).length > 0));
		errors.push(...(covered?.errors ?? []), ...(stopped ? [] : wrapped.errors));
		const summary = summarize(results, { duration: now() - start, stopped, errors, noneSelected });
		if (shard && covered) summary.coverageCounts = covered.counts;
		const faults = [...(await reporting.end(summary)), ...takeExitCode(this.#exitCode)];
		if (options.output.some((item) => item === 'console' || item === 'console-lines'))
			process.stderr.write(describeRestarts(results));
		for (const fault of faults) process.stderr.write(`${fault}\n`);
		return faults.length ? { ...summary, errors: [...errors, ...faults], exitCode: summary.exitCode || 1 } : summary;
	}

	/** Loads the files, and runs none of their tests. */
	async list(files: TestFile[], { stop, withSetUps }: { stop: AbortSignal; withSetUps: boolean }): Promise<Listing[]> {
		const { options, cache } = this;
		const projects = [...new Set(files.flatMap((file) => (handoverOf(file) === undefined ? file.project : [])))];
		const lanes = boundOf(options, projects);
		const [error] = withSetUps ? await this.setUps.run(options.setup, projects, new Set(projects), lanes) : [];
		if (error) throw new UsageError(error);
		const shared = { cache, locations: true, updateSnapshots: false };
		const context = { options, pool: this.#renewPool(), shared, stop };
		return (await import('./list-tests.ts')).listTests(files, context);
	}

	/** Starts the workers that a later round of these files would have to wait for. */
	warmFor(files: readonly TestFile[]): void {
		if (this.options.isolate !== 'worker' || this.options.inspectBrk) return;
		const isVitest = files.some(({ project }) => project.dialect?.runner === 'vitest');
		this.pool.warm(files.length, isVitest ? likelyConditions(this.cache) : []);
	}

	/** Ends the workers and tears the setup down. Returns what went wrong in that. */
	async close(): Promise<string[]> {
		await this.pool.close();
		await this.#endWrappers?.();
		return this.setUps.tearDown();
	}

	/** Workers start early, and a config or set-up that comes later may change their number or their environment. */
	#renewPool(): Pool {
		if (this.#poolSetting !== poolSetting(this.options)) {
			this.pool.close();
			this.pool = openPool(this.options, this.cache);
			this.#poolSetting = poolSetting(this.options);
		}
		return this.pool;
	}
}

/** A set-up, teardown or reporter may fail the run by `process.exitCode` alone. */
function takeExitCode(before: typeof process.exitCode): string[] {
	const { exitCode } = process;
	if (exitCode === before || !Number(exitCode)) return [];
	process.exitCode = before ?? 0;
	return [`A setup, teardown or reporter has set process.exitCode to ${exitCode}.`];
}

/** Returns how many jobs may run at once while cores are idle. In a workspace, any config may have fixed their number. */
function boundOf({ jobs, hasFixedJobs, inspectBrk }: Options, projects: readonly Project[]): number {
	const fixes = ({ dialect }: Project): boolean => Boolean(dialect?.call.options.jobs ?? dialect?.config.options?.jobs);
	return inspectBrk ? 1 : hasFixedJobs || projects.some(fixes) ? jobs : mostLanes(jobs);
}

function openPool({ inspectBrk, jobs, node, watch, cached }: Options, cache: string): Pool {
	const pool = new Pool(inspectBrk ? 1 : jobs, cache, node && findRuntime(node).binary, watch !== undefined);
	pool.recordsInputs = cached === true || watch !== undefined;
	return pool;
}

/** A setup may change the environment that workers inherit, and Mocha's files seldom need any. */
function warm(pool: Pool, options: Options, cache: string): void {
	const dialects = options.directories.map(({ choice }) => choice?.name);
	if (options.isolate !== 'worker' || options.inspectBrk || options.setup || dialects.every((name) => name === 'mocha'))
		return;
	pool.warm(workersToWarm(options), dialects.includes('vitest') ? likelyConditions(cache) : []);
}

function poolSetting({ jobs }: Options): string {
	return JSON.stringify([jobs, process.env]);
}

/** Named files that can all run at once need no pool. */
function workersToWarm({ paths, jobs, watch }: Options): number {
	const areFiles = paths.length > 0 && paths.every((argument) => stat(splitLine(argument).path)?.isFile());
	if (!areFiles) return earlyWorkers;
	return paths.length <= jobs && !watch ? 0 : Math.min(paths.length, earlyWorkers);
}

/** What `node:test` prints is its report, which ours replaces. */
function isOneNamedFile({ paths }: Options, [file, second]: Selection['files']): boolean {
	const isNamed = paths.length > 0 && paths.every((argument) => !stat(splitLine(argument).path)?.isDirectory());
	return isNamed && !second && !file?.facts.usesNodeTest;
}

function whyNoneSelected({ filter }: Options, isByLine: boolean, isPicked: boolean): string {
	if (isPicked) return 'None of the chosen tests is in its file any more.';
	if (filter !== undefined) return `No test has '${filter}' in its title or path.`;
	return isByLine
		? 'No test holds the given line.'
		: 'No test was selected: the files declare none, or a pattern hides all.';
}
