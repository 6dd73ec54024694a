// Carries coverage from shards to `tester merge`. What is counted follows from the source, so only the counts travel.

import { createHash } from 'node:crypto';
import { relative, resolve } from 'node:path';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import type { CoverageCounts } from '../../../reporters/types.ts';
import { readSource, realPath, withoutMark } from '../../base/fs/files.ts';
import { slashed } from '../../base/fs/paths.ts';
import { inertLine } from '../../format/text/inert.ts';
import { type Measured, measuredFile } from './figures.ts';
import { measure } from './measure.ts';

export function packCounts({ files, faults }: Measured): CoverageCounts {
	const packed = files.map(({ source, coverage: { data } }) => ({
		file: slashed(relative(realPath('.'), data.path)),
		digest: digestOf(source),
		counts: countsOf(data),
	}));
	return { files: packed, faults };
}

/** `tests` are the test files of all shards. One shard may have taken another's for a source that nothing loads. */
export async function joinCounts(shards: CoverageCounts[], tests: Set<string>): Promise<Measured> {
	const byFile = new Map<string, CoverageCounts['files']>();
	for (const entry of shards.flatMap(({ files }) => files)) {
		if (!tests.has(entry.file)) byFile.set(entry.file, [...(byFile.get(entry.file) ?? []), entry]);
	}
	const joined: Measured = { files: [], faults: [...new Set(shards.flatMap(({ faults }) => faults))], remarks: [] };
	for (const [file, entries] of [...byFile].sort(([a], [b]) => (a < b ? -1 : 1))) {
		const path = resolve(realPath('.'), file);
		const source = readSourceOf(path, file);
		const data = entries.every(({ digest }) => digest === digestOf(source)) && (await measure(path, source, []));
		if (!data || entries.some(({ counts }) => counts.length !== countsOf(data).length)) {
			throw new Error(
				`${inertLine(file)} is not the file that the shards ran. Merge in a checkout of the same commit.`,
			);
		}
		let position = -1;
		const next = (): number => {
			position++;
			return entries.reduce((sum, { counts }) => sum + Number(counts[position]), 0);
		};
		for (const table of [data.s, data.f]) for (const key of Object.keys(table)) table[key] = next();
		for (const [key, taken] of Object.entries(data.b)) data.b[key] = taken.map(next);
		joined.files.push(measuredFile(source, data));
	}
	return joined;
}

function readSourceOf(path: string, file: string): string {
	try {
		return withoutMark(readSource(path));
	} catch {
		throw new Error(`${inertLine(file)} cannot be read. Merge in a checkout of the commit that the shards ran.`);
	}
}

function countsOf({ s, f, b }: FileCoverageData): number[] {
	return [s, f, b].flatMap((table) => Object.values(table).flat());
}

/** git may have given another machine other line ends. */
function digestOf(source: string): string {
	return createHash('sha256').update(source.replaceAll('\r\n', '\n')).digest('hex').slice(0, 12);
}
