// Istanbul's counts in the editor's terms.

import type { FileCoverageData, Range as Span } from 'istanbul-lib-coverage';
import {
	BranchCoverage,
	DeclarationCoverage,
	FileCoverage,
	type FileCoverageDetail,
	Range,
	StatementCoverage,
	TestCoverageCount,
	type Uri,
} from 'vscode';

export class CoveredFile extends FileCoverage {
	readonly #data: FileCoverageData;

	constructor(uri: Uri, data: FileCoverageData) {
		super(uri, tally(Object.values(data.s)), tally(Object.values(data.b).flat()), tally(Object.values(data.f)));
		this.#data = data;
	}

	get details(): FileCoverageDetail[] {
		const { statementMap, s, branchMap, b, fnMap, f } = this.#data;
		const statements = Object.entries(statementMap).map(
			([key, span]) => new StatementCoverage(s[key] ?? 0, rangeOf(span)),
		);
		for (const [key, { loc, locations }] of Object.entries(branchMap)) {
			// The editor knows branches only as parts of a statement. An `else` that is not written has no place.
			const { start } = rangeOf(loc);
			const branches = locations.map(
				(span, index) => new BranchCoverage(b[key]?.[index] ?? 0, span.start.line ? rangeOf(span) : undefined),
			);
			statements
				.findLast(({ location }) => location instanceof Range && location.contains(start))
				?.branches.push(...branches);
		}
		const functions = Object.entries(fnMap).map(
			([key, { name, loc }]) => new DeclarationCoverage(name, f[key] ?? 0, rangeOf(loc)),
		);
		return [...statements, ...functions];
	}
}

function tally(counts: number[]): TestCoverageCount {
	return new TestCoverageCount(counts.filter((count) => count > 0).length, counts.length);
}

/** A span that ends with its line has no last column in JSON. */
function rangeOf({ start, end }: Span): Range {
	return new Range(start.line - 1, Math.max(start.column ?? 0, 0), end.line - 1, Math.max(end.column ?? 100_000, 0));
}
