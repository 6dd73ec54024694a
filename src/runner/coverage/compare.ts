// The coverage of `tester compare`.
import type { CoverageMapData } from 'istanbul-lib-coverage';
import { count } from '../../../reporters/prose.ts';
import { type Figures, type MeasuredFile, measuredFile, metrics, percent, totalOf } from './figures.ts';

/** Returns a line for each file whose totals differ, and one for each runner. */
export function compareCoverage(
	title: string,
	...maps: CoverageMapData[]
): { differences: string[]; totals: string[] } {
	const [theirs = [], ours = []] = maps.map((map) => Object.values(map).map((data) => measuredFile('', data)));
	if (!theirs.length) return { differences: [`${title} has measured no coverage.`], totals: [] };
	const byName = [theirs, ours].map((files) => new Map(files.map(({ name, figures }) => [name, figures])));
	const differences = [...new Set([...theirs, ...ours].map(({ name }) => name))].sort().flatMap((name) => {
		const [one, other] = byName.map((files) => files.get(name));
		const share = (figures: Figures | undefined, metric: keyof Figures): string =>
			`${figures?.[metric].covered} of ${figures?.[metric].total} ${metric}`;
		const differing = metrics.filter((metric) => share(one, metric) !== share(other, metric));
		const describe = (figures: Figures | undefined): string =>
			figures ? differing.map((metric) => share(figures, metric)).join(', ') : 'not measured';
		return differing.length ? `${name}: ${describe(one)} under ${title}; ${describe(other)} under tester` : [];
	});
	const total = (runner: string, files: MeasuredFile[]): string => {
		const figures = metrics.map((metric) => `${percent(totalOf(files)[metric])} of ${metric}`);
		return `Coverage under ${runner}: ${figures.join(', ')}, in ${count(files.length, 'file')}`;
	};
	return { differences, totals: [total(title, theirs), total('tester', ours)] };
}
