// Reads a config, and those of the projects that it lists.

import { basename, dirname, join, resolve } from 'node:path';
import { realFile, realPath, stat } from '../../../base/fs/files.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { fastGlob } from '../../../lookup/glob.ts';
import { withInterop } from '../../../modules/runner/namespace.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { findConfig, nameOfProject } from '../../shared/config/detect.ts';
import type { Installed } from '../settings.ts';
import { keysIgnoredBy, type Traits, traitsOf } from '../versions.ts';
import { type Config, type ConfigEnv, copy, isPlain, listOf, merge, type Test } from './config.ts';
import { ConfigModules } from './config-modules.ts';
import { envFiles, loadEnv, type Variables } from './env.ts';
import { askIsCi } from './packages.ts';
import { applyPlugins, type Plugin } from './plugins.ts';

/** A config after its plug-ins and the flags have had their say. */
export interface Resolved {
	name?: string;
	root: string;
	mode: string;
	config: Config;
	test: Test;
	plugins: Plugin[];
	/** Those of Vite, of .env files and of `test.env`. */
	variables: Variables;
	/** Where it is written. */
	configFile?: string;
	isRoot: boolean;
}

/** These flags say where the root's tests are, which its projects must not take over. */
const rootOnly = ['root', 'dir'];

export class Workspace {
	readonly installed: Installed;
	readonly traits: Traits;
	readonly isCi: boolean | undefined;
	readonly modules: ConfigModules;
	readonly envFiles = new Set<string>();
	readonly overrides: Test;

	constructor(installed: Installed, root: string, overrides: Test) {
		this.installed = installed;
		this.isCi = askIsCi(installed);
		this.traits = traitsOf(installed.versions);
		this.modules = new ConfigModules(installed.versions, root);
		this.overrides = overrides;
	}

	async readRoot(directory: string, file: string | undefined): Promise<Resolved> {
		const mode = this.overrides.mode ?? 'test';
		const config = file ? await this.#readConfig(file, mode) : {};
		return this.#resolve(config, directory, mode, file);
	}

	/** Returns the config itself if it lists no projects. `above` holds the configs that led here. */
	async projectsOf(parent: Resolved, above: string[] = []): Promise<Resolved[]> {
		const [file, entries] = await this.#entriesOf(parent, above.length === 0);
		if (!entries) return [parent];
		const fail = (problem: string): UsageError => new UsageError(`${displayPath(file)}: ${problem}`);
		if (above.includes(file)) throw fail('"test.projects" leads back to this config.');
		if (!Array.isArray(entries)) throw fail('the projects must be a list.');
		const projects: Resolved[] = [];
		for (const [index, entry] of entries.entries()) {
			if (typeof entry !== 'string') projects.push(await this.#readInline(entry, parent, file, index));
		}
		const base = file === parent.configFile ? parent.root : dirname(file);
		for (const place of findPlaces(
			entries.filter((entry) => typeof entry === 'string'),
			base,
			fail,
		)) {
			const configFile = realFile(place) ?? findConfig('vitest', place);
			const root = configFile ? dirname(configFile) : place;
			const isParent = configFile !== undefined && configFile === parent.configFile;
			const config = configFile && !isParent ? await this.#readConfig(configFile, parent.mode) : {};
			const project = isParent ? parent : await this.#resolve(config, root, parent.mode, configFile, parent);
			project.name ??= nameOfProject(root);
			const nested =
				isParent || !this.traits.nestsProjects ? [project] : await this.projectsOf(project, [...above, file]);
			for (const each of nested) if (each !== project) each.name = `${project.name} (${each.name})`;
			projects.push(...nested);
		}
		if (!projects.length) throw fail('"test.projects" matches no project.');
		const twice = projects.find(({ name }, index) => projects.findIndex((each) => each.name === name) < index);
		if (twice) throw fail(`two projects are named '${twice.name}'. Give each its own "test.name".`);
		return projects;
	}

	/** The list may stand in a file of its own. */
	async #entriesOf(
		{ test, root, configFile, mode }: Resolved,
		isRoot: boolean,
	): Promise<[file: string, entries: unknown]> {
		const file = configFile ?? root;
		if (test.projects || !isRoot) return [file, test.projects];
		if (!this.traits.hasWorkspaceFiles) {
			if (!test.workspace) return [file, undefined];
			throw new UsageError(`${displayPath(file)}: Vitest 4 removed "test.workspace". Use "test.projects".`);
		}
		if (Array.isArray(test.workspace)) return [file, test.workspace];
		const names = ['workspace', 'projects'].flatMap((stem) =>
			['ts', 'mts', 'cts', 'js', 'mjs', 'cjs', 'json'].map((extension) => `vitest.${stem}.${extension}`),
		);
		const directory = configFile ? dirname(file) : root;
		const own = test.workspace
			? resolve(root, test.workspace)
			: names.map((name) => join(directory, name)).find(realFile);
		return own ? [own, await this.#evaluate(own, mode)] : [file, undefined];
	}

	async #readInline(entry: unknown, parent: Resolved, file: string, index: number): Promise<Resolved> {
		const own: Config = await attemptConfig(file, () => this.modules.guard(() => called(entry, parent.mode)));
		if (!isPlain(own as unknown))
			throw new UsageError(`${displayPath(file)}: project ${index} is no path and no config.`);
		const mode = own.test?.mode ?? own.mode ?? parent.mode;
		const directory = file === parent.configFile ? parent.root : dirname(file);
		const { extends: extended = this.traits.projectsExtendRoot } = own;
		const baseFile =
			typeof extended === 'string' ? resolve(directory, extended) : extended ? parent.configFile : undefined;
		const base = baseFile ? await this.#readConfig(baseFile, mode) : {};
		const inherited: Test = {
			...base.test,
			name: undefined,
			projects: undefined,
			workspace: undefined,
			root: undefined,
		};
		if (own.test?.tags) inherited.tags = undefined;
		if (baseFile === parent.configFile && this.traits.projectsExtendRoot) inherited.globalSetup = undefined;
		const config = merge({ ...base, root: undefined, test: inherited }, own);
		const project = await this.#resolve(config, directory, mode, file, parent);
		project.name ??= String(index);
		return project;
	}

