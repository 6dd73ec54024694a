// Which files, and which of their tests, a request names.

import { realPath } from '../../base/fs/files.ts';
import { isInside } from '../../base/fs/paths.ts';
import type { TestPick } from '../../protocol/results.ts';
import { handoverOf } from '../plan/plan.ts';
import type { TestFile } from '../select/claims.ts';
import type { Target } from './protocol.ts';

export interface Chosen {
	files: TestFile[];
	picks: Record<string, TestPick[]>;
	/** The first target that holds no test file. */
	unknown?: string;
}

export function choose(all: TestFile[], targets: readonly Target[] | undefined): Chosen {
	if (!targets) return { files: all, picks: {} };
	const paths = new Set(all.map(({ path }) => path));
	const whole = new Set<string>();
	const picks: Chosen['picks'] = {};
	let unknown: string | undefined;
	for (const { path: given, tests } of targets) {
		const place = realPath(given);
		const found = paths.has(place) ? [place] : tests ? [] : [...paths].filter((path) => isInside(path, place));
		if (!found.length) unknown ??= given;
		else if (tests) picks[place] = [...(picks[place] ?? []), ...tests];
		else for (const path of found) whole.add(path);
	}
	for (const path of whole) delete picks[path];
	return { files: all.filter(({ path }) => whole.has(path) || picks[path]), picks, unknown };
}

/** Files that share one job may hold each other's hooks and globals. So the others are loaded too, and run no test. */
export function withSilentPartners(chosen: TestFile[], all: TestFile[]): TestFile[] {
	const joint = new Set(chosen.map(({ project }) => project).filter(({ dialect }) => dialect?.sharing === 'one-job'));
	if (!joint.size) return chosen;
	const wanted = new Set(chosen);
	const isSilent = (file: TestFile): boolean => joint.has(file.project) && handoverOf(file) === undefined;
	return all.flatMap((file) => (wanted.has(file) ? file : isSilent(file) ? { ...file, lines: [] } : []));
}
