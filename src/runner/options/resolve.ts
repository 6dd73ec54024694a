import { mkdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Reporter } from '../../../reporters/types.ts';
import { findCacheDirectory } from '../../base/fs/cache-directory.ts';
import { realFile, realPath } from '../../base/fs/files.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import type { CoverageProvider, Threshold } from '../../dialects/shared/config/coverage.ts';
import { type Asked, detect, nameOfProject } from '../../dialects/shared/config/detect.ts';
import type { DialectFlag, DialectName } from '../../dialects/shared/config/reader.ts';
import { readManifest } from '../../lookup/manifest.ts';
import { availableCpus } from '../shared/cpus.ts';
import type { RunOptions } from '../shared/run-options.ts';
import { UsageError } from '../shared/usage-error.ts';
import { findOwnConfig, readOwnConfig } from './config-file.ts';
import { type Project, ProjectDirectory } from './project.ts';
import type { ProjectOptions } from './project-options.ts';
import { anchorPaths, findPackages, findProjectRoots } from './projects.ts';
import { readEnvFiles } from './start.ts';
import { validate } from './validate.ts';

export type { RunOptions } from '../shared/run-options.ts';

export type Options = Readonly<Fields>;

interface Fields extends ProjectOptions {
	projects: string[];
	project: string[];
	config?: string;
	passWithNoTests: boolean;
	jobs: number;
	/** The user or a config has set `jobs`, so no lanes are added. */
	hasFixedJobs: boolean;
	output: (string | Reporter)[];
	showSkipped: boolean;
	showOutput?: boolean;
	slowest?: number;
	stopOnFail: boolean;
	handover: boolean;
	dataprovider?: string;
	method?: string;
	list: boolean;
	listTests?: boolean;
	serve?: boolean;
	failed: boolean;
	/** A git ref. */
	changed?: string;
	related?: string[];
	cached?: boolean;
	repeat: number;
	/** The seed. */
	shuffle?: number;
	/** Paths to watch besides those that the tests load. */
	watch?: string[];
	/** `[host:]port`. */
	inspectBrk?: string;
	updateSnapshots: boolean;
	/** `[FORMAT:]FILE`. */
	coverage: string[];
	coverageSrc: string[];
	coverageMin?: number;
	/** Present if a bare `--coverage` or a dialect's config has turned coverage on. */
	thresholds?: Threshold[];
	/** That of the dialect's config, if only one speaks for the run. */
	provider?: CoverageProvider;
	shard?: string;
	shardDurations?: string;
	node?: string;
	temp?: string;
	colors?: boolean;
	/** The file that options were read from, and what it set. */
	configured?: { file: string; options: Layer };
	/** What the command line or `run()` set. */
	given: Layer;
	line?: DialectLine;
	/** One for each of `projects` or of a workspace's packages, or else the working directory. */
	directories: ProjectDirectory[];
	/** With `projects`, the working directory: it runs the named files that lie in none of them. */
	outside?: ProjectDirectory;
}

/** The words of the command line that are a dialect's. */
export interface DialectLine {
	runner: DialectName;
	words: string[];
	/** Those that can change a verdict. */
	carried: string[];
	/** Our options that were set by a flag which the dialect has too, and so do not reach its files. */
	forPlainTests: NonNullable<DialectFlag['forPlainTests']>[];
}

type Layer = Partial<Fields> & { log?: string };

export function defaultOptions(): Omit<Fields, 'jobs' | 'hasFixedJobs' | 'given'> {
	return {
		paths: [],
		projects: [],
		project: [],
		directories: [],
		passWithNoTests: false,
		script: 'test',
		handover: true,
		strict: false,
		isolate: 'worker',
		output: ['console'],
		showSkipped: false,
		stopOnFail: false,
		exclude: [],
		list: false,
		failed: false,
		timeout: 30_000,
		retry: 0,
		repeat: 1,
		updateSnapshots: false,
		coverage: [],
		coverageSrc: [],
		envFile: [],
		import: [],
		bypassFinals: false,
		allowCaughtFailures: false,
		allowNoAssertions: false,
		forceExit: false,
	};
}

