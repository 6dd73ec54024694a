// The counts of the project's own runner, for the files that it was handed.
import type { FileCoverageData, Range } from 'istanbul-lib-coverage';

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
