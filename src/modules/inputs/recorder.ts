// The one recorder of a process or thread. It listens below Node's modules, where no reference to them can get past it.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Original, putBack } from '../../base/aside.ts';
import { stat } from '../../base/fs/files.ts';
import { isOurs } from '../../base/fs/paths.ts';
import { isOwnWork } from '../../base/own-work.ts';
import {
	currentRecorder,
	type FunctionTracer,
	type Input,
	type Question,
	type Recorder,
	recorderKey,
	splitInput,
} from '../../base/recorder.ts';
import { callerOfNode, diskHooks, hook, outsideHooks } from './hooks.ts';
import { watchVariables } from './variables.ts';

/** Whose reads are wanted. In the runner, ours are not: we read every test to plan it. */
type Scope = 'all' | 'others';

const needsPath = new Set<Question>(['content', 'stat', 'kind', 'module', 'listing', 'tree']);

export class ProcessRecorder implements Recorder {
	/** What our own work has read. The process keeps what it made of that, so it counts for each later job. */
	readonly lasting = new Set<Input>();
	functions: FunctionTracer | undefined;
	/** A copy of all variables counts as reading each. Vite makes one at every start, so for tools it does not. */
	countsCopies = false;
	readonly #captures = new Set<Set<Input>>();
	readonly #scope: Scope;
	#hooks: Original[] | undefined;
	#isDeaf = false;

	constructor(scope: Scope = 'all') {
		this.#scope = scope;
	}

	/** Returns what takes it away again. Fakes must be out of the way at the first call. */
	install(): () => void {
		this.#hooks ??= [
			hook(process, recorderKey, this),
			hook(process, 'env', this.watchVariables(process.env)),
			...diskHooks(this.#hear),
		];
		const aside = putBack(this.#hooks);
		return () => void putBack(aside);
	}

	/** Also notes programs, connections and addons, for the rest of the process's life. */
	watchOutside(): void {
		putBack(outsideHooks((question, subject) => isOwnWork() || this.note(question, subject), this.#hear));
	}

	note(question: Question, subject: string): void {
		if (this.#scope === 'all') this.#add(question, subject, stat);
	}

	replay(inputs: Iterable<Input>): void {
		const isOwn = isOwnWork();
		for (const input of inputs) {
			if (isOwn || input.startsWith('tool ')) this.lasting.add(input);
			for (const capture of this.#captures) capture.add(input);
		}
	}

	capture(inputs: Set<Input>): () => void {
		this.#captures.add(inputs);
		return () => void this.#captures.delete(inputs);
	}

	unrecorded<Result>(action: () => Result): Result {
		const wasDeaf = this.#isDeaf;
		this.#isDeaf = true;
		try {
			return action();
		} finally {
			this.#isDeaf = wasDeaf;
		}
	}

	watchVariables(variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
		const note = (question: Question, name: string): void => this.note(question, name);
		return watchVariables(variables, note, () => this.countsCopies && !isOwnWork());
	}

	readonly #hear = (question: Question, subject: string): void => {
		if (this.#isDeaf) return;
		if (this.#scope === 'all' || (this.#captures.size && !isOurs(callerOfNode())))
			this.#add(question, subject, existsSync);
	};

	#add(question: Question, subject: string, exists: (path: string) => unknown): void {
		if (this.#isDeaf || isOurs(subject) || !(this.#captures.size || isOwnWork())) return;
		const isMissing = needsPath.has(question) && !this.unrecorded(() => exists(subject));
		this.replay([`${isMissing ? 'missing' : question} ${subject}`]);
	}
}

let spare: ProcessRecorder | undefined;

/** Adds what is read to `inputs` until the returned function is called, also in a process that records nothing else. */
export function startCapture(inputs: Set<Input>): () => void {
	const recorder = currentRecorder();
	if (recorder && recorder !== spare) return recorder.capture(inputs);
	spare ??= new ProcessRecorder();
	const [uninstall, end] = [spare.install(), spare.capture(inputs)];
	return () => {
		end();
		uninstall();
	};
}

/** What is read after the work itself has replaced it, or the directory around it, is no input. */
export function withoutOwnFiles(inputs: Iterable<Input>): Input[] {
	const written = new Set<string>();
	const isOwn = (path: string): boolean =>
		written.has(path) || written.has(`${path.slice(0, -6)}\0`) || (dirname(path) !== path && isOwn(dirname(path)));
	return [...inputs].filter((input) => {
		const [question, subject] = splitInput(input);
		if (written.size && isOwn(subject)) return false;
		if (question === 'written') written.add(subject);
		return true;
	});
}
