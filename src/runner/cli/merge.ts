import { existsSync, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { slashed } from '../../base/fs/paths.ts';
import { readText } from '../../base/fs/read-text.ts';
import { expand } from '../../lookup/glob.ts';
import { openCoverage } from '../coverage/open.ts';
import type { Options } from '../options/resolve.ts';
import { loadReporters } from '../report/fan-out.ts';
import { parseOutput } from '../report/formats.ts';
import { summarize } from '../report/summary.ts';
import { finishOptions } from '../select/selection.ts';
import { UsageError } from '../shared/usage-error.ts';
import { trimLines } from '../tap/parse.ts';
import { readForeignTap } from '../tap/read-foreign.ts';
import { type RecordedRun, readOwnTap } from '../tap/read-own.ts';

/** One TAP stream, and the file that it was found in. */
type Part = RecordedRun & { file: string };

/** Reports the TAP in the files, directories and globs as one run, and returns its exit code. */
export async function merge(files: string[], options: Options, wantsCoverage: boolean): Promise<number> {
	if (!files.length) throw new UsageError('tester merge needs TAP files, as in: tester merge reports/*.tap');
	const reports = options.output.flatMap((item) => (typeof item === 'string' && parseOutput(item).file) || []);
	const found = files.flatMap((pattern) => findFiles(pattern, reports)).flatMap(readParts);
	const { parts, errors } = checkShards(found);
	for (const part of parts) errors.push(...part.errors.map((error) => `${describePart(part)}: ${error}`));

	const results = parts.flatMap((part) => part.results);
	const open = await loadReporters(options);
	// The config's coverage may be meant for other runs than these shards.
	if (wantsCoverage || parts.some(({ coverage }) => coverage))
		errors.push(...(await joinCoverage(parts, options, errors)));
	const summary = summarize(results, {
		// The parts ran side by side.
		duration: Math.max(...parts.map(({ end }) => end?.duration ?? 0)),
		stopped: parts.some(({ end }) => end?.stopped === 'stop-on-fail') ? 'stop-on-fail' : undefined,
		errors,
		noneSelected: !errors.length && results.every(({ tests }) => !tests.length),
	});

	const reporting = await open();
	const runs = parts.flatMap(({ run }) => run ?? []);
	reporting.begin({
		jobs: results.length,
		threads: runs.reduce((sum, { threads }) => sum + threads, 0) || 1,
		isolate: runs[0]?.isolate ?? 'process',
		seed: runs.every(({ seed }) => seed === runs[0]?.seed) ? runs[0]?.seed : undefined,
	});
	for (const result of results) {
		reporting.jobStarted(result);
		reporting.jobFinished(result);
	}
	const faults = await reporting.end(summary);
	for (const fault of faults) process.stderr.write(`${fault}\n`);
	return summary.exitCode || (faults.length ? 1 : 0);
}

async function joinCoverage(parts: Part[], options: Options, errors: string[]): Promise<string[]> {
	const isProvided = parts.some(({ coverage }) => coverage?.evidence);
	const read = isProvided ? await finishOptions({ ...options, paths: [] }) : options;
	const isReported = parts.some(({ coverage }) => coverage?.isReported) && options.given.coverage?.length !== 0;
	const coverage = openCoverage(isReported ? { ...read, thresholds: [] } : read);
	if (!coverage) return [];
	const lacking = parts.filter(({ run, coverage }) => run && !coverage);
	const counts = parts.flatMap(({ coverage }) => coverage ?? []);
	if (lacking.length || !counts.length) {
		const names = (lacking.length ? lacking : parts).map(describePart).join(', ');
		return [`There is no coverage in ${names}. Run each shard with --shard and --coverage-min 0.`];
	}
	const isWhole = !errors.length && parts.every(({ end }) => !end?.stopped);
	return coverage.join(
		counts,
		parts.flatMap(({ results }) => results),
		isWhole,
	);
}

function findFiles(pattern: string, reports: string[]): string[] {
	const stats = existsSync(pattern) ? statSync(pattern) : undefined;
	const isReport = (path: string): boolean => reports.some((report) => resolve(report) === resolve(path));
	if (stats && !stats.isDirectory()) {
		if (!isReport(pattern)) return [pattern];
		throw new UsageError(`${pattern} is both to be merged and to be written; send the report to another file.`);
	}
	const paths = expand(
		stats ? '**/*.tap' : pattern,
		stats ? { cwd: pattern, caseSensitiveMatch: false, onlyFiles: true } : { onlyFiles: true, ignore: [] },
	);
	// The report of an earlier merge may lie among the shards.
	const files = paths.filter((path) => !isReport(path));
	if (files.length) return files;
	throw new UsageError(stats ? `${pattern} holds no *.tap file to merge.` : `No file to merge matches ${pattern}.`);
}

/** A file may hold several streams, as the joined logs of several machines do. */
function readParts(path: string): Part[] {
	const file = slashed(relative('.', path));
	let text: string;
	try {
		text = trimLines(readText(path).replace(/\r+\n?/g, '\n'));
	} catch (error) {
		throw new UsageError(`Cannot merge: ${(error as Error).message}`);
	}
	const parts = text.split(/^\ufeff?(?=TAP version \d+$)/m).flatMap((stream) => {
		const recorded = readOwnTap(stream) ?? readForeignRun(stream, file);
		return recorded ? [{ ...recorded, file }] : [];
	});
	return parts.length ? parts : [{ file, results: [], errors: ['It holds no TAP. Write it with -o tap:FILE.'] }];
}

function readForeignRun(text: string, file: string): RecordedRun | undefined {
	const tests = readForeignTap(text);
	if (!tests) return undefined;
	const duration = tests.reduce((sum, test) => sum + test.duration, 0);
	return { results: [{ file, tests, output: '', notices: [], duration }], end: { duration }, errors: [] };
}

/** Returns the parts without those that repeat a shard, and what keeps the shards from being one whole suite. */
function checkShards(found: Part[]): { parts: Part[]; errors: string[] } {
	const shards = found.flatMap((part) => (part.run?.shard ? [{ part, ...part.run.shard }] : []));
	const [first] = shards.sort((a, b) => a.index - b.index);
	if (!first) return { parts: found, errors: [] };

	const errors: string[] = [];
	const byIndex = new Map<number, Part>();
	const strangers: Part[] = [];
	for (const { part, index, total, suite } of shards) {
		const twin = byIndex.get(index);
		if (total !== first.total || suite !== first.suite) {
			const cause = total === first.total ? 'selected other tests' : 'was split in another way';
			errors.push(`${describePart(part)} is from another suite than ${describePart(first.part)}: its run ${cause}.`);
			strangers.push(part);
		} else if (twin) {
			errors.push(`Shard ${index}/${total} is doubled, in ${twin.file} and ${part.file}; merge only one of them.`);
		} else {
			byIndex.set(index, part);
		}
	}
	const missing: number[] = [];
	for (let index = 1; index <= first.total && missing.length < 20; index++) {
		if (!byIndex.has(index)) missing.push(index);
	}
	if (missing.length) {
		const list = missing.map((index) => `${index}/${first.total}`).join(', ');
		const more = first.total - byIndex.size > missing.length ? ' and more' : '';
		const subject = missing.length === 1 ? `Shard ${list} is` : `Shards ${list}${more} are`;
		errors.push(`${subject} missing; merge needs the TAP of every shard, also of one that failed.`);
	}
	return { parts: [...byIndex.values(), ...strangers, ...found.filter(({ run }) => !run?.shard)], errors };
}

function describePart({ file, run }: Part): string {
	return run?.shard ? `${file} (shard ${run.shard.index}/${run.shard.total})` : file;
}
