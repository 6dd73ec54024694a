// The coverage of a session. It is a bundle of its own, which only a run that asks for coverage loads.

import { mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { CoverageMapData, FileCoverageData } from 'istanbul-lib-coverage';
import type { CoverageCounts, JobResult, Summary } from '../../../reporters/types.ts';
import { readSource, withoutMark } from '../../base/fs/files.ts';
import { discard } from '../../base/fs/patient.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import type { CoverageProvider } from '../../dialects/shared/config/coverage.ts';
import { inertLine } from '../../format/text/inert.ts';
import { rootsVariable } from '../../protocol/coverage.ts';
import { isWanted } from '../options/projects.ts';
import type { Options } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import type { TestFile } from '../select/claims.ts';
import { quote } from '../shared/shell.ts';
import { followMaps } from './built.ts';
import { type Measured, type MeasuredFile, measuredFile, percent, totalOf } from './figures.ts';
import { writeReport } from './formats.ts';
import { measure } from './measure.ts';
import { MeasuredSources } from './measured-sources.ts';
import { addOthersCounts, leaveForNyc } from './others.ts';
import { printCoverage } from './print.ts';
import { countWith, type Evidence, recordedOf } from './provided.ts';
import { joinCounts, joinEvidence, packCounts, packEvidence } from './shards.ts';
import { currentSource, Tally } from './tally.ts';
import { planTargets, type Target } from './targets.ts';
import { renderTable } from './terminal.ts';
import { checkThreshold } from './thresholds.ts';

export interface Covered {
	/** The faults that fail the run. */
	errors: string[];
	/** For a shard. */
	counts?: CoverageCounts;
	map?: CoverageMapData;
}

export class Coverage {
	readonly #options: Options;
	readonly #sources: MeasuredSources;
	readonly #targets: Target[];
	/** The files of all reports that the run writes itself. */
	readonly #reports: string[];
	readonly #own: Tally;
	readonly #provided = new Tally();
	/** It is told of the dialect's files, and then has the last word on all. */
	readonly #provider: CoverageProvider | undefined;
	/** A later round may hand over nothing. */
	#handedOver: CoverageMapData[] = [];
	#directory = '';

	/** Throws an error named UsageError if the options cannot be served. `taken` are the files of the other reports. */
	constructor(options: Options, taken: string[]) {
		this.#options = options;
		this.#sources = new MeasuredSources(options.coverageSrc);
		this.#own = new Tally(this.#sources.roots);
		this.#targets = planTargets(options.coverage, taken);
		this.#reports = [...taken, ...this.#targets.map(({ file }) => file)].map((file) => resolve(file));
		this.#provider = options.thresholds || !options.coverageSrc.length ? options.provider : undefined;
		this.#provider?.start(chosenRoots(options));
	}

	/** Starts a round, and tells its jobs where to leave their counts. */
	begin(cache: string, jobs: readonly Job[]): void {
		this.#discard();
		try {
			this.#directory = mkdtempSync(join(tmpdir(), 'plain-tester-coverage-'));
		} catch {
			this.#directory = mkdtempSync(join(cache, 'coverage-'));
		}
		process.once('exit', this.#discard);
		const { roots } = this.#sources;
		const directory = join(this.#directory, 'provided');
		mkdirSync(directory);
		const variable = this.#provider?.counters;
		for (const job of jobs) {
			if (this.#provider && job.project.dialect?.config.coverage === this.#provider) {
				job.counting = variable ? { counters: { directory, variable } } : { coverage: { directory } };
			} else {
				job.counting = { coverage: { directory: this.#directory, roots } };
				job.annotations = {
					...job.annotations,
					env: { ...job.annotations.env, [rootsVariable]: JSON.stringify(roots) },
				};
			}
		}
	}

	/** Writes the reports and prints the summary. */
	async end(
		selected: TestFile[],
		results: JobResult[],
		stopped: Summary['stopped'],
		theirs: CoverageMapData[],
	): Promise<Covered> {
		if (theirs.length) this.#handedOver = theirs;
		const handedOver = this.#handedOver;
		try {
			const finished = new Set(results.map(({ file }) => file));
			const tests = selected.filter(({ file }) => finished.has(file)).map(({ path }) => path);
			this.#own.update(this.#directory, tests);
			this.#provided.update(join(this.#directory, 'provided'), tests);
			if (stopped === 'interrupted') return { errors: [] };
			const measured = await this.#measure(this.#provider ? [] : handedOver);
			const isShard = this.#options.shard !== undefined;
			if (!this.#provider)
				return { ...this.#report(measured, !stopped), counts: isShard ? packCounts(measured) : undefined };
			const evidence: Evidence = {
				...recordedOf(this.#provided.byFile()),
				handedOver: handedOver.flatMap(Object.values),
				plain: measured.files.map(({ coverage }) => coverage.data),
			};
			const counts = isShard ? { ...packEvidence(evidence), isReported: Boolean(this.#options.thresholds) } : undefined;
			return { ...(await this.#provide(this.#provider, evidence, results, !stopped)), counts };
		} catch (error) {
			return { errors: [`Coverage could not be measured: ${(error as Error).message}`] };
		} finally {
			this.#discard();
		}
	}

	/** Does for the counts of shards what `end` does for a run. */
	async join(shards: CoverageCounts[], results: JobResult[], isWhole: boolean): Promise<string[]> {
		try {
			if (!shards.some(({ evidence }) => evidence))
				return this.#report(await joinCounts(shards, new Set(results.map(({ file }) => file))), isWhole).errors;
			if (!this.#provider)
				throw new Error("the shards were measured by their runner's provider, which is not set up here.");
			return (await this.#provide(this.#provider, joinEvidence(shards), results, isWhole)).errors;
		} catch (error) {
			return [`Coverage could not be joined: ${(error as Error).message}`];
		}
	}

	async #provide(
		provider: CoverageProvider,
		evidence: Evidence,
		results: JobResult[],
		isWhole: boolean,
	): Promise<Covered> {
		const map = await countWith(provider, evidence, !this.#options.thresholds);
		const files = Object.values(map).map((data) => measuredFile(currentSource(data.path) ?? '', data));
		const measured = { files: files.sort((one, other) => (one.name < other.name ? -1 : 1)), faults: [], remarks: [] };
		if (!this.#options.thresholds) return this.#report(measured, isWhole);
		const isSound = isWhole && results.every(({ tests }) => tests.every(({ status }) => status !== 'failed'));
		const { text, errors } = await provider.report(map, { isSound, spared: this.#reports });
		return this.#report(measured, isWhole, text, errors);
	}

	#report({ files, faults, remarks }: Measured, isWhole: boolean, table?: string, missed: string[] = []): Covered {
		const { coverageMin, thresholds, shard } = this.#options;
		const errors = this.#targets.flatMap((target) => write(target, files));
		// Such a shard only measures, for `tester merge` to judge.
		if (isWhole && !(shard && coverageMin === 0))
			errors.push(...missed, ...(thresholds ?? []).flatMap((each) => checkThreshold(each, files)));
		// A file that is left out would flatter the figure that the minimum is to guard.
		const judges = coverageMin !== undefined && isWhole;
		const notes = [...remarks, ...(judges ? [] : faults)].map((note) => `${note}\n`).join('');
		const map: Record<string, FileCoverageData> = Object.fromEntries(
			files.map(({ coverage }) => [coverage.path, coverage.data]),
		);
		if (process.env.NYC_CONFIG) leaveForNyc(process.env.NYC_CONFIG, map);
		if (thresholds || coverageMin !== undefined || this.#targets.length)
			printCoverage(
				this.#options,
				(table ?? (files.length ? renderTable(files) : 'Coverage: no source file was measured.\n')) + notes,
			);
		return { map, errors: judges ? [...errors, ...faults, ...shortfall(files, coverageMin)] : errors };
	}

	async #measure(handedOver: CoverageMapData[]): Promise<Measured> {
		const ran = this.#own.byFile();
		const built = followMaps(ran);
		const loaded = [...ran.keys(), ...handedOver.flatMap(Object.keys)].filter((path) => !built.has(path));
		const measured: Measured = { files: [], faults: [], remarks: [] };
		for (const path of this.#sources.list(loaded, this.#own.tests)) {
			const name = inertLine(displayPath(path));
			try {
				const source = withoutMark(readSource(path));
				const texts = [...(ran.get(path) ?? [])];
				const current = texts.filter(([text]) => text.source === source);
				if (current.length < texts.length) {
					measured.remarks.push(`Some runs of ${name} do not count: it has changed, or another tool transformed it.`);
				}
				const data = await measure(path, source, current);
				for (const theirs of handedOver) if (data && theirs[path]) addOthersCounts(data, theirs[path]);
				if (data) measured.files.push(measuredFile(source, data));
			} catch (error) {
				const reason = inertLine((error as Error).message);
				const exclusion = quote(`!${name}`, process.platform);
				measured.faults.push(`Coverage leaves out ${name} (${reason}). Mend it, or add --coverage-src ${exclusion}.`);
			}
		}
		return measured;
	}

	readonly #discard = (): void => {
		if (this.#directory) discard(this.#directory);
		this.#directory = '';
		process.off('exit', this.#discard);
	};
}

function chosenRoots({ directories, project }: Options): string[] | undefined {
	const opened = directories.flatMap((directory) => directory.opened);
	if (!project.length && !opened.some(({ dialect }) => dialect?.call.options.project)) return undefined;
	return opened.flatMap(({ name, root }) => (isWanted(name, project) ? root : []));
}

function write(target: Target, files: MeasuredFile[]): string[] {
	try {
		writeReport(target, files);
		return [];
	} catch (error) {
		return [`The coverage report ${target.file} could not be written: ${(error as Error).message}`];
	}
}

function shortfall(files: MeasuredFile[], minimum: number): string[] {
	const { lines } = totalOf(files);
	if (!lines.total) return ['--coverage-min found no line to measure. Name the sources with --coverage-src.'];
	if ((100 * lines.covered) / lines.total >= minimum) return [];
	return [
		`Coverage is ${percent(lines)} of lines (${lines.covered} of ${lines.total}), below the minimum of ${minimum}%.`,
	];
}
