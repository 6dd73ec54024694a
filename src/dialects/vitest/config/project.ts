// One project of a Vitest config: its files, and what each of them is started with.

import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { readSource, realFile, realPath } from '../../../base/fs/files.ts';
import { slashed, unslashed } from '../../../base/fs/paths.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { load } from '../../../base/lazy.ts';
import { fastGlob } from '../../../lookup/glob.ts';
import { findModule } from '../../../lookup/packages.ts';
import type { EnvironmentSettings } from '../../../protocol/launch.ts';
import type { DialectJob, DialectLaunch, DialectProject, SetUp } from '../../shared/config/reader.ts';
import { defaultExtensions, Resolver } from '../resolver.ts';
import type { PluginSettings, ViteSettings, VitestSettings } from '../settings.ts';
import { type TestConfig, testConfigKeys } from '../settings.ts';
import { splitId } from '../vite/ids.ts';
import { Plugins } from '../vite/plugins.ts';
import type { Side } from '../vite/questions.ts';
import { isPlain, listOf, type Many, type Test } from './config.ts';
import { ConfigModules } from './config-modules.ts';
import { runnerVariables } from './env.ts';
import { GlobalSetup } from './global-setup.ts';
import { projectHandover, sourceHandover } from './handovers.ts';
import { actsAtStart } from './plugins.ts';
import { workersOf } from './run-options.ts';
import type { Server } from './server.ts';
import { defaultsOf } from './stand-ins.ts';
import { conditionsOf, patternOf, pluginSettings, viteSettings } from './vite-settings.ts';
import type { Resolved, Workspace } from './workspace.ts';

/** Every file shuffles its tests by the same seed. */
const seed = Date.now();

export class VitestProject implements DialectProject {
	readonly name: string | undefined;
	readonly root: string;
	readonly configFile: string | undefined;
	readonly sharing: 'serial' | undefined;
	readonly group: number | undefined;
	readonly globalSetup: GlobalSetup;
	/** That of the root's project runs before all others, as the config's. */
	setUp: SetUp | undefined;
	readonly handover: string | undefined;
	readonly #project: Resolved;
	readonly #test: Test;
	readonly #workspace: Workspace;
	readonly #server: Server;
	readonly #hooks: VitestSettings['hooks'];
	#typeTests = new Set<string>();
	readonly #setupFiles: string[];
	readonly #testConfig: TestConfig;
	readonly #snapshotPath: Test['resolveSnapshotPath'];
	readonly #vite: Partial<Record<Side, ViteSettings>> = {};
	/** They remember the disk, until the next search for files. */
	#resolvers: Resolver[] | undefined;
	readonly #matches = new Map<string, Set<string>>();

