// One of Jest's projects, as the runner sees it.
import { dirname, isAbsolute } from 'node:path';
import { displayPath } from '../../../base/fs/read-text.ts';
import { Store } from '../../../modules/store.ts';
import type { DialectJob, DialectLaunch, DialectProject, SetUp } from '../../shared/config/reader.ts';
import { JestResolver } from '../resolver.ts';
import type { JestConfig, JestRunConfig, JestSettings, JestTransform } from '../settings.ts';
import { environmentOf, refusalOfEnvironment } from './environment.ts';
import type { GlobalSetUps } from './global-setup.ts';
import type { Installation } from './installation.ts';
import { refusalOf } from './keys.ts';
import { type Survey, survey } from './survey.ts';
import { planTransforms } from './transforms.ts';

/** What the projects of one config have in common. */
export interface Common {
	jest: Installation;
	run: JestRunConfig;
	configFile?: string;
	esm: boolean;
	setUps: GlobalSetUps;
	/** Of the tests that the config finds, the command line may want only some. */
	isWanted(path: string): boolean;
}

export class JestProject implements DialectProject {
	readonly name: string | undefined;
	readonly root: string;
	readonly configFile: string | undefined;
	readonly refusal: string | undefined;
	readonly setUp: SetUp | undefined;
	readonly preloads: string[];
	/** Those that configure its transformers. */
	files: string[] = [];
	readonly #common: Common;
	readonly #config: JestConfig;
	#transforms: JestTransform[] = [];
	#survey: Survey;
	#isFresh = true;
	#resolvers: JestResolver[] | undefined;

	static async open(common: Common, config: JestConfig): Promise<JestProject> {
		const project = new JestProject(common, config);
		({ transforms: project.#transforms, files: project.files } = await planTransforms(config, project.#survey));
		return project;
	}

	private constructor(common: Common, config: JestConfig) {
		const { jest, configFile, run } = common;
		this.#common = common;
		this.#config = config;
		this.#survey = survey(config, jest);
		this.name = config.displayName?.name;
		this.root = config.rootDir;
		this.configFile = configFile;
		const refusal = refusalOf(config) ?? refusalOfEnvironment(config, jest);
		this.refusal = refusal && `${displayPath(configFile ?? 'Jest')}: ${refusal}`;
		this.setUp = common.setUps.of(config, config);
		this.preloads = [
			...[config.setupFiles, config.setupFilesAfterEnv, config.snapshotSerializers].flat(),
			...[config.testEnvironment, config.resolver, config.snapshotResolver, config.globalSetup, run.globalSetup],
			...config.transform.map(([, path]) => path),
		].filter((path) => typeof path === 'string');
	}

	findFiles(): string[] {
		if (!this.#isFresh) this.#survey = survey(this.#config, this.#common.jest);
		this.#isFresh = false;
		this.#resolvers = undefined;
		return this.#survey.tests.filter(this.#common.isWanted);
	}

	launch({ source }: DialectJob): DialectLaunch {
		const { name, ...environment } = environmentOf(source, this.#config, this.#common.jest);
		return {
			dialect: this.#settings(environment),
			environment: name === 'node' ? undefined : { name, options: environment.options, flavor: 'jest' },
			env: process.env.NODE_ENV === undefined ? { NODE_ENV: 'test' } : undefined,
		};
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
		const store = new Store(JSON.stringify(this.#config));
		const custom = this.#config.testEnvironmentOptions.customExportConditions;
		return [['node', 'node-addons'], ['browser'], Array.isArray(custom) ? custom : []].flatMap((conditions) =>
			(['require', 'import'] as const).map((way) => new JestResolver(this.#settings(), way, conditions, store)),
		);
	}

	#settings(environment: JestSettings['environment'] = { options: {} }): JestSettings {
		const { jest, run, esm } = this.#common;
		const { version, libraries } = jest;
		const { manualMocks, packages } = this.#survey;
		const [config, transforms] = [this.#config, this.#transforms];
		return { name: 'jest', version, libraries, config, run, transforms, esm, manualMocks, packages, environment };
	}
}
