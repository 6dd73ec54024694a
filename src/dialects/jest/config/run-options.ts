// What Jest's config says about the whole run, in our words.
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import { coverageOptions, limitsOf } from '../../shared/config/coverage.ts';
import type { Threshold } from '../../shared/config/reader.ts';
import type { JestConfig, JestRunConfig } from '../settings.ts';

export function runOptionsOf(run: JestRunConfig, projects: JestConfig[], limitsWorkers: boolean): RunOptions {
	return {
		...(run.bail === 1 ? { stopOnFail: true } : {}),
		...(limitsWorkers ? { jobs: run.maxWorkers } : {}),
		...(run.detectOpenHandles ? { jobs: 1 } : {}),
		...(run.onlyChanged ? { changed: run.changedSince ?? true } : {}),
		...(run.passWithNoTests ? { passWithNoTests: true } : {}),
		...coverageOf(run, projects),
	};
}

/** A file with a threshold of its own does not count for the global one. A glob's threshold holds for each of its files. */
export function thresholdsOf({ coverageThreshold }: JestRunConfig, root: string): Threshold[] {
	const { global, ...others } = Object(coverageThreshold);
	const paths = Object.keys(others);
	return [
		...(global ? [{ limits: limitsOf(global), root, except: paths }] : []),
		...paths.map((path) => ({ limits: limitsOf(others[path]), root, files: [path], perFile: /[*?{]/.test(path) })),
	];
}

function coverageOf(run: JestRunConfig, projects: JestConfig[]): RunOptions {
	const { rootDir } = run;
	const reporters = run.coverageReporters.map((entry) => String([entry].flat()[0]));
	const patterns = new Set(projects.flatMap((project) => project.coveragePathIgnorePatterns));
	const exclude = [...patterns].flatMap((pattern) => globsOf(pattern.replace(rootDir, '<rootDir>')));
	const options = coverageOptions(rootDir, run.coverageDirectory, reporters, run.collectCoverageFrom, exclude);
	return run.collectCoverage ? options : { coverageSrc: options.coverageSrc };
}

/** Translates the patterns that are a plain part of a path, as nearly all are. */
function globsOf(pattern: string): string[] {
	const [, root, text, end] = /^(<rootDir>\/)?((?:[\w@/.-]|\\\.)+)(\$?)$/.exec(pattern) ?? [];
	if (!text || text.includes('node_modules')) return [];
	const part = text.replaceAll('\\.', '.');
	const start = root ? part : part.startsWith('/') ? `**${part}` : `**/*${part}`;
	return end ? [start] : start.endsWith('/') ? [`${start}**`] : [`${start}*`, `${start}*/**`];
}
