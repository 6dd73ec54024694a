import type { JestConfig, JestImitation } from '../../settings.ts';
import type { Survey } from '../survey.ts';

/** What is known of a transformer under a project's settings. */
export interface Judgement {
	imitation?: JestImitation;
	/** Is given if nothing but this, `files`, what it is recorded to read and a file's text decides its result. */
	decidedBy?: string;
	/** What to give it in place of the config's options. */
	options?: Options;
	/** The files that configure it. */
	files?: string[];
	/** With the config's options it would throw for a type error. */
	checksTypes?: boolean;
}

export type Options = Record<string, unknown>;

export type Judge = (options: Options, config: JestConfig, survey: Survey) => Judgement | Promise<Judgement>;

/** The syntax for which our compiler's output is its own. Decorators show in the output. */
export const unusualSyntax = String.raw`\baccessor\s+[\w$#]|\bdeclare\s+const\s+enum\b`;

export const scripts = '\\.[cm]?[jt]sx?$';

export function hasOnly(options: unknown, keys: readonly string[]): boolean {
	return Object.entries(Object(options)).every(([key, value]) => value === undefined || keys.includes(key));
}
