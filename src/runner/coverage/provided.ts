// Between our records and a dialect's provider.
import type { CoverageMapData, FileCoverageData } from 'istanbul-lib-coverage';
import { unslashed } from '../../base/fs/paths.ts';
import { load } from '../../base/lazy.ts';
import type { CoverageProvider, Recorded } from '../../dialects/shared/config/coverage.ts';
import { type Counters, countersOf, type Functions } from '../../protocol/coverage.ts';
import { withCounters } from './figures.ts';
import { addOthersCounts } from './others.ts';
import { currentSource, type Repeats, type Text } from './tally.ts';

/** All that a run has counted. Those of several shards may be put end to end. */
export interface Evidence extends Recorded {
	/** What the project's own runner has made of the files that it was handed. */
	handedOver: FileCoverageData[];
	/** Our own counts, of the plain tests beside the suite. */
	plain: FileCoverageData[];
}

/** Leaves out the runs of a text that has been edited since. */
export function recordedOf(ran: Map<string, Map<Text, Repeats>>): Recorded {
	const recorded: Recorded = { scripts: [], counters: [] };
	for (const [path, texts] of ran) {
		const current = currentSource(path);
		for (const [{ source, items, compiled }, repeats] of texts) {
			if (source !== current) continue;
			if (items) recorded.counters.push(withCounters(items, sumOf([...repeats] as [Counters, number][])));
			else recorded.scripts.push({ path, ...compiled, runs: ([...repeats] as [Functions, number][]).map(multiply) });
		}
	}
	return recorded;
}

function sumOf(repeats: [Counters, number][]): Counters {
	const [[first = []] = []] = repeats;
	return first.map((_, index) => repeats.reduce((sum, [counts, times]) => sum + times * (counts[index] ?? 0), 0));
}

function multiply([functions, times]: [Functions, number]): Functions {
	if (times === 1) return functions;
	return functions.map((each) => ({
		...each,
		ranges: each.ranges.map((range) => ({ ...range, count: range.count * times })),
	}));
}

/** With `addsFiles`, what only plain tests have loaded is measured too. */
export async function countWith(
	provider: CoverageProvider,
	evidence: Evidence,
	addsFiles: boolean,
): Promise<CoverageMapData> {
	const scripts = new Map<string, Recorded['scripts'][number]>();
	for (const script of evidence.scripts) {
		const key = `${script.path} ${script.code}`;
		scripts.set(key, { ...script, runs: [...(scripts.get(key)?.runs ?? []), ...script.runs] });
	}
	const map = await provider.count({ scripts: [...scripts.values()], counters: evidence.counters });
	const { createFileCoverage } = load<typeof import('istanbul-lib-coverage')>('istanbul-lib-coverage');
	// On Windows, Vitest's provider for Istanbul has its paths with slashes.
	const keys = new Map(Object.keys(map).map((key) => [unslashed(key), key]));
	const keyOf = ({ path }: FileCoverageData): string => keys.get(unslashed(path)) ?? path;
	for (const theirs of evidence.handedOver) {
		const ours = map[keyOf(theirs)];
		// A provider may describe a file that never ran in other terms, which must not be merged with those of a run.
		if (!ours || !hasRun(ours)) map[keyOf(theirs)] = theirs;
		else if (hasRun(theirs)) {
			const joined = createFileCoverage(ours);
			joined.merge(theirs);
			map[keyOf(theirs)] = joined.data;
		}
	}
	for (const plain of evidence.plain) {
		const data = map[keyOf(plain)];
		if (data) addOthersCounts(data, plain);
		else if (addsFiles) map[plain.path] = plain;
	}
	return map;
}

function hasRun(data: FileCoverageData): boolean {
	return countersOf(data).some(Boolean);
}
