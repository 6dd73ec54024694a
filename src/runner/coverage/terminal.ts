import { count } from '../../../reporters/prose.ts';
import { displayWidth } from '../../format/text/width.ts';
import { type Figures, type MeasuredFile, percent, totalOf } from './figures.ts';

const shown = ['lines', 'branches', 'functions'] as const;
const mostFiles = 20;
const mostGaps = 5;

/** Returns a table of the files that miss the most, and of the total. */
export function renderTable(files: MeasuredFile[]): string {
	const missed = ({ figures }: MeasuredFile, metric: keyof Figures): number =>
		figures[metric].total - figures[metric].covered;
	const incomplete = files.filter((file) => shown.some((metric) => missed(file, metric)));
	const byMissed = (one: MeasuredFile, other: MeasuredFile): number =>
		shown.map((metric) => missed(other, metric) - missed(one, metric)).find(Boolean) ?? 0;
	const worst = new Set(incomplete.toSorted(byMissed).slice(0, mostFiles));
	const cells = (figures: Figures): string[] => shown.map((metric) => percent(figures[metric]));
	const total = totalOf(files);
	const rows = [
		['Coverage', 'Lines', 'Branches', 'Functions', incomplete.some(gaps) ? 'Lines not run' : ''],
		...incomplete
			.filter((file) => worst.has(file))
			.map((file) => [`  ${file.name}`, ...cells(file.figures), gaps(file)]),
		...(incomplete.length > worst.size ? [[`  and ${incomplete.length - worst.size} more`]] : []),
		[`Total of ${count(files.length, 'file')}`, ...cells(total)],
	];
	const width = Math.max(...rows.map(([name = '']) => displayWidth(name)));
	const lines = rows.map(([name = '', ...rest]) =>
		[name + ' '.repeat(width - displayWidth(name)), ...rest.map((cell, index) => (index < 3 ? cell.padStart(9) : cell))]
			.join('  ')
			.trimEnd(),
	);
	return `${lines.join('\n')}\n`;
}

/** Lists the lines not run, as ranges that no covered line interrupts. */
function gaps({ coverage }: MeasuredFile): string {
	const ranges: string[][] = [[]];
	for (const [line, hits] of Object.entries(coverage.getLineCoverage())) {
		if (hits) ranges.push([]);
		else ranges.at(-1)?.push(line);
	}
	const texts = ranges.flatMap((lines) => (lines.length > 1 ? `${lines[0]}-${lines.at(-1)}` : lines));
	return texts.slice(0, mostGaps).join(', ') + (texts.length > mostGaps ? ', …' : '');
}
