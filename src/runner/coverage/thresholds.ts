// The limits of a Vitest config whose provider is not installed.

import { resolve } from 'node:path';
import { isInside } from '../../base/fs/paths.ts';
import { matchesNoFile, type Threshold } from '../../dialects/shared/config/coverage.ts';
import { expand } from '../../lookup/glob.ts';
import { type MeasuredFile, metrics, percent, totalOf } from './figures.ts';

/** Returns a sentence for each limit that is missed. */
export function checkThreshold({ limits, root, files, perFile }: Threshold, measured: MeasuredFile[]): string[] {
	const places = files?.flatMap((each) => expand(each, { cwd: root, dot: true, onlyFiles: true }));
	const chosen = measured.filter(({ name }) => places?.some((place) => isInside(resolve(name), place)) ?? true);
	if (files && !chosen.length) return [matchesNoFile(files.join(', '))];
	return (perFile ? chosen.map((file) => [file]) : [chosen]).flatMap((group) => {
		const subject = perFile ? group[0]?.name : files?.join(', ');
		const total = totalOf(group);
		return metrics.flatMap((metric) => {
			const [limit, figure] = [limits[metric] ?? 0, total[metric]];
			const holds = limit < 0 ? figure.total - figure.covered <= -limit : 100 * figure.covered >= limit * figure.total;
			const wanted = limit < 0 ? `allows only ${-limit} uncovered` : `wants ${limit}%`;
			const found = `${percent(figure)} of ${metric} (${figure.covered} of ${figure.total})`;
			return holds
				? []
				: `Coverage${subject ? ` of ${subject}` : ''} is ${found}, and the config's threshold ${wanted}.`;
		});
	});
}
