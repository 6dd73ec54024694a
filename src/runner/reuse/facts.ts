// The answers that a job's inputs had when it ran, and whether they are the same now.

import { dirname, join } from 'node:path';
import { isTypeScript, realPath, stat } from '../../base/fs/files.ts';
import { isInside, isInstalled, isOurs, isSamePath } from '../../base/fs/paths.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { type Input, splitInput } from '../../base/recorder.ts';
import { hasSoundSyncHooks } from '../../loader/node/sync-hooks.ts';
import { projectOf } from '../../loader/resolve/tsconfig.ts';
import {
	answerOfNames,
	answerOfVariable,
	askDisk,
	type DiskQuestion,
	type Hashes,
	hashOf,
	missing,
} from '../../modules/inputs/answers.ts';
import { readToolLog } from '../../modules/inputs/tool-inputs.ts';
import type { Change } from '../select/reach/affected.ts';
import { anyLink, Names, stemOf, stemsOf } from '../select/reach/names.ts';

type Question = DiskQuestion | 'module' | 'name' | 'compiler' | 'variable' | 'variables';

/**
 * Jobs share the facts that they have in common. That of a module may name the functions that ran. It then holds for every
 * text in which those are the same, and `answer` lists the texts that are known to be such.
 */
export type Fact = [question: Question, subject: string, answer: string, functions?: RanFunctions];

/** `form` stands for the settings that the module was compiled under. */
export type RanFunctions = [form: string, outline: string, marks: string];

/** No answer equals this one. */
const unsettled = 'changed during the run';

/** The disk and the environment at one moment. */
export class World {
	readonly #hashes: Hashes;
	readonly #answers = new Map<string, string>();
	readonly #facts = new Map<string, Fact[]>();
	/** When the jobs began, whose inputs are turned into facts. */
	readonly #since: number;
	#names: Names | undefined;

	constructor(hashes: Hashes, since = 0) {
		this.#hashes = hashes;
		this.#since = since;
	}

	ask(question: Question, subject: string): string {
		const key = `${question} ${subject}`;
		const answer = this.#answers.get(key) ?? this.#find(question, subject);
		this.#answers.set(key, answer);
		return answer;
	}

	holds([question, subject, answer, functions]: Fact): boolean {
		const now = this.ask(question, subject);
		return functions ? answer.split(',').includes(now) : answer === now;
	}

	/** Returns the same objects for the same input. For a module, `factsAround` has the rest. */
	factsOf(input: Input): Fact[] {
		return this.#once(input, () => {
			const [question, subject] = splitInput(input);
			switch (question) {
				case 'written':
				case 'program':
				case 'outside':
					return [];
				case 'missing':
					return [['kind', subject, missing]];
				case 'import':
					return this.#plain('name', stemOf(subject));
				case 'variable':
				case 'variables':
					return this.#plain(question, subject);
				case 'tool':
					return this.#ofTool(subject);
				default:
					return [[question, subject, this.#settled(question, subject)]];
			}
		});
	}

	factOfFunctions(path: string, functions: RanFunctions): Fact[] {
		return this.#once(String(functions), () => [['module', path, this.#settled('module', path), functions]]);
	}

	/** Returns what decides that an import leads to this file, and how it is compiled. Resolvers read much of that natively. */
	factsAround(path: string): Fact[] {
		return this.#once(`around ${path}`, () => {
			const directory = dirname(path);
			const facts = [...this.#above(directory)];
			if (isInstalled(path)) return facts;
			this.#names ??= new Names(realPath('.'));
			for (const stem of [...stemsOf(path), anyLink]) facts.push(...this.#plain('name', stem));
			if (!this.#names.directories.has(directory)) facts.push(...this.#plain('listing', directory));
			// Node's hooks then read tsconfig.json in a thread, where nothing is recorded.
			if (isTypeScript(path) && !hasSoundSyncHooks()) facts.push(...this.#plain('compiler', path));
			return facts;
		});
	}

	/** For a file that may be missing. */
	factsOfFile(path: string): Fact[] {
		return this.#once(`file ${path}`, () => this.factsOf(`${stat(path) ? 'content' : 'missing'} ${path}`));
	}

	#above(directory: string): Fact[] {
		return this.#once(`above ${directory}`, () => [
			...this.factsOfFile(join(directory, 'package.json')),
			...(isInstalled(directory) ? [] : this.factsOfFile(join(directory, 'tsconfig.json'))),
			...this.#plain('packages', join(directory, 'node_modules')),
			...(dirname(directory) === directory ? [] : this.#above(dirname(directory))),
		]);
	}

	#ofTool(log: string): Fact[] {
		const { generation, inputs } = readToolLog(log);
		if (!generation) return [['content', log, unsettled]];
		// The tool has variables of its own, which follow from ours.
		return inputs.flatMap(([question, subject, answer]): Fact[] =>
			question.startsWith('variable') ? this.#plain(question, subject) : [[question, subject, answer]],
		);
	}

	#plain(question: Question, subject: string): Fact[] {
		return this.#once(`plain ${question} ${subject}`, () => [[question, subject, this.ask(question, subject)]]);
	}

	#once(key: string, find: () => Fact[]): Fact[] {
		const facts = this.#facts.get(key) ?? find().filter(([, subject]) => !isOurs(subject));
		this.#facts.set(key, facts);
		return facts;
	}

	/** The path was there when a job asked. If it has changed since the jobs began, what that job found is not known. */
	#settled(question: Question, path: string): string {
		const answer = this.ask(question, path);
		const stats = stat(path);
		if (!stats) return unsettled;
		const goesByKind = question === 'kind' || (stats.isDirectory() && question !== 'listing' && question !== 'tree');
		const clockTick = stats.ctimeMs % 1000 === 0 ? 2000 : 0;
		return goesByKind || !(stats.isFile() || stats.isDirectory()) || stats.ctimeMs + clockTick < this.#since
			? answer
			: unsettled;
	}

	#find(question: Question, subject: string): string {
		switch (question) {
			case 'variable':
				return answerOfVariable(subject, process.env);
			case 'variables':
				return answerOfNames(process.env);
			case 'name':
				this.#names ??= new Names(realPath('.'));
				return hashOf(String(this.#names.withStem(subject)));
			case 'compiler':
				try {
					return hashOf(JSON.stringify(projectOf(subject).options));
				} catch {
					return 'damaged';
				}
			default:
				return askDisk(question === 'module' ? 'content' : question, subject, this.#hashes);
		}
	}
}

/** Tells whether a change of this path may have ended the fact. */
export function concerns([question, subject]: Fact, { path, kind }: Change): boolean {
	if (isSamePath(subject, path) || question === 'tree') return isInside(path, subject);
	if (kind === 'edited') return false;
	if (question === 'name') return subject === anyLink || stemsOf(path).includes(subject);
	// A directory comes and goes with its files.
	return isInside(path, subject);
}

/** Says why a fact no longer holds. */
export function describeChange([question, subject, answer, functions]: Fact): string {
	if (question === 'variable') return `the variable ${subject} has changed`;
	if (question === 'variables') return 'a variable has come or gone';
	if (question === 'name')
		return subject === anyLink ? 'a link has changed' : `a file named ${subject} has come or gone`;
	const name = displayPath(subject) || '.';
	if (answer === unsettled) return `${name} changed during its last run`;
	if (question === 'compiler') return `the tsconfig.json of ${name} has changed`;
	if (answer === missing) return `${name} has appeared`;
	if (!stat(subject)) return `${name} is gone`;
	return functions ? `code that it ran in ${name} has changed` : `${name} has changed`;
}
