// Jest's config and flags, as projects.
import { basename, dirname, resolve } from 'node:path';
import { stat } from '../../../base/fs/files.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import { fastGlob } from '../../../runner/shared/glob.ts';
import { findConfig, readManifest } from '../../shared/config/detect.ts';
import type { DialectConfig, DialectProject, DialectReader, DialectRequest } from '../../shared/config/reader.ts';
import { isRecord, type RawConfig, readConfigFile, withPreset, withRoot } from './config-file.ts';
import { refusalOfEnvironment } from './environment.ts';
import { configOf, jestFlags } from './flags.ts';
import { GlobalSetUps, inTestMode } from './global-setup.ts';
import { findInstallation } from './installation.ts';
import { checkKeys, refusalOf } from './keys.ts';
import { normalize } from './normalize.ts';
import { createProject, type Plan } from './project.ts';
import { runOptionsOf, thresholdsOf } from './run-options.ts';
import { survey } from './survey.ts';
import { planTransforms } from './transforms.ts';

interface Source {
	config: RawConfig;
	file?: string;
}

/** A project cannot have its own. */
const ofRun = ['ci', 'maxConcurrency', 'randomize', 'seed', 'testNamePattern'];

export const jestReader: DialectReader = {
	flags: jestFlags,
	read: (request) => inTestMode(() => new Reading(request).run()),
	matchesName: (file, argument) => matchesPath(resolve(file), argument),
};

class Reading {
	readonly #request: DialectRequest;
	readonly #files = new Set<string>();
	readonly #notes = new Set<string>();
	readonly #setUps = new GlobalSetUps();
	readonly #overrides: RawConfig;
	readonly #read = (file: string): void => void this.#files.add(file);

	constructor(request: DialectRequest) {
		this.#request = request;
		const { flags, environment, root } = request;
		this.#overrides = { ...configOf(flags), ...(environment && { testEnvironment: environment }) };
		if (flags.rootDir) this.#overrides.rootDir = resolve(root, String(flags.rootDir));
	}

	async run(): Promise<DialectConfig> {
		const { root, configFile } = this.#request;
		const given = configFile ? await readConfigFile(configFile, this.#read) : { rootDir: root };
		const main = await this.#complete({ config: given, file: configFile });
		const whole: RawConfig = { seed: Math.floor(Math.random() * 2 ** 31), ...main.config };
		if (whole.randomize)
			this.#notes.add(`The tests of each file run in random order. To repeat it: --seed=${whole.seed}`);

		const listed = await attemptConfig(configFile ?? 'Jest', () => this.#listProjects(whole));
		const projects: DialectProject[] = [];
		for (const source of listed.length ? listed : [main]) {
			const { config, file } = source === main ? main : await this.#complete(source);
			const inherited = Object.fromEntries(ofRun.map((key) => [key, whole[key]]));
			const merged = { ...config, ...inherited, testTimeout: whole.testTimeout };
			const project = await attemptConfig(file ?? 'Jest', () => this.#project(merged, file, whole));
			if (this.#isSelected(project.name)) projects.push(project);
		}
		const [options, setUp] = await attemptConfig(configFile ?? 'Jest', () => {
			const [, runner] = normalize({ ...whole, roots: [], transform: {} }, findInstallation(projects[0]?.root ?? root));
			return [runOptionsOf(whole), listed.length ? this.#setUps.of(runner, whole, whole) : undefined] as const;
		});
		for (const note of this.#notes) process.stderr.write(`${note}\n`);
		return { projects, options, thresholds: thresholdsOf(whole, root), setUp, files: [...this.#files] };
	}

	#complete({ config, file }: Source): Promise<Source> {
		return attemptConfig(file ?? 'Jest', async () => {
			const complete = await withPreset({ ...config, ...this.#overrides }, this.#read);
			for (const warning of checkKeys(complete)) this.#notes.add(`${displayPath(file ?? 'Jest')}: ${warning}`);
			return { config: complete, file };
		});
	}

	async #listProjects({ projects = [], rootDir }: RawConfig): Promise<Source[]> {
		if (!Array.isArray(projects)) throw new Error('"projects" must be an array.');
		const { configFile, root } = this.#request;
		const home = configFile ? dirname(configFile) : root;
		const sources: Source[] = [];
		for (const entry of projects) {
			if (isRecord(entry)) {
				const own = resolve(home, withRoot(String(entry.rootDir ?? '.'), home));
				sources.push({ config: { ...entry, rootDir: own }, file: configFile });
				continue;
			}
			for (const path of expand(resolve(root, withRoot(String(entry), String(rootDir))))) {
				const file = stat(path)?.isDirectory() ? findConfig('jest', path) : path;
				sources.push({ config: file ? await readConfigFile(file, this.#read) : { rootDir: path }, file });
			}
		}
		return sources;
	}

	async #project(raw: RawConfig, configFile: string | undefined, whole: RawConfig): Promise<DialectProject> {
		const { flags, timeout, root } = this.#request;
		const jest = findInstallation(String(raw.rootDir));
		const [config, runner] = normalize(raw, jest);
		config.testTimeout = timeout ?? config.testTimeout;
		const found = survey(config, runner, jest);
		const { transforms, files, notes } = await planTransforms(config, runner, found);
		for (const file of files) this.#read(file);
		for (const note of notes) this.#notes.add(note);
		const patterns = [flags.testPathPatterns ?? []].flat().map(String);
		const plan: Plan = {
			name: isRecord(raw.displayName) ? String(raw.displayName.name) : (raw.displayName as string | undefined),
			...{ configFile, jest, config, runner, survey: found, transforms, esm: wantsEsm(root) },
			isWanted: (path) => !patterns.length || patterns.some((pattern) => matchesPath(path, pattern)),
		};
		const refusal = refusalOf(raw) ?? refusalOfEnvironment(config.testEnvironment, config);
		return {
			...createProject(plan),
			refusal: refusal && `${displayPath(configFile ?? 'Jest')}: ${refusal}`,
			setUp: this.#setUps.of(runner, whole, { ...raw, ...config, ...runner }),
		};
	}

	#isSelected(name: string | undefined): boolean {
		const { selectProjects, ignoreProjects } = this.#request.flags;
		const lists = (names: unknown): boolean => [names].flat().includes(name);
		return (!selectProjects || lists(selectProjects)) && !(ignoreProjects && lists(ignoreProjects));
	}
}

/** Returns the directories and configs that an entry of `projects` stands for. */
function expand(entry: string): string[] {
	const options = { onlyFiles: false, ignore: ['**/node_modules/**'] };
	const paths = stat(entry) ? [entry] : fastGlob().sync(entry.replaceAll('\\', '/'), options).sort();
	if (!paths.length) throw new Error(`"projects": nothing matches ${displayPath(entry)}.`);
	return paths.filter((path) => stat(path)?.isDirectory() || /\.([cm]?[jt]s|json)$/.test(basename(path)));
}

/** The flag for Node usually stands in the script that starts Jest. */
function wantsEsm(root: string): boolean {
	const scripts = Object.values(Object(readManifest(root).scripts)).filter((script) =>
		/jest|tester/.test(String(script)),
	);
	return `${process.env.NODE_OPTIONS} ${process.execArgv} ${scripts}`.includes('experimental-vm-modules');
}

function matchesPath(path: string, pattern: string): boolean {
	try {
		const expression = new RegExp(pattern.replace(/^\.\//, '^'), 'i');
		return expression.test(displayPath(path)) || (pattern.includes(process.cwd()) && expression.test(path));
	} catch {
		return false;
	}
}
