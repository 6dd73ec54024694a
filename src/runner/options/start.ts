// What a project's tests and set-ups are started with, where that differs from the runner's own process.
import { originalsOf, putBack } from '../../base/aside.ts';
import { readOptionalText } from '../../base/fs/read-text.ts';
import { load } from '../../base/lazy.ts';
import type { Wrapper } from '../../dialects/shared/config/script.ts';
import { UsageError } from '../shared/usage-error.ts';

export interface Start {
	env: Record<string, string>;
	nodeOptions: string[];
	/** The working directory, for a package of a workspace. */
	directory?: string;
	wrapper?: Wrapper;
}

export function joinStarts(outer: Start | undefined, inner: Start): Start {
	return { ...outer, env: { ...outer?.env, ...inner.env }, nodeOptions: inner.nodeOptions, wrapper: inner.wrapper };
}

/** Gives the runner's process the variables and the directory for as long as `work` takes. */
export async function withStart<Result>(
	start: Start | undefined,
	work: () => Result | Promise<Result>,
): Promise<Result> {
	const originals = originalsOf(process.env, Object.keys(start?.env ?? {}));
	const directory = process.cwd();
	Object.assign(process.env, start?.env);
	if (start?.directory) process.chdir(start.directory);
	try {
		return await work();
	} finally {
		if (start?.directory) process.chdir(directory);
		putBack(originals);
	}
}

/** As for Node's own flag, a later file wins over an earlier one, and a variable that is set already over both. */
export function readEnvFiles(paths: readonly string[]): Record<string, string> {
	const entries = paths.flatMap((path) => {
		const text = readOptionalText(path);
		if (text === undefined) throw new UsageError(`--env-file: there is no file ${path}.`);
		return Object.entries(load<typeof import('node:util')>('node:util').parseEnv(text.replace(/\r\n?/g, '\n')));
	});
	return Object.fromEntries(entries.flatMap(([name, value = '']) => (name in process.env ? [] : [[name, value]])));
}
