// Carries coverage from shards to `tester merge`. What we count follows from the source, so only the counts travel.
// A provider gets all the evidence at once, since not every provider's figures can be added up.

import { createHash } from 'node:crypto';
import { join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { CoverageCounts } from '../../../reporters/types.ts';
import { readSource, realFile, realPath, withoutMark } from '../../base/fs/files.ts';
import { slashed } from '../../base/fs/paths.ts';
import { inertLine } from '../../format/text/inert.ts';
import { countersOf } from '../../protocol/coverage.ts';
import { type Measured, measuredFile, withCounters } from './figures.ts';
import { measure } from './measure.ts';
import type { Evidence } from './provided.ts';
import { currentSource } from './tally.ts';

export function packCounts({ files, faults }: Measured): CoverageCounts {
	const packed = files.map(({ source, coverage: { data } }) => ({
		file: slashed(relative(realPath('.'), data.path)),
		digest: digestOf(source),
		counts: countersOf(data),
	}));
	return { files: packed, faults, withDefaults: true };
}

export function packEvidence(evidence: Evidence): CoverageCounts {
	const paths = new Set([...evidence.scripts, ...evidence.counters].flatMap(({ path }) => realFile(path) ?? []));
	const files = [...paths].map((path) => ({
		file: slashed(relative(realPath('.'), path)),
		digest: digestOf(currentSource(path) ?? ''),
		counts: [],
	}));
	const text = JSON.stringify({ directory: directoryNames(), evidence: JSON.stringify(evidence) });
	return { files, faults: [], evidence: gzipSync(text).toString('base64') };
}

export function joinEvidence(shards: CoverageCounts[]): Evidence {
	const parts = shards.map(({ files, evidence }): Evidence => {
		if (!evidence) throw new Error("some shards were measured by their runner's provider, and some were not.");
		for (const { file, digest } of files)
			if (digest !== digestOf(readSourceOf(resolve(file), file))) throw differs(file);
		const packed = JSON.parse(gunzipSync(Buffer.from(evidence, 'base64')).toString());
		const move = mover(packed.directory);
		// The counts are by places in the code, which must thus stay as it is.
		return JSON.parse(packed.evidence, (key, value) =>
			typeof value === 'string' && key !== 'code' ? move(value) : value,
		);
	});
	return {
		scripts: parts.flatMap(({ scripts }) => scripts),
		counters: parts.flatMap(({ counters }) => counters),
		handedOver: parts.flatMap(({ handedOver }) => handedOver),
		plain: parts.flatMap(({ plain }) => plain),
	};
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
		const isSame = entries.every(({ digest }) => digest === digestOf(source));
		const data = isSame && (await measure(path, source, [], shards[0]?.withDefaults === true));
		if (!data || entries.some(({ counts }) => counts.length !== countersOf(data).length)) throw differs(file);
		const sums = countersOf(data).map((_, index) =>
			entries.reduce((sum, { counts }) => sum + Number(counts[index]), 0),
		);
		joined.files.push(measuredFile(source, withCounters(data, sums)));
	}
	return joined;
}

function differs(file: string): Error {
	return new Error(`${inertLine(file)} is not the file that the shards ran. Merge in a checkout of the same commit.`);
}

function readSourceOf(path: string, file: string): string {
	try {
		return withoutMark(readSource(path));
	} catch {
		throw new Error(`${inertLine(file)} cannot be read. Merge in a checkout of the commit that the shards ran.`);
	}
}

/** Returns what puts our directory in the place of a shard's: in a URL, in a path, and in a path with slashes. */
function mover([theirUrl, theirPath]: [url: string, path: string]): (text: string) => string {
	const [url, path] = directoryNames();
	const inPath = (text: string): string =>
		text.startsWith(theirPath) && theirPath.endsWith('\\')
			? join(path, ...text.slice(theirPath.length).split('\\'))
			: text.split(theirPath.replaceAll('\\', '/')).join(slashed(path));
	return (text) => text.split(theirUrl).map(inPath).join(url);
}

function directoryNames(): [url: string, path: string] {
	const path = join(realPath('.'), sep);
	return [pathToFileURL(path).href, path];
}

/** git may have given another machine other line ends. */
function digestOf(source: string): string {
	return createHash('sha256').update(source.replaceAll('\r\n', '\n')).digest('hex').slice(0, 12);
}
