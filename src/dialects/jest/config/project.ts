// One of Jest's projects, as the runner sees it.
import { dirname, isAbsolute } from 'node:path';
import { Store } from '../../../modules/store.ts';
import type { DialectJob, DialectLaunch, DialectProject, SetUp, TypeChecker } from '../../shared/config/reader.ts';
import { JestResolver } from '../resolver.ts';
import type { JestConfig, JestSettings, JestTransform } from '../settings.ts';
import { openChecker } from './compilers/type-checker.ts';
import { type Environment, Environments } from './environment.ts';
import type { GlobalSetUps } from './global-setup.ts';
import { handoverOfConfig } from './handovers.ts';
import type { Installation } from './installation.ts';
import { checkSnapshots } from './lost-snapshots.ts';
import { type Survey, survey } from './survey.ts';
import { planTransforms } from './transforms.ts';

/** What the projects of one config have in common. */
export interface Common extends Pick<JestSettings, 'run' | 'esm' | 'isInBand' | 'instrumenter'> {
	cache: string;
	jest: Installation;
	configFile?: string;
	setUps: GlobalSetUps;
	/** Of the tests that the config finds, the command line may want only some. */
	isWanted(path: string): boolean;
}

export class JestProject implements DialectProject {
	readonly jestConfig: JestConfig;
	readonly name: string | undefined;
	readonly root: string;
	readonly configFile: string | undefined;
	readonly handover: string | undefined;
	readonly opaque: boolean;
	readonly isUncached: boolean;
	readonly setUp: SetUp | undefined;
	readonly preloads: string[];
	/** Those that configure its transformers. */
	files: string[] = [];
	readonly #common: Common;
	readonly #environments: Environments;
	#transforms: JestTransform[] = [];
	#toolLog!: JestSettings['toolLog'];
	#survey: Survey;
	#isFresh = true;
	#checker: string | undefined;
	#isPlanned = false;
	#resolvers: JestResolver[] | undefined;

	constructor(common: Common, config: JestConfig) {
		const { jest, configFile, run } = common;
		this.#common = common;
		this.jestConfig = config;
		this.#survey = survey(config, jest);
		this.name = config.displayName?.name;
		this.root = config.rootDir;
		this.configFile = configFile;
		this.#environments = new Environments(jest, run, config);
		this.handover = handoverOfConfig(config, run, jest.load<{ defaults: object }>('jest-config').defaults);
		this.opaque = config.dependencyExtractor !== undefined;
		this.isUncached = !config.cache;
		this.setUp = common.setUps.of(config, config);
		this.preloads = [
			...[config.setupFiles, config.setupFilesAfterEnv, config.snapshotSerializers].flat(),
			...[config.testEnvironment, config.resolver, config.snapshotResolver, config.globalSetup, run.globalSetup],
			...config.transform.map(([, path]) => path),
		].filter((path) => typeof path === 'string');
	}

	/** Is called before each round, since an edit can change how other files are compiled. */
	async plan(): Promise<void> {
		if (this.#isPlanned) return;
		const planned = await planTransforms(this.jestConfig, this.#survey, this.#common.cache);
		({ transforms: this.#transforms, files: this.files, toolLog: this.#toolLog } = planned);
		this.#isPlanned = true;
	}

	/** Returns what fails the run besides the tests. */
	endRound(updatesSnapshots: boolean): Promise<string[]> {
		this.#isPlanned = false;
		return checkSnapshots(this.#survey.snapshots, this.jestConfig, this.#common.jest, updatesSnapshots);
	}

	get modules(): string[] {
		return this.#survey.modules;
	}

	findFiles(): string[] {
		if (!this.#isFresh) this.#survey = survey(this.jestConfig, this.#common.jest);
		this.#isFresh = false;
		this.#resolvers = undefined;
		return this.#survey.tests.filter(this.#common.isWanted);
	}

	handoverOf(path: string, source: string): string | undefined {
		if (/\bentireDescribe\b/.test(source)) return 'the option entireDescribe';
		try {
			return this.#environments.of(path, source) ? undefined : 'a custom environment';
		} catch {
			// Its launch fails the file.
			return undefined;
		}
	}

	launch({ path, source }: DialectJob): DialectLaunch {
		const { window, ...settings } = this.#environments.of(path, source) as Environment;
		return {
			dialect: { ...this.#settings(), ...settings, checker: this.#checker },
			environment: window,
			env: process.env.NODE_ENV === undefined ? { NODE_ENV: 'test' } : undefined,
		};
	}

	openChecker(cache: string): TypeChecker | undefined {
		const checker = openChecker({ config: this.jestConfig, esm: this.#common.esm, cache }, this.#transforms);
		this.#checker = checker?.address;
		return checker;
	}

	/** The importer's environment, its way of loading and its mocks are not known here, so all count. */
	resolve(specifier: string, importer: string): string[] | undefined {
		this.#resolvers ??= this.#allResolvers();
		const found = this.#resolvers.flatMap((resolver) => {
			const path = resolver.find(specifier, dirname(importer));
			return [path ?? [], resolver.manualMockOf(specifier, path ?? '') ?? []].flat();
		});
		return found.length ? [...new Set(found)].filter((path) => isAbsolute(path)) : undefined;
	}

	#allResolvers(): JestResolver[] {
		const store = new Store(JSON.stringify(this.jestConfig));
		const custom = this.jestConfig.testEnvironmentOptions.customExportConditions;
		return [['node', 'node-addons'], ['browser'], Array.isArray(custom) ? custom : []].flatMap((conditions) =>
			(['require', 'import'] as const).map((way) => new JestResolver(this.#settings(), way, conditions, store)),
		);
	}

	#settings(): JestSettings {
		const { jest, run, esm, isInBand, instrumenter } = this.#common;
		const { manualMocks, packages } = this.#survey;
		return {
			...{
				name: 'jest',
				version: jest.version,
				libraries: jest.libraries,
				run,
				esm,
				isInBand,
				toolLog: this.#toolLog,
				instrumenter,
			},
			...{ config: this.jestConfig, transforms: this.#transforms, manualMocks, packages, environment: { options: {} } },
		};
	}
}
