import type { FileCoverage, FileCoverageData } from 'istanbul-lib-coverage';
import { displayPath } from '../../base/fs/read-text.ts';
import { load } from '../../base/lazy.ts';
import { inertLine } from '../../format/text/inert.ts';
import type { Counters } from '../../protocol/coverage.ts';

export const metrics = ['lines', 'statements', 'branches', 'functions'] as const;

export interface Figure {
	covered: number;
	total: number;
}

export type Figures = Record<(typeof metrics)[number], Figure>;

export interface MeasuredFile {
	/** Relative to the working directory, with forward slashes, and safe to print. */
	name: string;
	source: string;
	coverage: FileCoverage;
	figures: Figures;
}

export function totalOf(files: MeasuredFile[]): Figures {
	const sum = (metric: keyof Figures, part: keyof Figure): number =>
		files.reduce((total, { figures }) => total + figures[metric][part], 0);
	return Object.fromEntries(
		metrics.map((metric) => [metric, { covered: sum(metric, 'covered'), total: sum(metric, 'total') }]),
	) as Figures;
}

/** Rounds down, so that only all is 100%. */
export function percent({ covered, total }: Figure): string {
	return total ? `${(Math.floor((1000 * covered) / total) / 10).toFixed(1)}%` : '-';
}

export interface Measured {
	files: MeasuredFile[];
	/** A sentence for each file that is missing from `files`. */
	faults: string[];
	remarks: string[];
}

/** Returns the data with other counts, which are in the order of `countersOf`. */
export function withCounters(data: FileCoverageData, counters: Counters): FileCoverageData {
	let position = 0;
	const next = (): number => counters[position++] ?? 0;
	const refill = <Value>(table: Record<string, Value>, make: (old: Value) => Value): Record<string, Value> =>
		Object.fromEntries(Object.entries(table).map(([key, old]) => [key, make(old)]));
	return { ...data, s: refill(data.s, next), f: refill(data.f, next), b: refill(data.b, (taken) => taken.map(next)) };
}

export function measuredFile(source: string, data: FileCoverageData): MeasuredFile {
	const coverage = load<typeof import('istanbul-lib-coverage')>('istanbul-lib-coverage').createFileCoverage(data);
	return { name: inertLine(displayPath(data.path)), source, coverage, figures: coverage.toSummary() };
}
