// Turns what jobs have recorded into facts, and tells which jobs need not run again. `--cached` and watch mode both ask here.

import { isAbsolute, resolve } from 'node:path';
import type { JobResult } from '../../../reporters/types.ts';
import { realFile } from '../../base/fs/files.ts';
import { type Input, splitInput } from '../../base/recorder.ts';
import type { TypeChecker } from '../../dialects/shared/config/reader.ts';
import { hashOf } from '../../modules/inputs/answers.ts';
import type { Recording } from '../../protocol/inputs.ts';
import { isCountedFromOutside } from '../coverage/wrappers.ts';
import type { Options } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import { companionsOf } from '../select/reach/reach.ts';
import type { Assignment, JobLog } from '../spawn/job-log.ts';
import type { Pool } from '../spawn/pool.ts';
import { describeChange, type Fact, World } from './facts.ts';
import { describeMachine, keyOf } from './job-key.ts';
import { lifetime, type Pass, Passes } from './passes.ts';

/** What one run of a job has depended on. Its `facts` are filled in when the round ends. */
export interface Dependence {
	job: Job;
	assignment: Assignment;
	facts: Fact[];
	/** It has run code that may read any file, or has died before it could tell what it read. */
	isOpen: boolean;
	/** What its process has reported, unless its pass was reused. */
	inputs?: Input[];
	lasting?: Input[];
}

interface Finished {
	dependence: Dependence;
	recording: Recording;
	pass?: Omit<Pass, 'facts'>;
}

/** So many texts of a module are remembered as leaving a job's functions the same. */
const knownTexts = 4;

export class Reuse {
	readonly #options: Options;
	readonly #passes: Passes;
	#finished: Finished[] = [];
	#pool!: Pool;
	#world!: World;
	#verdicts = new Map<Fact, boolean>();
	#probes = new Map<string, Promise<Set<string>>>();
	#machine = '';
	#since = 0;
	/** Why no pass is reused in this round. */
	#obstacle: string | undefined;

	constructor(options: Options, cache: string) {
		this.#options = options;
		this.#passes = new Passes(options.cached ? cache : undefined);
	}

	/** Looks at the disk and the variables anew. The set-ups must have run, since they may change both. */
	begin(pool: Pool, obstacle?: string): void {
		this.#pool = pool;
		this.#obstacle = obstacle;
		this.#world = new World(this.#passes.hashes);
		this.#verdicts = new Map();
		this.#probes = new Map();
		this.#machine = describeMachine(this.#options);
		this.#since = Date.now();
	}

