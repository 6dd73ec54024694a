// What the runner and the tests' processes leave for each other in a round's coverage directory.
import type { Profiler } from 'node:inspector';
import { isInside, isInstalled, isOurs, pathBelow } from '../base/fs/paths.ts';

export interface CoverageSettings {
	directory: string;
	/** Outside these, nothing is recorded. Without them, the counts are for a dialect's provider. */
	roots?: string[];
}

/** The counters that a provider's instrumenter has put into the code. */
export interface CounterSettings {
	directory: string;
	/** The global that holds them. */
	variable: string;
}

/** Holds `roots` as JSON, for the loader in each thread and child of a test. */
export const rootsVariable = 'TESTER_COVERAGE_ROOTS';

/** Each process appends to one file with this ending, a `JobRecord` a line. */
export const recordsExtension = '.jsonl';

export interface JobRecord {
	/** The test file's path. */
	test: string;
	/** The runs that this process has not recorded before. Most jobs repeat most runs, such as a bare import. */
	added: ScriptRun[];
	/** The job's runs, by their positions among all that the process has added. */
	runs: number[];
}

/** The counts of one instance of one module. */
export interface ScriptRun {
	path: string;
	/** The name of the file that holds a `CompiledText` or Istanbul's data, unless the source ran as it is. */
	text?: string;
	counts: Functions | Counters;
}

/** The first is the whole script. */
export type Functions = Profiler.FunctionCoverage[];

/** The values of Istanbul's `s`, `f` and `b`. */
export type Counters = number[];

export interface CompiledText {
	code: string;
	map?: string;
}

/** Of code that another tool has made, Node keeps only the lengths of the lines, and that is enough. */
export function placeholderText(lineLengths: number[], map: object): CompiledText {
	return { code: lineLengths.map((length) => '_'.repeat(length)).join('\n'), map: JSON.stringify(map) };
}

export function lengthOf(functions: Functions): number {
	return functions[0]?.ranges[0]?.endOffset ?? 0;
}

export function countersOf({ s, f, b }: Record<'s' | 'f' | 'b', object>): Counters {
	return [s, f, b].flatMap((table) => Object.values(table).flat());
}

/** Tells whether V8's counts for the file may be wanted. They are by places in its own text, which no cache may then wrap. */
export function isCounted(coverage: CoverageSettings | undefined, path: string | undefined): boolean {
	if (!coverage || !path) return false;
	return coverage.roots ? isUnder(coverage.roots, path) : !isInstalled(path) && !isOurs(path);
}

/** Tells whether the path is one of the roots or lies in one, and belongs to no package there. */
export function isUnder(roots: string[], path: string): boolean {
	const holds = (root: string): boolean => isInside(path, root) && !isInstalled(`/${pathBelow(path, root)}`);
	return roots.some(holds) && !isOurs(path);
}
