// A directory with options of its own, and the projects that another runner's config makes of it.

import { basename, join } from 'node:path';
import type { RunInfo } from '../../../reporters/types.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { type Detection, findConfig } from '../../dialects/shared/config/detect.ts';
import type {
	DialectConfig,
	DialectName,
	DialectProject,
	DialectRequest,
} from '../../dialects/shared/config/reader.ts';
import { type ExpandedCall, expandCall, type ScriptCall } from '../../dialects/shared/config/script.ts';
import { Call } from './call.ts';
import { type NodeTests, readNodeTests } from './node-test.ts';
import type { ProjectOptions } from './project-options.ts';
import { isWanted } from './projects.ts';
import { loadReader } from './readers.ts';
import { joinStarts, type Start } from './start.ts';

/** What a job runs under. */
export interface Project {
	name?: string;
	/** Absolute. */
	root: string;
	options: ProjectOptions;
	/** The absolute path of its own tester.config.* or package.json, if it is one of `projects`. */
	configFile?: string;
	/** Absent for plain tests. */
	dialect?: DialectProject & { runner: DialectName; config: DialectConfig; call: Call };
	start?: Start;
}

export interface Reading {
	call: Call;
	config: DialectConfig;
	projects: Project[];
}

export interface DirectorySource {
	plain: Project;
	/** The dialect of the files that do not say which they are. */
	choice?: Detection;
	/** The runners that the `test` script starts. */
	script: ScriptCall[];
	/** The user's flags for the chosen dialect. */
	words: string[];
	/** What a dialect's projects have instead of `plain.options`. */
	dialectOptions: Partial<ProjectOptions>;
	request(): Pick<DialectRequest, 'timeout' | 'environment' | 'cache'>;
}

/** The cause of a hand-over in which the runner also writes its reports of coverage and checks its thresholds. */
export const ownCoverage = 'coverage of its own';

const noScript: ExpandedCall = { env: {}, nodeOptions: [], words: [] };

export class ProjectDirectory {
	readonly plain: Project;
	readonly choice: Detection | undefined;
	readonly script: ScriptCall[];
	readonly dialectOptions: ProjectOptions;
	/** The projects of the configs that have been read so far. */
	readonly opened: Project[] = [];
	readonly #source: DirectorySource;
	readonly #readings = new Map<DialectName, Promise<Reading[]>>();
	#expanded: ExpandedCall[] | undefined;

	constructor(source: DirectorySource) {
		({ plain: this.plain, choice: this.choice, script: this.script } = source);
		this.dialectOptions = { ...source.plain.options, ...source.dialectOptions };
		this.#source = source;
	}

	/** The dialects whose configs say which files are tests. */
	get runners(): DialectName[] {
		const called = this.script.flatMap(({ runner }) => (runner === 'node' ? [] : runner));
		return [...new Set([this.choice?.name ?? [], called].flat())];
	}

	/** The variables that the script gives to every runner that it starts. */
	get variables(): Record<string, string> {
		const [first, ...others] = this.#expand();
		const isCommon = ([name, value]: [string, string]): boolean => others.every(({ env }) => env[name] === value);
		return Object.fromEntries(Object.entries(first?.env ?? {}).filter(isCommon));
	}

	get nodeTests(): NodeTests[] {
		return this.script.flatMap((call, index) =>
			call.runner === 'node' ? readNodeTests(call, this.#expand()[index] ?? noScript, this.plain.root) : [],
		);
	}

	/** Reads the config of each call of the dialect, once. */
	read(runner: DialectName): Promise<Reading[]> {
		const readings = this.#readings.get(runner) ?? this.#readAll(runner);
		this.#readings.set(runner, readings);
		return readings;
	}

	async callsOf(runner: DialectName): Promise<Call[]> {
		const { plain, choice, script } = this;
		const reader = await loadReader(runner);
		const isChosen = runner === choice?.name;
		const named = isChosen && choice.isNamed ? choice.configFile : undefined;
		const common = { runner, root: plain.root, named, found: findConfig(runner, plain.root) };
		const given = isChosen ? this.#source.words : [];
		const sources = script.flatMap((call, index) => {
			const hasTwin = script.some((other) => other !== call && other.script === call.script);
			const name = hasTwin ? `${call.script} ${index + 1}` : call.script;
			return call.runner === runner ? { ...(this.#expand()[index] ?? noScript), name: script[1] && name } : [];
		});
		return (sources.length ? sources : [noScript]).map(
			(source) => new Call({ ...common, ...source, ...joinStarts(plain.start, source), given }, reader),
		);
	}

	#expand(): ExpandedCall[] {
		this.#expanded ??= this.script.map((call) => expandCall(call, this.plain.root));
		return this.#expanded;
	}

	async #readAll(runner: DialectName): Promise<Reading[]> {
		const { plain, dialectOptions: options } = this;
		const readings: Reading[] = [];
		for (const call of await this.callsOf(runner)) {
			const config = await call.read(this.#source.request());
			const hasSeveral = config.projects.length > 1;
			const wanted = [call.options.project ?? []].flat();
			const projects = config.projects.flatMap((dialect): Project | [] => {
				if (!config.isUnread && !isWanted(dialect.name, wanted)) return [];
				// One run has one figure of coverage and one number of jobs, which none of several configs can set.
				const isOneOfSeveral = call.source.name !== undefined || call.source.directory !== undefined;
				if ((isOneOfSeveral || plain.name !== undefined) && config.options?.coverageMin === 0)
					dialect.handover ??= ownCoverage;
				if ((call.options.jobs ?? config.options?.jobs) === 1 && plain.start) dialect.sharing ??= 'serial';
				return {
					...plain,
					options,
					name: hasSeveral
						? (dialect.name ?? basename(dialect.root))
						: (plain.name ?? call.source.name ?? dialect.name),
					root: dialect.root,
					start: call.source,
					// A reader's project may be an instance of a class.
					dialect: Object.assign(dialect, { runner, config, call }),
				};
			});
			this.opened.push(...projects);
			readings.push({ call, config, projects });
		}
		return readings;
	}
}

/** Returns each dialect once for each config that its files run under. */
export function describeDialects(projects: readonly Project[]): RunInfo['dialects'] {
	const described = new Map<string, { name: string; config?: string }>();
	for (const { runner, configFile: own, call } of projects.flatMap(({ dialect }) => dialect ?? [])) {
		const configFile = own ?? (call.source.words.length ? join(call.source.root, 'package.json') : undefined);
		described.set(`${runner} ${configFile}`, { name: runner, config: configFile && displayPath(configFile) });
	}
	return described.size ? [...described.values()] : undefined;
}