	/** Returns a pass that still holds, or else why the job must run. */
	async find(job: Job, assignment: Assignment, checker?: TypeChecker): Promise<Pass | string> {
		if (this.#obstacle !== undefined) return this.#obstacle;
		if ([process.env, assignment.env].some((each) => isCountedFromOutside(each))) return 'coverage is measured';
		if (job.project.dialect?.isUncached) return 'its runner is to use no cache';
		const key = keyOf(job, assignment, this.#machine);
		if (key === undefined) return 'only some of its tests are to run';
		const files = job.together?.map((file) => resolve(file)) ?? [job.path];
		if (files.some((path) => this.#pool.records.of(path)?.failed)) return 'it failed when it last ran';
		let reason: string | undefined;
		for (const pass of this.#passes.of(nameOf(job))) {
			const age = Date.now() - pass.time;
			if (age < 0 || age > lifetime) reason ??= 'its last pass is over a day old';
			else if (pass.key !== key) reason ??= 'the options, the config or Node have changed';
			else if (assignment.settings.locations && !pass.hasLocations) reason ??= 'a report needs the places of its tests';
			else {
				const changed = await this.findChange(pass.facts, assignment);
				if (!changed) return checker && (await hasTypeErrors(job, pass.facts, checker)) ? 'its types are wrong' : pass;
				reason ??= describeChange(changed);
			}
		}
		return this.#pool.records.of(job.path)?.obstacle ?? reason ?? 'no pass of it is recorded';
	}

	/** Returns a fact that no longer holds. An edited module is compiled by a worker, as the job would have it compiled. */
	async findChange(facts: readonly Fact[], assignment: Assignment): Promise<Fact | undefined> {
		const doubtful = facts.filter((fact) => !(this.#verdicts.get(fact) ?? this.#judge(fact)));
		const certain = doubtful.find(([, path, , functions]) => !functions || !realFile(path));
		if (certain) return certain;
		for (const fact of doubtful) {
			const [, path, answer, [form = '', outline = '', marks = ''] = []] = fact;
			const keys = await this.#probe(path, form, assignment);
			const ran = this.#passes.outlines.get(outline)?.filter((_, index) => !index || marks[index] === '1');
			if (!ran?.every((key) => keys.has(key))) return fact;
			fact[2] = [...new Set([this.#world.ask('module', path), ...answer.split(',')])].slice(0, knownTexts).join();
			this.#passes.hasNews = true;
		}
		return undefined;
	}

	/** Takes a job that has run. */
	note(job: Job, assignment: Assignment, result: JobResult, { recording, methods, killedFor }: JobLog): Dependence {
		const beyond = recording?.inputs.find((input) => /^(program|outside) /.test(input));
		const isOpen = !recording || recording.inputs.some((input) => input.startsWith('program '));
		const dependence: Dependence = {
			job,
			assignment,
			facts: [],
			isOpen,
			inputs: recording?.inputs,
			lasting: recording?.lasting,
		};
		this.#pool.records.note(job.path, { obstacle: beyond && `it ${splitInput(beyond)[1]}` });
		if (!recording) return dependence;
		for (const [id, keys] of Object.entries(recording.outlines)) this.#passes.outlines.set(id, keys);
		const isClean = result.tests.every(({ status, flaky }) => status !== 'failed' && !flaky);
		const mayKeep = this.#options.cached && isClean && !beyond && killedFor === undefined;
		const key = mayKeep && !assignment.settings.updateSnapshots && keyOf(job, assignment, this.#machine);
		const kept = { ...result, retired: undefined };
		const pass = key
			? { key, time: this.#since, result: structuredClone(kept), methods, hasLocations: assignment.settings.locations }
			: undefined;
		this.#finished.push({ dependence, recording, pass });
		return dependence;
	}

	/** Finds the answers to all that the round's jobs have asked, and saves their passes. */
	end(): void {
		const world = new World(this.#passes.hashes, this.#since);
		for (const { dependence, recording, pass } of this.#finished.splice(0)) {
			dependence.facts = this.#factsOf(dependence, recording, world);
			if (pass) this.#passes.add(nameOf(dependence.job), { ...pass, facts: dependence.facts });
		}
		this.#passes.save();
	}

	#factsOf({ job, assignment }: Dependence, { inputs, lasting, ran }: Recording, world: World): Fact[] {
		const facts = new Set<Fact>();
		const add = (more: Fact[]): void => {
			for (const fact of more) facts.add(fact);
		};
		const form = formOf(assignment);
		const traced = new Set<Input>();
		const loaded = new Set(inputs);
		for (const [path, outline, marks] of ran) {
			// The job has written the file itself.
			if (!loaded.has(`module ${path}`)) continue;
			add(world.factOfFunctions(path, [form, outline, marks]));
			if (path !== job.path) traced.add(`module ${path}`);
		}
		for (const input of [...inputs, ...lasting]) {
			const module = input.startsWith('module ') ? splitInput(input)[1] : undefined;
			// A plug-in's own module has no file.
			if (module !== undefined && (!isAbsolute(module) || module.includes('?'))) continue;
			if (module !== undefined) add(world.factsAround(module));
			if (!traced.has(input)) add(world.factsOf(input));
		}
		// The runner reads these for the job, and Node those that its flags name.
		const named = assignment.nodeOptions.flatMap((flag) => realFile(flag.replace(/^-.*?=/, '')) ?? []);
		const config = job.project.dialect?.config.files ?? [];
		const companions = job.dialect ? [] : companionsOf(job.path, job.annotations);
		for (const path of [job.path, ...companions, ...named, ...config]) add(world.factsOfFile(path));
		add(world.factsAround(job.path));
		return [...facts];
	}

	#judge(fact: Fact): boolean {
		const holds = this.#world.holds(fact);
		this.#verdicts.set(fact, holds);
		return holds;
	}

	#probe(path: string, form: string, assignment: Assignment): Promise<Set<string>> {
		const run = async (): Promise<Set<string>> => {
			// Some job will most likely have to run, so the other lanes start meanwhile.
			if (!assignment.ownProcess) this.#pool.warm(2, assignment.settings.dialect?.nodeConditions);
			const settings = { ...assignment.settings, probe: path, updateSnapshots: false };
			const log = await this.#pool.run({ ...assignment, settings, onStart: () => {} }, true);
			const isSame = new World(this.#passes.hashes).ask('module', path) === this.#world.ask('module', path);
			return new Set(isSame ? log?.recording?.probed : []);
		};
		const probe = this.#probes.get(form + path) ?? run();
		this.#probes.set(form + path, probe);
		return probe;
	}
}

/** Types come from files that never run, so the checker is asked anew. It has a cache of its own. */
export async function hasTypeErrors(job: Job, facts: readonly Fact[], checker: TypeChecker): Promise<boolean> {
	const modules = facts.flatMap(([question, path]) => (question === 'module' ? path : []));
	return Object.keys(await checker.errorsIn([job.path, ...modules])).length > 0;
}

function nameOf({ file, variant, project }: Job): string {
	return JSON.stringify([file, variant, project.name]);
}

/** Jobs of one form compile a module alike. */
function formOf({ settings: { root, dialect, environment, bypassFinals } }: Assignment): string {
	const project =
		dialect?.name === 'vitest'
			? { ...dialect.vite, plugins: dialect.vite.plugins?.names }
			: dialect?.name === 'jest'
				? dialect.config
				: undefined;
	return hashOf(JSON.stringify([root, project, environment?.name, bypassFinals])).slice(0, 8);
}