/** Lays the given options over the config file's, and those over the defaults. `line` is for the dialect's reader. */
export async function resolveOptions(given: RunOptions, line?: DialectLine): Promise<Options> {
	const wantsSummary = given?.coverage === true;
	const own: Layer = validate(wantsSummary ? { ...given, coverage: undefined } : given, 'The options');
	if (own.config !== undefined && !realFile(own.config))
		throw new UsageError(`--config: there is no file ${own.config}.`);
	const root = realPath('.');
	// Windows keeps the spelling that the directory was entered by. Its shell cannot work in that of a network share.
	if (root !== process.cwd() && !root.startsWith('\\\\')) process.chdir(root);
	const isOthers = own.config !== undefined && detect(root, { script: 'test', ...own }).choice?.isNamed === true;
	const configured = await readLayer(root, isOthers ? undefined : own.config);
	const base = configured?.options ?? {};
	const { log, jobs, ...merged } = lay(defaultOptions(), base, own);
	const options: Fields = {
		...merged,
		jobs: jobs ?? availableCpus(),
		hasFixedJobs: jobs !== undefined,
		configured,
		given: own,
		line,
	};
	if (log) options.output = [...options.output, `log:${log}`];
	if (given.coverage === false) options.coverageMin = own.coverageMin;

	Object.assign(process.env, readEnvFiles(options.envFile));

	const open = (plain: Project, below: Layer[], more: Pick<Asked, 'config' | 'fallback'> = {}): ProjectDirectory => {
		const { timeout, environment }: Layer = Object.assign({}, ...below, own);
		const { choice, script } = detect(plain.root, { ...plain.options, config: undefined, ...more });
		const words = line?.runner === choice?.name ? line : undefined;
		const unflagged = lay(defaultOptions(), ...below);
		return new ProjectDirectory({
			plain,
			choice,
			script,
			words: words?.words ?? [],
			dialectOptions: Object.fromEntries(words?.forPlainTests.map((key) => [key, unflagged[key]]) ?? []),
			request: () => ({ timeout, environment, cache: cacheDirectory(options) }),
		});
	};
	const here = open({ root, options }, [base], { config: isOthers ? own.config : undefined });
	// A tool of coverage in the script measures in our place.
	if (wantsSummary && !here.script.some(({ measuring }) => measuring)) options.thresholds = [];
	const hasOwnSuite = here.choice?.configFile || here.script.length || 'projects' in { ...base, ...own };
	const packages = hasOwnSuite ? [] : await findPackages(root);
	const roots = packages.length ? [root, ...packages] : findProjectRoots(options.projects);
	options.directories = options.projects.length || packages.length ? [] : [here];
	if (!options.directories.length) options.outside = here;
	else if (own.script && !readManifest(root).scripts?.[own.script])
		throw new UsageError(`--script: package.json has no script "${own.script}".`);
	for (const directory of roots) {
		const layer = directory === root ? undefined : await readLayer(directory);
		const below = [{ ...base, setup: undefined }, layer?.options ?? {}];
		const settings = {
			...lay(defaultOptions(), ...below, own),
			paths: layer?.options.paths ?? [],
			filter: options.filter,
		};
		const isPackage = packages.includes(directory);
		const plain = {
			name: nameOfProject(directory),
			root: directory,
			options: settings,
			configFile: layer && resolve(layer.file),
			start: { env: readEnvFiles(settings.envFile), nodeOptions: [], directory: isPackage ? directory : undefined },
		};
		// A workspace often has its runner installed at the root alone.
		options.directories.push(open(plain, below, { fallback: isPackage ? here.choice?.name : undefined }));
	}
	return Object.freeze(options);
}

/** Lays the options over what the script and the dialect's config say about the whole run. Of several, none speaks for it. */
export async function withDialectOptions(options: Options): Promise<Options> {
	const [directory] = options.directories;
	if (options.outside || !directory) return options;
	const readings = [];
	for (const runner of directory.runners) readings.push(...(await directory.read(runner)));
	const sources = [
		...readings.map(({ call, config }) => ({
			...config,
			options: { ...config.options, ...call.options, project: undefined },
		})),
		...directory.nodeTests,
	];
	const [source, second] = sources;
	if (!source) return options;
	const jobs = Math.min(...sources.map((each) => each.options.jobs ?? Infinity));
	const wished = second ? { jobs: jobs === Infinity ? undefined : jobs } : source.options;
	const { coverageMin, ...said }: Layer = validate(wished, displayPath(directory.choice?.configFile ?? 'package.json'));
	// A minimum of 0 only turns coverage on. Unlike ours, that runner's does not fail if there is nothing to measure.
	const measures = coverageMin === 0 && options.given.coverage?.length !== 0;
	const asked = { ...options.configured?.options, ...options.given };
	const taken = Object.entries(said).filter(([key]) => !(key in asked) && (measures || !key.startsWith('coverage')));
	const config = second ? undefined : readings[0]?.config;
	const thresholds = measures ? (config?.thresholds ?? []) : options.thresholds;
	const hasFixedJobs = options.hasFixedJobs || said.jobs !== undefined;
	return Object.freeze({
		...options,
		...Object.fromEntries(taken),
		hasFixedJobs,
		thresholds,
		provider: config?.coverage,
	});
}

export function cacheDirectory({ temp }: Options): string {
	if (temp === undefined) return findCacheDirectory(process.cwd());
	try {
		mkdirSync(temp, { recursive: true });
	} catch (error) {
		throw new UsageError(`--temp: ${temp} cannot be a directory (${(error as NodeJS.ErrnoException).code}).`);
	}
	return resolve(temp);
}

/** Reads the named config, or else the directory's own. */
async function readLayer(directory: string, named?: string): Promise<Options['configured']> {
	const config = await (named ? readOwnConfig(displayPath(named)) : findOwnConfig(directory));
	if (!config) return undefined;
	const { file } = config;
	const options: Layer = validate(config.options, file);
	const misplaced = options.config ? 'config' : options.serve && 'serve';
	if (misplaced) throw new UsageError(`${file}: "${misplaced}" works only on the command line.`);
	return { file, options: basename(file) === file ? options : anchorPaths(options, resolve(dirname(file))) };
}

/** One more exclusion or import is not meant to cancel those of the layers below. */
function lay<Base extends Layer>(base: Base, ...layers: Layer[]): Base & Layer {
	const joined = (key: 'exclude' | 'import'): string[] => [...new Set(layers.flatMap((layer) => layer[key] ?? []))];
	return Object.assign(base, ...layers, { exclude: joined('exclude'), import: joined('import') });
}
