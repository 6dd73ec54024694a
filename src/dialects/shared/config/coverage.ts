// What the runner asks of the provider of coverage that another runner's config names.
import type { CoverageMapData, FileCoverageData } from 'istanbul-lib-coverage';
import type { CompiledText, Functions } from '../../../protocol/coverage.ts';

export interface CoverageProvider {
	/** The global in which instrumented code keeps its counters. Without it, V8 counts. */
	counters?: string;
	/** The jobs that are launched from now on run the code that it would count. `roots` are given if projects were chosen by name. */
	start(roots?: string[]): void;
	/** Returns the figures of all the files that it measures, loaded or not. */
	count(recorded: Recorded): Promise<CoverageMapData>;
	/** Writes the config's reports and checks its thresholds. */
	report(map: CoverageMapData, round: CoveredRound): Promise<ProviderReport>;
}

export interface Recorded {
	/** A script has no code if it did not run as the provider's. */
	scripts: (Partial<CompiledText> & { path: string; runs: Functions[] })[];
	counters: FileCoverageData[];
}

export interface CoveredRound {
	/** All tests have run, and none has failed. */
	isSound: boolean;
	/** The absolute paths of reports that must not be cleaned away. */
	spared: string[];
}

export interface ProviderReport {
	/** What it would print. */
	text: string;
	errors: string[];
}

/** The least coverage of some files. */
export interface Threshold {
	/** In percent. A negative number is how many may be left uncovered. */
	limits: Partial<Record<'lines' | 'statements' | 'branches' | 'functions', number>>;
	/** Where `files` start. */
	root: string;
	/** Paths or globs. Without them, all measured files count. */
	files?: string[];
	perFile?: boolean;
}

export const coverageFormats: string[] =
	'html lcov clover cobertura json json-summary html-spa lcovonly teamcity text text-lcov text-summary'.split(' ');

/** Our `--coverage` is followed by the file of a report. */
export const coverageSwitch: RegExp = new RegExp(
	`^(?!.*\\.(html?|info|lcov|xml|json)$|(${coverageFormats.join('|')}):)`,
	'i',
);

export function matchesNoFile(pattern: string): string {
	return `The config has a threshold of coverage for ${pattern}, which matches no measured file.`;
}

/** Istanbul's reporters for the terminal write to stdout, which may belong to another format. */
export async function printedBy(work: () => unknown): Promise<string> {
	const { write } = process.stdout;
	let text = '';
	process.stdout.write = (chunk: unknown): boolean => {
		text += chunk;
		return true;
	};
	try {
		await work();
		return text;
	} finally {
		process.stdout.write = write;
	}
}