	async #resolve(
		given: Config,
		directory: string,
		mode: string,
		configFile: string | undefined,
		parent?: Resolved,
	): Promise<Resolved> {
		const overrides = Object.entries(this.overrides).filter(([key]) => !parent || !rootOnly.includes(key));
		const flagged = { ...copy(given), test: override(copy(given.test ?? {}), Object.fromEntries(overrides)) };
		// The root's config finds a root only if it has set one.
		if (parent) flagged.root = resolve(directory, flagged.root ?? '.');
		const source = configFile ?? directory;
		return attemptConfig(source, async () => {
			const [config, plugins] = await this.modules.guard(() =>
				applyPlugins(flagged, envOf(mode), this.installed.versions),
			);
			const test = config.test ?? {};
			for (const key of keysIgnoredBy(this.installed.versions)) Reflect.deleteProperty(test, key);
			for (const key of ['include', 'exclude', 'includeSource'] as const) {
				// Vitest's glob library takes a single pattern too.
				const patterns = test[key] === undefined ? undefined : listOf<unknown>(test[key]);
				if (patterns?.some((each) => typeof each !== 'string'))
					throw new Error(`"test.${key}" must be a list of texts.`);
				test[key] = patterns as string[] | undefined;
			}
			const root = realPath(resolve(directory, test.root ?? config.root ?? '.'));
			if (!stat(root)?.isDirectory()) throw new Error(`its root ${displayPath(root)} is no directory.`);
			const envDirectory = config.envDir === false ? false : resolve(root, config.envDir ?? '.');
			for (const path of envFiles(mode, envDirectory)) this.envFiles.add(path);
			const isProduction = process.env.NODE_ENV === 'production';
			const variables = {
				...parent?.variables,
				...loadEnv(root, mode, envDirectory, config.envPrefix),
				...{ BASE_URL: '/', MODE: mode, DEV: isProduction ? '' : '1', PROD: isProduction ? '1' : '' },
				...asVariables({ ...parent?.test.env, ...test.env }),
			};
			const name = (typeof test.name === 'object' ? test.name.label : test.name) || undefined;
			return { name, root, mode, config, test, plugins, variables, configFile, isRoot: !parent };
		});
	}

	async #readConfig(file: string, mode: string): Promise<Config> {
		const config = await this.#evaluate(file, mode);
		if (isPlain(config)) return config;
		throw new UsageError(`${displayPath(file)}: its default export must be a config, or a function that returns one.`);
	}

	#evaluate(file: string, mode: string): Promise<unknown> {
		const { modules } = this;
		return attemptConfig(file, () =>
			modules.guard(async () => called(withInterop(await modules.import(file, file)).default, mode)),
		);
	}
}

function envOf(mode: string): ConfigEnv {
	return { command: 'serve', mode, isPreview: false, isSsrBuild: false };
}

async function called(entry: unknown, mode: string): Promise<Config> {
	const value = await entry;
	return typeof value === 'function' ? value(envOf(mode)) : (value as Config);
}

/** Unlike in `merge`, a flag's list replaces the config's. */
function override<Value extends object>(base: Value, more: object): Value {
	for (const [key, value] of Object.entries(more)) {
		const earlier = Reflect.get(base, key);
		Reflect.set(base, key, isPlain(value) && isPlain(earlier) ? override(earlier, value) : value);
	}
	return base;
}

function asVariables(values: Record<string, unknown>): Variables {
	const text = (name: string, value: unknown): string =>
		/^(DEV|PROD|SSR)$/.test(name) ? (value ? '1' : '') : String(value);
	const given = Object.entries(values).filter(([, value]) => value !== undefined);
	return Object.fromEntries(given.map(([name, value]) => [name, text(name, value)]));
}

/** Returns the config files and directories that the entries name. */
function findPlaces(entries: string[], root: string, fail: (problem: string) => Error): string[] {
	const patterns = entries.map((entry) => entry.replace('<rootDir>', '.').replace(/(?<=.)\/$/, ''));
	const isGlob = (entry: string): boolean => fastGlob().isDynamicPattern(entry) && !stat(resolve(root, entry));
	const named = patterns.filter((entry) => !isGlob(entry)).map((entry) => resolve(root, entry));
	const missing = named.find((path) => !stat(path));
	if (missing) throw fail(`the project ${displayPath(missing)} does not exist.`);
	const ignore = ['**/node_modules/**', '**/*.timestamp-*', '**/.DS_Store'];
	const options = { cwd: root, absolute: true, dot: true, onlyFiles: false, suppressErrors: true, ignore };
	// A glob may also match a README beside the packages.
	const matches = fastGlob()
		.sync(patterns.filter(isGlob), options)
		.filter((path) => stat(path)?.isDirectory() || /^vite(st)?\..*[jt]s$/.test(basename(path)));
	return [...new Set([...named, ...matches.sort()].map(realPath))];
}
