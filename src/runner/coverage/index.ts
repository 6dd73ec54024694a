// The coverage of a session. It is a bundle of its own, which only a run that asks for coverage loads.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { CoverageMapData } from 'istanbul-lib-coverage';
import type { CoverageCounts, JobResult, Summary } from '../../../reporters/types.ts';
import { readSource, withoutMark } from '../../base/fs/files.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { inertLine } from '../../format/text/inert.ts';
import { rootsFile } from '../../protocol/coverage.ts';
import type { Options } from '../options/resolve.ts';
import type { Output } from '../report/formats.ts';
import type { TestFile } from '../select/claims.ts';
import { quote } from '../shared/shell.ts';
import { type Measured, type MeasuredFile, measuredFile, percent, totalOf } from './figures.ts';
import { renderForTools } from './formats.ts';
import { renderHtml } from './html.ts';
import { measure } from './measure.ts';
import { MeasuredSources } from './measured-sources.ts';
import { addOthersCounts } from './others.ts';
import { joinCounts, packCounts } from './shards.ts';
import { Tally } from './tally.ts';
import { planTargets, type Target } from './targets.ts';
import { renderTable } from './terminal.ts';
import { checkThreshold } from './thresholds.ts';

export class Coverage {
	readonly #sources: MeasuredSources;
	readonly #targets: Target[];
	readonly #minimum: number | undefined;
	readonly #thresholds: Options['thresholds'];
	/** The formats that go to stdout. */
	readonly #printed: string[];
	readonly #tally = new Tally();
	#directory: string | undefined;

	/** Throws an error named UsageError if the options cannot be served. */
	constructor({ coverage, coverageSrc, coverageMin, thresholds }: Options, outputs: Output[]) {
		this.#sources = new MeasuredSources(coverageSrc);
		this.#targets = planTargets(
			coverage,
			outputs.flatMap(({ file }) => file ?? []),
		);
		this.#minimum = coverageMin;
		this.#thresholds = thresholds;
		this.#printed = outputs.filter(({ file }) => !file).map(({ format }) => format);
	}

	/** Starts a round, and returns the directory in which its jobs are to leave their counts. */
	begin(cache: string): string {
		this.#discard();
		try {
			this.#directory = mkdtempSync(join(tmpdir(), 'plain-tester-coverage-'));
		} catch {
			this.#directory = mkdtempSync(join(cache, 'coverage-'));
		}
		process.once('exit', this.#discard);
		writeFileSync(join(this.#directory, rootsFile), JSON.stringify(this.#sources.roots));
		return this.#directory;
	}

	/** Writes the reports and prints the summary. `errors` are the faults that fail the run. */
	async end(
		selected: TestFile[],
		results: JobResult[],
		stopped: Summary['stopped'],
		handedOver: CoverageMapData[],
	): Promise<{ errors: string[]; counts?: CoverageCounts }> {
		try {
			const finished = new Set(results.map(({ file }) => file));
			const tests = selected.filter(({ file }) => finished.has(file)).map(({ path }) => path);
			this.#tally.update(this.#directory ?? '', tests);
			if (stopped === 'interrupted') return { errors: [] };
			const measured = await this.#measure(handedOver);
			return { errors: this.#report(measured, !stopped), counts: packCounts(measured) };
		} catch (error) {
			return { errors: [`Coverage could not be measured: ${(error as Error).message}`] };
		} finally {
			this.#discard();
		}
	}

	/** Does for the counts of shards what `end` does for a run. */
	async join(shards: CoverageCounts[], results: JobResult[], isWhole: boolean): Promise<string[]> {
		try {
			return this.#report(await joinCounts(shards, new Set(results.map(({ file }) => file))), isWhole);
		} catch (error) {
			return [`Coverage could not be joined: ${(error as Error).message}`];
		}
	}

	#report({ files, faults, remarks }: Measured, isWhole: boolean): string[] {
		const errors = this.#targets.flatMap((target) => write(target, files));
		if (isWhole) errors.push(...(this.#thresholds ?? []).flatMap((each) => checkThreshold(each, files)));
		// A file that is left out would flatter the figure that the minimum is to guard.
		const judges = this.#minimum !== undefined && isWhole;
		const notes = [...remarks, ...(judges ? [] : faults)].map((note) => `${note}\n`).join('');
		this.#print((files.length ? renderTable(files) : 'Coverage: no source file was measured.\n') + notes);
		return judges ? [...errors, ...faults, ...shortfall(files, this.#minimum ?? 0)] : errors;
	}

	async #measure(handedOver: CoverageMapData[]): Promise<Measured> {
		const ran = this.#tally.byFile();
		const measured: Measured = { files: [], faults: [], remarks: [] };
		for (const path of this.#sources.list([...ran.keys(), ...handedOver.flatMap(Object.keys)], this.#tally.tests)) {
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

	/** Only the console's stdout is for people to read. */
	#print(text: string): void {
		if (!this.#printed.length) return;
		const stream = this.#printed.some((format) => /^console(-lines)?$/.test(format)) ? process.stdout : process.stderr;
		// A run that stopped early may still show its line of progress.
		stream.write(`${stream.isTTY && process.env.TERM !== 'dumb' ? '\r\x1b[K' : ''}${text}\n`);
	}

	readonly #discard = (): void => {
		if (this.#directory) rmSync(this.#directory, { recursive: true, force: true });
		this.#directory = undefined;
		process.off('exit', this.#discard);
	};
}

function write({ format, file }: Target, files: MeasuredFile[]): string[] {
	const coverages = files.map(({ coverage }) => coverage);
	const text = format === 'html' ? renderHtml(files) : renderForTools(format, coverages);
	try {
		mkdirSync(dirname(file), { recursive: true });
		writeFileSync(file, text);
		return [];
	} catch (error) {
		return [`The coverage report ${file} could not be written: ${(error as Error).message}`];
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