	/** `parent` is the root's project, if this is one of several. */
	constructor(project: Resolved, workspace: Workspace, server: Server, parent?: VitestProject) {
		const { test } = project;
		this.name = project.name;
		this.root = project.root;
		this.configFile = project.configFile;
		this.sharing = parent && workersOf(test) === 1 ? 'serial' : undefined;
		this.group = test.sequence?.groupOrder;
		this.#project = project;
		this.#test = test;
		this.#workspace = workspace;
		this.#server = server;
		this.#setupFiles = this.#locate(test.setupFiles);
		const ofSetUp = (name: string): string | undefined =>
			sourceHandover(realFile(name) ? readSource(name) : `'${name}'`);
		this.handover = projectHandover(project) ?? this.#setupFiles.map(ofSetUp).find(Boolean);
		const { onConsoleLog, onUnhandledError, silent } = test;
		const hooks = { onConsoleLog: silent !== true && onConsoleLog, onUnhandledError };
		this.#hooks = parent
			? parent.#hooks
			: (['onConsoleLog', 'onUnhandledError'] as const).filter((name) => hooks[name]);
		const createModules = (): ConfigModules => {
			const vite = this.#viteWithLog('ssr');
			const plugins = vite.plugins && new Plugins(vite.plugins, 'ssr', server.askSync);
			return new ConfigModules(workspace.installed.versions, this.root, vite, plugins);
		};
		this.globalSetup = new GlobalSetup(project, this.#locate(test.globalSetup), createModules, parent?.globalSetup);
		this.setUp = async (lanes) => {
			if (project.plugins.some(actsAtStart)) await server.startVite();
			return test.globalSetup ? this.globalSetup.run(lanes) : undefined;
		};

		const shared = parent ? parent.#testConfig : undefined;
		const given = { ...test, name: this.name, snapshotSerializers: this.#locate(test.snapshotSerializers) };
		const config = asData(
			Object.fromEntries(testConfigKeys.map((key) => [key, Reflect.get(given, key)])),
		) as TestConfig;
		const pattern = (parent ? parent.#test : test).testNamePattern ?? test.testNamePattern;
		this.#testConfig = Object.assign(config, {
			sequence: { ...config.sequence, seed: shared?.sequence?.seed ?? test.sequence?.seed ?? seed },
			testNamePattern: pattern ? patternOf(new RegExp(pattern)) : undefined,
			// These are settings of the whole run.
			...(shared && {
				snapshotFormat: shared.snapshotFormat,
				update: shared.update,
				passWithNoTests: shared.passWithNoTests,
			}),
			...(shared && { dangerouslyIgnoreUnhandledErrors: shared.dangerouslyIgnoreUnhandledErrors }),
		});
		this.#snapshotPath = parent ? parent.#snapshotPath : test.resolveSnapshotPath;
	}

	get preloads(): string[] {
		return [...this.#setupFiles, ...(this.#testConfig.snapshotSerializers ?? []), ...this.globalSetup.files];
	}

	get isUncached(): boolean {
		const test: Record<string, unknown> = { ...this.#test };
		return [test.cache, test.fsModuleCache, Object(test.experimental).fsModuleCache].includes(false);
	}

	get opaque(): boolean {
		return this.#viteFor('ssr').plugins !== undefined;
	}

	get hasQuestions(): boolean {
		return this.opaque || Boolean(this.#hooks?.length);
	}

	findFiles(): string[] {
		const defaults = defaultsOf(this.#workspace.installed.versions);
		const { include = defaults.include, exclude = defaults.exclude, includeSource = [], dir = this.root } = this.#test;
		const { typecheck = {}, cliExclude = [] } = this.#test;
		const find = (patterns: string[], unwanted = exclude): string[] =>
			glob(patterns, [...unwanted, ...cliExclude], resolve(dir));
		const { include: typed = ['**/*.{test,spec}-d.?(c|m)[jt]s?(x)'], exclude: untyped = defaults.exclude } = typecheck;
		this.#matches.clear();
		this.#resolvers = undefined;
		this.#typeTests = new Set(typecheck.enabled || typecheck.only ? find(typed, untyped).map(realPath) : []);
		if (typecheck.only) return [...this.#typeTests];
		const inSource = find(includeSource).filter((path) => readSource(path).includes('import.meta.vitest'));
		return [...find(include), ...inSource, ...this.#typeTests];
	}

	handoverOf(path: string, source: string): string | undefined {
		return this.#typeTests.has(path) ? 'type tests' : sourceHandover(source, this.#environmentName(path, source));
	}

	/** Which file imports it is not known here, so both sides count, and Node's own `require` too. */
	resolve(specifier: string, importer: string): string[] | undefined {
		this.#resolvers ??= (['ssr', 'client'] as const).map((side) => new Resolver(this.#viteFor(side), this.root));
		const imported = this.#resolvers.map((resolver) => resolver.resolve(specifier, importer));
		const found = [...imported, findModule(specifier, dirname(importer))].filter((id) => id !== undefined);
		return found.length ? found.filter(isAbsolute).map((id) => splitId(id)[0]) : undefined;
	}

	launch({ path, source }: DialectJob): DialectLaunch {
		const { config, variables } = this.#project;
		const environment = this.#environmentOf(path, source);
		const context = { config: { ...this.#test, name: this.name, root: slashed(this.root) } };
		const snapshotPath = this.#snapshotPath?.(slashed(path), '.snap', context);
		const mode = variables.PROD ? 'production' : 'development';
		const nodeConditions = conditionsOf(config, 'ssr')
			.map((name) => name.replace('development|production', mode))
			.filter((name) => !/^(node|import|require|default)$/.test(name));
		const { provided } = this.globalSetup;
		const execArgv = listOf(
			this.#test.execArgv ?? this.#test.poolOptions?.[this.#test.pool || 'forks']?.execArgv,
		) as string[];
		return {
			dialect: {
				name: 'vitest',
				installed: this.#workspace.installed,
				vite: this.#viteWithLog(environment ? 'client' : 'ssr'),
				setupFiles: this.#setupFiles,
				test: this.#testConfig,
				nodeConditions: [...new Set(nodeConditions)],
				provided: Object.keys(provided).length
					? load<typeof import('node:v8')>('node:v8').serialize(provided).toString('base64')
					: undefined,
				snapshotPath: snapshotPath && resolve(this.root, snapshotPath),
				isCi: this.#workspace.isCi,
				stubsAssets: environment?.isGlobalWindow && this.#test.deps?.web?.transformCss !== false,
				server: this.#server.address,
				coverage: this.#measuringFor(environment ? 'client' : 'ssr'),
				hooks: this.#hooks,
			},
			environment,
			env: {
				...this.#server.variables,
				...runnerVariables(),
				VITEST_MODE: 'RUN',
				SSR: environment ? '' : '1',
				...variables,
			},
			nodeOptions: execArgv,
		};
	}

	#measuringFor(side: Side): PluginSettings | undefined {
		if (this.#server.measuring === undefined) return undefined;
		const settings = pluginSettings(this.#project, this.#viteFor(side).plugins?.names ?? []);
		return { ...settings, log: this.#server.log, measured: [this.#test.include, this.#setupFiles] };
	}

	#viteWithLog(side: Side): ViteSettings {
		const vite = this.#viteFor(side);
		return vite.plugins ? { ...vite, plugins: { ...vite.plugins, log: this.#server.log } } : vite;
	}

	#viteFor(side: Side): ViteSettings {
		this.#vite[side] ??= viteSettings(this.#project, side, this.#workspace);
		return this.#vite[side];
	}

	/** Vitest looks for its comments in the whole file. */
	#environmentName(path: string, source: string): string {
		const { environment = 'node', environmentMatchGlobs = [] } = this.#test;
		const inComment = /@(?:vitest|jest)-environment\s+([\w-]+)/.exec(source)?.[1];
		return (
			inComment ?? environmentMatchGlobs.find(([pattern]) => this.#matching(pattern).has(path))?.[1] ?? environment
		);
	}

	#environmentOf(path: string, source: string): EnvironmentSettings | undefined {
		const name = this.#environmentName(path, source);
		if (name === 'node') return undefined;
		const text = /@(?:vitest|jest)-environment-options\s+(.+?)\s*(\*\/)?\s*$/m.exec(source)?.[1];
		try {
			const options = text ? JSON.parse(text) : this.#test.environmentOptions?.[name === 'jsdom' ? name : 'happyDOM'];
			return { name, options, flavor: 'vitest', isGlobalWindow: this.#test.pool?.startsWith('vm') };
		} catch (error) {
			throw new Error(
				`${displayPath(path)}: @vitest-environment-options needs JSON on one line. ${(error as Error).message}`,
			);
		}
	}

	#matching(pattern: string): Set<string> {
		const paths =
			this.#matches.get(pattern) ?? new Set(glob([pattern], ['**/node_modules/**'], this.root).map(realPath));
		this.#matches.set(pattern, paths);
		return paths;
	}

	/** Returns paths for what are files of the project, and leaves the names of packages as they are. */
	#locate(names: Many<string> | undefined): string[] {
		return listOf(names).map((name) => {
			const path = resolve(this.root, name);
			return realFile(path) ?? findModule(path, this.root, defaultExtensions) ?? (name.startsWith('.') ? path : name);
		});
	}
}

export function glob(patterns: string[], exclude: string[], cwd: string): string[] {
	const fromRoot = (pattern: string): string => {
		const [, mark = '', rest = ''] = /^(!(?!\())?(.*)$/s.exec(pattern) ?? [];
		return mark + (isAbsolute(rest) ? slashed(relative(cwd, rest)) : rest).replace(/^\.\/|\/$/g, '');
	};
	const options = {
		cwd,
		ignore: exclude.map(fromRoot).filter(Boolean),
		dot: true,
		absolute: true,
		suppressErrors: true,
	};
	return fastGlob().sync(patterns.map(fromRoot).filter(Boolean), options).map(unslashed);
}

/** Returns the value as JSON can carry it. */
function asData(value: unknown, key = ''): unknown {
	if (value instanceof RegExp) return patternOf(value);
	if (value instanceof Date) return value.getTime();
	if (value === Number.POSITIVE_INFINITY) return /timeout$/i.test(key) ? 0 : Number.MAX_SAFE_INTEGER;
	if (Array.isArray(value)) return value.map((item) => asData(item));
	if (!isPlain(value)) return value;
	return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, asData(item, name)]));
}
