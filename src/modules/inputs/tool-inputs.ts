// What a transformer, a plug-in or a type checker has read. It may remember all of that, so one change ends all its results.

import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { withoutFakes } from '../../base/fakes.ts';
import { writeAtomically } from '../../base/fs/cache-directory.ts';
import { readBytes } from '../../base/fs/raw.ts';
import { bundlePath, load } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { type Input, splitInput, type ToolLog, unrecorded } from '../../base/recorder.ts';
import {
	answerOfNames,
	answerOfVariable,
	askDisk,
	type DiskQuestion,
	type Hashes,
	hashOf,
	missing,
} from './answers.ts';

/** One line of a log. The stamp spares reading a file that nothing has touched. */
export type ToolInput = [
	question: DiskQuestion | 'variable' | 'variables',
	subject: string,
	answer: string,
	stamp?: string,
];

const { parse, stringify } = JSON;
let recorder: typeof import('./job-recorder.ts') | undefined;
/** Other tools' caches, and what the system tells of itself. */
const incidental = /[\\/]node_modules[\\/]\.(?!.*[\\/]node_modules[\\/])|^\/(proc|sys|dev)\//;

interface Tool {
	cache: string;
	/** It must hold all that the results depend on, besides what is recorded. */
	name: string;
	/** The runner has been told to use no cache, so no earlier result counts. */
	isUncached?: boolean;
	isCompiler?: boolean;
}

/** Finds the generation. Only one process of a run may do so, and the others get the result. */
export function openToolLog({ cache, name, isUncached, isCompiler }: Tool, variables = process.env): ToolLog {
	const path = join(cache, 'inputs', hashOf(name));
	const holds = ([question, subject, answer, stamp]: ToolInput): boolean =>
		ask(question, subject, variables, new Map(stamp ? [[subject, [stamp, answer]]] : [])) === answer;
	return unrecorded(() => {
		const log = readToolLog(path);
		if (log.generation && !isUncached && log.inputs.every(holds))
			return { path, generation: log.generation, isCompiler };
		const generation = hashOf(`${Date.now()} ${Math.random()}`);
		writeAtomically(path, `${stringify(generation)}\n`);
		return { path, generation, isCompiler };
	});
}

/** Appends to a log in the cache, which all processes of a run share. Its first line names its generation. */
export class ToolInputs {
	/** The log cannot be written, so no result may be stored. */
	isLost = false;
	readonly #log: ToolLog;
	readonly #hashes: Hashes = new Map();
	#logged: Set<string> | undefined;
	#taken = 0;

	constructor(log: ToolLog) {
		this.#log = log;
	}

	/** Logs what `action` reads, but for the file `own`, whose text is in the result's key. */
	record<Result>(action: () => Result, own?: string): Result {
		const end = this.start();
		try {
			return action();
		} finally {
			end(own);
		}
	}

	/** As `record`, until the returned function is called. A result must not be stored before that. */
	start(variables?: NodeJS.ProcessEnv): (own?: string) => void {
		recorder ??= asOwnWork(() => load<NonNullable<typeof recorder>>(bundlePath('recorder')));
		const { recordTool, toolReads } = recorder;
		const end = recordTool();
		return (own) => {
			end(own);
			const inputs = toolReads.slice(this.#taken);
			this.#taken = toolReads.length;
			if (inputs.length) withoutFakes(() => unrecorded(() => this.#append(inputs, variables ?? process.env)));
		};
	}

	#append(inputs: Input[], variables: NodeJS.ProcessEnv): void {
		const { path, isCompiler } = this.#log;
		this.#logged ??= new Set(readToolLog(path).inputs.map(([question, subject]) => `${question} ${subject}`));
		// Node reads a package's manifest natively, and that stands for the package's native code too.
		const manifests = inputs.flatMap(
			(input) => /^content .*[\\/]node_modules[\\/](@.+?[\\/])?.+?[\\/]/.exec(input)?.[0] ?? [],
		);
		let lines = '';
		for (const input of [...inputs, ...manifests.map((start) => `${start}package.json` as Input)]) {
			const [asked, subject] = splitInput(input);
			const question = asked === 'listing' && isCompiler ? 'sources' : questions[asked];
			if (!question || incidental.test(subject) || this.#logged.has(`${question} ${subject}`)) continue;
			this.#logged.add(`${question} ${subject}`);
			const answer = ask(question, subject, variables, this.#hashes);
			const stamp = question === 'content' ? this.#hashes.get(subject)?.[0] : undefined;
			lines += `${stringify([question, subject, asked === 'missing' && !answer.startsWith('link') ? missing : answer, stamp])}\n`;
		}
		try {
			if (lines) appendFileSync(path, lines);
		} catch {
			this.isLost = true;
		}
	}
}

function ask(question: ToolInput[0], subject: string, variables: NodeJS.ProcessEnv, hashes: Hashes): string {
	if (question === 'variables') return answerOfNames(variables);
	return question === 'variable' ? answerOfVariable(subject, variables) : askDisk(question, subject, hashes);
}

/** Resolvers look at many files that they never read, so a `stat` counts only for what kind of thing is there. */
const questions: Record<string, ToolInput[0] | undefined> = {
	...{ content: 'content', module: 'content', stat: 'kind', kind: 'kind', missing: 'kind' },
	...{ listing: 'listing', tree: 'tree', variable: 'variable', variables: 'variables' },
};

/** A log that is missing or damaged has no generation. */
export function readToolLog(path: string): { generation: string; inputs: ToolInput[] } {
	try {
		const [generation, ...inputs] = parse(`[${readBytes(path).toString().trimEnd().replaceAll('\n', ',')}]`);
		if (typeof generation === 'string' && inputs.every(Array.isArray)) return { generation, inputs };
	} catch {
		// The tool runs anew.
	}
	return { generation: '', inputs: [] };
}
