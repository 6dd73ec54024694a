// What Jest's config says about the whole run, in our words.
import { workerCount } from '../../../runner/shared/cpus.ts';
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import { coverageOptions, limitsOf } from '../../shared/config/coverage.ts';
import type { Threshold } from '../../shared/config/reader.ts';
import { type RawConfig, withRoot } from './config-file.ts';

export function runOptionsOf(config: RawConfig): RunOptions {
	const { bail, maxWorkers, passWithNoTests } = config;
	return {
		...(bail ? { stopOnFail: true } : {}),
		...(maxWorkers ? { jobs: workerCount(String(maxWorkers)) } : {}),
		...(passWithNoTests ? { passWithNoTests: true } : {}),
		...coverageOf(config),
	};
}

/** A file with a threshold of its own does not count for the global one. A glob's threshold holds for each of its files. */
export function thresholdsOf({ coverageThreshold }: RawConfig, root: string): Threshold[] {
	const { global, ...others } = Object(coverageThreshold);
	const paths = Object.keys(others);
	return [
		...(global ? [{ limits: limitsOf(global), root, except: paths }] : []),
		...paths.map((path) => ({ limits: limitsOf(others[path]), root, files: [path], perFile: /[*?{]/.test(path) })),
	];
}

function coverageOf(config: RawConfig): RunOptions {
	const rootDir = String(config.rootDir);
	const texts = (value: unknown): string[] => [value ?? []].flat().map((entry) => String([entry].flat()[0]));
	const include = texts(config.collectCoverageFrom).map((glob) => glob.replace(/^(!?)<rootDir>\//, '$1'));
	const directory = withRoot(String(config.coverageDirectory ?? 'coverage'), rootDir);
	const reporters = texts(config.coverageReporters ?? ['lcov', 'clover']);
	const exclude = texts(config.coveragePathIgnorePatterns).flatMap(globsOf);
	const options = coverageOptions(rootDir, directory, reporters, include, exclude);
	return config.collectCoverage ? options : { coverageSrc: options.coverageSrc };
}

/** Translates the patterns that are a plain part of a path, as nearly all are. */
function globsOf(pattern: string): string[] {
	const [, root, text, end] = /^(<rootDir>\/)?((?:[\w@/.-]|\\\.)+)(\$?)$/.exec(pattern) ?? [];
	if (!text || text.includes('node_modules')) return [];
	const part = text.replaceAll('\\.', '.');
	const start = root ? part : part.startsWith('/') ? `**${part}` : `**/*${part}`;
	return end ? [start] : start.endsWith('/') ? [`${start}**`] : [`${start}*`, `${start}*/**`];
}
