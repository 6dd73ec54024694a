// The variables that Vite and Vitest set, and those of .env files.
import { join } from 'node:path';
import { realFile } from '../../../base/fs/files.ts';
import { readText } from '../../../base/fs/read-text.ts';
import { load } from '../../../base/lazy.ts';
import { listOf, type Many } from './config.ts';
import { loadVite } from './packages.ts';

export type Variables = Record<string, string>;

export function runnerVariables(): Variables {
	return { TEST: 'true', VITEST: 'true', NODE_ENV: process.env.NODE_ENV || 'test' };
}

/** What the work itself sets stays, and so reaches the tests. */
export async function withVariables<Value>(variables: Variables, work: () => Promise<Value>): Promise<Value> {
	const before = { ...process.env };
	Object.assign(process.env, variables);
	try {
		return await work();
	} finally {
		for (const [name, value] of Object.entries(variables)) {
			if (process.env[name] !== value) continue;
			if (before[name] === undefined) delete process.env[name];
			else process.env[name] = before[name];
		}
	}
}

export function envFiles(mode: string, directory: string | false): string[] {
	const names = ['.env', '.env.local', `.env.${mode}`, `.env.${mode}.local`];
	return directory === false ? [] : names.map((name) => join(directory, name));
}

/** Vite's `loadEnv`. Only a value that refers to another variable needs Vite itself. */
export function loadEnv(
	root: string,
	mode: string,
	directory: string | false,
	prefixes: Many<string> = 'VITE_',
): Variables {
	const texts = envFiles(mode, directory).flatMap((path) => textOf(path) ?? []);
	const parsed = texts.map((text) =>
		load<typeof import('node:util')>('node:util').parseEnv(text.replace(/\r\n?/g, '\n')),
	);
	const exposed = (variables: object): Variables =>
		Object.fromEntries(
			Object.entries(variables).filter(([name]) => listOf(prefixes).some((each) => name.startsWith(each))),
		);
	const fromFiles = exposed(Object.assign({}, ...parsed));
	if (!Object.values(fromFiles).some((value) => value.includes('$'))) return { ...fromFiles, ...exposed(process.env) };
	const expanded = (loadVite(root).loadEnv as (...values: unknown[]) => Variables)(mode, directory, prefixes);
	return { ...fromFiles, ...expanded };
}

/** `.env` is also a common name for a directory, that of a Python environment. */
function textOf(path: string): string | undefined {
	return realFile(path) && readText(path);
}
