// Where our own counts meet those of another tool.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { CoverageMapData, FileCoverageData, Range } from 'istanbul-lib-coverage';

/** nyc sees only what Node's `require` loads. It gets our counts of the other files, as if from one more process. */
export function leaveForNyc(config: string, map: CoverageMapData): void {
	const { cwd, tempDir, tempDirectory } = JSON.parse(config);
	const directory = resolve(cwd, tempDirectory ?? tempDir);
	const seen = readdirSync(directory)
		.filter((name) => name.endsWith('.json'))
		.flatMap((name): { path: string; all?: boolean }[] =>
			Object.values(JSON.parse(readFileSync(join(directory, name), 'utf8'))),
		)
		.flatMap(({ path, all }) => (all ? [] : path));
	const unseen = Object.entries(map).filter(([path]) => !seen.includes(path));
	writeFileSync(join(directory, `tester-${process.pid}.json`), JSON.stringify(Object.fromEntries(unseen)));
}

/** Two tools end a range at different columns, so an item is known by its line and its place among those there. */
export function addOthersCounts(ours: FileCoverageData, theirs: FileCoverageData): void {
	for (const [own, other] of pairs(ours.statementMap, theirs.statementMap, (range) => range)) {
		ours.s[own] = (ours.s[own] ?? 0) + (theirs.s[other] ?? 0);
	}
	for (const [own, other] of pairs(ours.fnMap, theirs.fnMap, ({ decl }) => decl)) {
		ours.f[own] = (ours.f[own] ?? 0) + (theirs.f[other] ?? 0);
	}
	for (const [own, other] of pairs(ours.branchMap, theirs.branchMap, ({ loc }) => loc)) {
		const [taken = [], more = []] = [ours.b[own], theirs.b[other]];
		if (taken.length === more.length) ours.b[own] = taken.map((count, index) => count + (more[index] ?? 0));
	}
}

function pairs<Item>(
	ours: Record<string, Item>,
	theirs: Record<string, Item>,
	rangeOf: (item: Item) => Range,
): [own: string, other: string][] {
	const byPlace = (items: Record<string, Item>): Map<string, string> => {
		const places = new Map<string, string>();
		const onLine = new Map<number, number>();
		const starts = Object.entries(items).map(([key, item]) => ({ key, ...rangeOf(item).start }));
		for (const { key, line } of starts.sort((one, other) => one.column - other.column)) {
			onLine.set(line, (onLine.get(line) ?? 0) + 1);
			places.set(`${line} ${onLine.get(line)}`, key);
		}
		return places;
	};
	const others = byPlace(theirs);
	return [...byPlace(ours)].flatMap(([place, own]) => (others.has(place) ? [[own, others.get(place) ?? '']] : []));
}
