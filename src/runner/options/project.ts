// A directory with options of its own, and the projects that another runner's config makes of it.
import { basename } from 'node:path';
import type { RunInfo } from '../../../reporters/types.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { type Detection, findConfig } from '../../dialects/shared/config/detect.ts';
import type {
	DialectConfig,
	DialectName,
	DialectProject,
	DialectRequest,
} from '../../dialects/shared/config/reader.ts';
import { loadReader } from './readers.ts';

/** The options in which projects may differ. The others belong to the run. */
export interface ProjectOptions {
	paths: string[];
	exclude: string[];
	isolate: 'worker' | 'process';
	/** Milliseconds; 0 is no limit. */
	timeout: number;
	retry: number;
	setup?: string;
	import: string[];
	dialect?: DialectName | 'none';
	strict: boolean;
	environment?: string;
	bypassFinals: boolean;
	allowCaughtFailures: boolean;
	allowNoAssertions: boolean;
	forceExit: boolean;
}

/** What a job runs under. */
export interface Project {
	name?: string;
	/** Absolute. */
	root: string;
	options: ProjectOptions;
	/** The absolute path of its own tester.config.* or package.json, if it is one of `projects`. */
	configFile?: string;
	/** Absent for plain tests. */
	dialect?: DialectProject & { runner: DialectName; config: DialectConfig };
}

/** What a dialect's reader is told, besides where to look. */
type Request = Omit<DialectRequest, 'root' | 'configFile'>;

interface Reading {
	config: DialectConfig;
	projects: Project[];
}

export class ProjectDirectory {
	readonly plain: Project;
	/** The dialect of the files that do not say which they are. */
	readonly choice: Detection | undefined;
	/** The projects of the configs that have been read so far. */
	readonly opened: Project[] = [];
	readonly #request: () => Request;
	readonly #dialects = new Map<DialectName, Promise<Reading>>();

	constructor(plain: Project, choice: Detection | undefined, request: () => Request) {
		this.plain = plain;
		this.choice = choice;
		this.#request = request;
	}

	/** Reads the dialect's config, once. */
	read(name: DialectName): Promise<Reading> {
		const reading = this.#dialects.get(name) ?? this.#read(name);
		this.#dialects.set(name, reading);
		return reading;
	}

	async #read(name: DialectName): Promise<Reading> {
		const { plain, choice } = this;
		const { root } = plain;
		const isChosen = name === choice?.name;
		const configFile = isChosen ? choice.configFile : findConfig(name, root);
		const request = this.#request();
		const flags = isChosen ? request.flags : {};
		const config = await (await loadReader(name)).read({ ...request, root, configFile, flags });
		const hasSeveral = config.projects.length > 1;
		const projects = config.projects.map((dialect) => ({
			...plain,
			name: hasSeveral ? (dialect.name ?? basename(dialect.root)) : (plain.name ?? dialect.name),
			root: dialect.root,
			// A reader's project may be an instance of a class.
			dialect: Object.assign(dialect, { runner: name, config }),
		}));
		this.opened.push(...projects);
		return { config, projects };
	}
}

/** Returns each dialect once for each config that its files run under. */
export function describeDialects(projects: readonly Project[]): RunInfo['dialects'] {
	const described = new Map<string, { name: string; config?: string }>();
	for (const { runner, configFile } of projects.flatMap(({ dialect }) => dialect ?? [])) {
		described.set(`${runner} ${configFile}`, { name: runner, config: configFile && displayPath(configFile) });
	}
	return described.size ? [...described.values()] : undefined;
}
