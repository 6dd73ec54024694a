// What a job has depended on, as its process reports it.
import type { Input } from '../base/recorder.ts';

export interface Recording {
	inputs: Input[];
	/** What the process has read for all its jobs, such as a DOM package or a transformer. It never reads these again. */
	lasting: Input[];
	/** For each compiled form of a module: its path, the id of its outline, and a `1` or a `0` for each of its functions. */
	ran: [path: string, outline: string, marks: string][];
	/** The outlines that this process has not reported before. */
	outlines: Record<string, Outline>;
	/** The answer to `JobSettings.probe`: the functions of all forms that the module has now. */
	probed: Outline;
}

/**
 * A key for the top level of a module, and one for each function in it. A key changes with the function's own code and
 * with all code around it, but not with the bodies of other functions.
 */
export type Outline = string[];
