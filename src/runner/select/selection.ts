// Narrows the discovered files by `--shard`, `--failed`, `--changed` and `--related`.
import type { RunInfo } from '../../../reporters/types.ts';
import { type Options, withDialectOptions } from '../options/resolve.ts';
import type { Records } from '../records.ts';
import { namesOnlyPlainTests, type TestFile } from './claims.ts';
import { readDurations } from './durations.ts';
import { findTests } from './find-tests.ts';
import { parseShard, takeShard } from './shard.ts';

export interface Selection {
	files: TestFile[];
	shard?: RunInfo['shard'];
	/** The sentence to show where `--failed` or `--changed` has left no file. */
	whyEmpty?: string;
}

/**
 * Returns the options that files can be selected by: with those of the script and the dialect's config, if the run depends
 * on them. `meanwhile` is called before that is read, once the process has the script's variables.
 */
export async function finishOptions(options: Options, meanwhile?: () => void): Promise<Options> {
	const [directory] = options.directories;
	const hasOthers = directory && !options.outside && (directory.choice || directory.script.length);
	const depends = hasOthers && !namesOnlyPlainTests(options.paths, directory);
	if (depends) Object.assign(process.env, directory.variables);
	meanwhile?.();
	return depends ? withDialectOptions(options) : options;
}

/** The suite must not be empty, but what is left of it may be. */
export async function selectFiles(options: Options, records?: Records): Promise<Selection> {
	const wanted = options.shard === undefined ? undefined : parseShard(options.shard, process.env);
	let files = await findTests(options);
	let all = files;
	let shard: Selection['shard'];
	let whyEmpty: string | undefined;
	if (wanted) {
		const durations = options.shardDurations === undefined ? undefined : readDurations(options.shardDurations);
		const taken = takeShard([...new Set(files.map(({ file }) => file))], wanted, filtersOf(options), durations);
		const names = new Set(taken.files);
		// The files of other shards may hold hooks and globals that these rely on.
		all = files.map((each) => (names.has(each.file) ? each : { ...each, lines: [] }));
		files = files.filter(({ file }) => names.has(file));
		shard = { ...wanted, suite: taken.suite };
	}
	// With no record of any of these files, nothing says that they passed.
	if (options.failed && files.some(({ path }) => records?.of(path)?.failed !== undefined)) {
		files = files.filter(({ path }) => records?.of(path)?.failed);
		if (!files.length) whyEmpty = 'No test file failed when it last ran.';
	}
	if (options.changed !== undefined) {
		files = (await import('./changed/select.ts')).selectChanged(files, options.changed, options);
		if (!files.length) whyEmpty ??= `No test file is affected by changes since ${options.changed}.`;
	}
	if (options.related) {
		files = (await import('./changed/select.ts')).selectRelated(files, options.related, options);
		if (!files.length) whyEmpty ??= 'No test file is affected by the named files.';
	}
	return { files: withPartners(files, all), shard, whyEmpty };
}

/** Files that run as one job may rely on each other, so one that is chosen for the user brings the others along. */
function withPartners(chosen: TestFile[], all: TestFile[]): TestFile[] {
	const whole = new Set(chosen.map(({ project }) => project).filter(({ dialect }) => dialect?.sharing === 'one-job'));
	return whole.size ? all.filter((file) => whole.has(file.project) || chosen.includes(file)) : chosen;
}

/** Returns the options that leave out some of a file's tests, each as `name=value`. */
export function filtersOf(options: Options): string[] {
	const names = ['filter', 'dataprovider', 'method'] as const;
	return names.flatMap((name) => (options[name] === undefined ? [] : `${name}=${options[name]}`));
}
