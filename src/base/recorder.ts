// How any code tells the recorder what a result depends on. Where nothing is being recorded, all of this does nothing.

/**
 * What was asked of the world. The subject is an absolute path, but for the last five.
 *
 * - `content`, `stat`, `kind` and `missing`: a file's bytes, its size and times, whether it is a directory, that it is absent.
 * - `module`: it was loaded as code.
 * - `listing` and `tree`: the names in a directory, and all that lies below it.
 * - `written`: the work has replaced it.
 * - `tool`: all the inputs in this log of a transformer or plug-in.
 * - `import`: a specifier was resolved.
 * - `variable` and `variables`: a variable's value, and the names of all.
 * - `program` and `outside`: what cannot be recorded, as a phrase. A program may read any file.
 */
export type Question =
	| 'content'
	| 'stat'
	| 'kind'
	| 'missing'
	| 'module'
	| 'listing'
	| 'tree'
	| 'written'
	| 'tool'
	| 'import'
	| 'variable'
	| 'variables'
	| 'program'
	| 'outside';

export type Input = `${Question} ${string}`;

export interface Recorder {
	/** A path that does not exist is noted as missing. */
	note(question: Question, subject: string): void;
	/** Notes what an earlier `capture` has found. */
	replay(inputs: Iterable<Input>): void;
	/** Adds what is noted to `inputs`, until the returned function is called. */
	capture(inputs: Set<Input>): () => void;
	unrecorded<Result>(action: () => Result): Result;
	/** Returns a view of the variables that notes each read. */
	watchVariables(variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv;
	/** Is present while a job records which functions run. */
	functions?: FunctionTracer;
}

export interface FunctionTracer {
	/** Returns the code to run in place of a module's, in which each function leaves a mark as it is entered. */
	trace(path: string, code: string, isModule: boolean): string;
	/** Tells that a stack has shown a line of the file. Returns the column as it would be without the marks. */
	inStack(name: string, line: number, column: number): number;
	/** Has the job report the functions of what `compile` passes to `trace`, unless it throws. */
	probe(compile: () => unknown): Promise<void>;
}

/** Each bundle has its own copy of this file, so the recorder lives on `process`. */
export const recorderKey: unique symbol = Symbol.for('plain-tester.recorder');

export function currentRecorder(): Recorder | undefined {
	return (process as { [recorderKey]?: Recorder })[recorderKey];
}

export function noteInput(question: Question, subject: string): void {
	currentRecorder()?.note(question, subject);
}

export function unrecorded<Result>(action: () => Result): Result {
	const recorder = currentRecorder();
	return recorder ? recorder.unrecorded(action) : action();
}

/** For work of which less matters than it reads. */
export function recordedAs<Result>(question: Question, subject: string, action: () => Result): Result {
	noteInput(question, subject);
	return unrecorded(action);
}

export function splitInput(input: Input): [question: Question, subject: string] {
	const space = input.indexOf(' ');
	return [input.slice(0, space) as Question, input.slice(space + 1)];
}

/** What a process needs in order to add to a tool's log. */
export interface ToolLog {
	path: string;
	/** Results belong to one generation. A new one begins when an input has changed. */
	generation: string;
	/** The tool lists directories only to find sources. */
	isCompiler?: boolean;
}
