import type { JestConfig, JestImitation } from '../../settings.ts';
import type { Survey } from '../survey.ts';

/** What is known of a transformer under a project's settings. */
export interface Judgement {
	imitation?: JestImitation;
	/** Is given if nothing but this, `files`, the installed packages and a file's text decides its result. */
	decidedBy?: string;
	/** What to give it in place of the config's options. */
	options?: Options;
	/** The files that configure it. */
	files?: string[];
	/** What to tell the user. */
	notes?: string[];
}

export type Options = Record<string, unknown>;

export type Judge = (options: Options, config: JestConfig, survey: Survey) => Judgement | Promise<Judgement>;

export const scripts = '\\.[cm]?[jt]sx?$';

/** Older targets turn `const` into `var` and classes into functions, which tests can tell. */
export function isModernTarget(target: unknown): boolean {
	return !/^es[35]$/i.test(String(target));
}

export function hasOnly(options: unknown, keys: readonly string[]): boolean {
	return Object.entries(Object(options)).every(([key, value]) => value === undefined || keys.includes(key));
}
