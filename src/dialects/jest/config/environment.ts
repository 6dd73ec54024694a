// Which environment a test file gets: by its docblock, or else by the config.
import { dirname } from 'node:path';
import { readSource } from '../../../base/fs/files.ts';
import type { JestSettings } from '../settings.ts';
import { withRoot } from './config-file.ts';
import { findModule } from './installation.ts';

export type Docblock = Record<string, string>;

export interface Environment {
	name: 'node' | 'jsdom' | 'happy-dom';
	/** The module of an environment that extends that one. */
	path?: string;
}

const stock: Record<string, Environment['name']> = {
	node: 'node',
	jsdom: 'jsdom',
	'happy-dom': 'happy-dom',
	'jest-environment-node': 'node',
	'jest-environment-jsdom': 'jsdom',
	'@happy-dom/jest-environment': 'happy-dom',
};

/** Jest reads only a comment that opens the file. */
export function readDocblock(source: string): Docblock {
	const comment = /^\s*\/\*([\s\S]*?)\*\//.exec(source)?.[1] ?? '';
	const text = comment.replace(/^[ \t]*\*+/gm, '');
	const pragmas = text.matchAll(/^[ \t]*@(\S+)[ \t]*(.*(?:\r?\n[ \t]*[^@\s].*)*)/gm);
	return Object.fromEntries(
		[...pragmas].map(([, name, value = '']) => [
			name,
			value
				.replace(/\s*\n\s*/g, ' ')
				.replace(/\s+\/\/.*/, '')
				.trim(),
		]),
	);
}

export function optionsIn(docblock: Docblock): Record<string, unknown> {
	try {
		return JSON.parse(docblock['jest-environment-options'] ?? '{}');
	} catch (error) {
		throw new Error(`@jest-environment-options must be JSON: ${(error as Error).message}`);
	}
}

export function findEnvironment(given: string, { rootDir, moduleFileExtensions }: JestSettings['config']): Environment {
	if (Object.hasOwn(stock, given)) return { name: stock[given] as Environment['name'] };
	const names = [`jest-environment-${given}`, withRoot(given, rootDir)];
	const path = names.map((name) => findModule(name, rootDir, moduleFileExtensions)).find(Boolean);
	if (!path) throw new Error(`The test environment ${given} is not installed, and is no file.`);
	const name = stockAt(path);
	if (name) return { name };
	const base = baseOf(path, 4);
	if (base) return { name: base, path };
	throw new Error(
		`The test environment ${given} is not supported: it must extend jest-environment-node or jest-environment-jsdom.`,
	);
}

export function refusalOfEnvironment(given: string, config: JestSettings['config']): string | undefined {
	try {
		findEnvironment(given, config);
		return undefined;
	} catch (error) {
		return (error as Error).message;
	}
}

function stockAt(path: string): Environment['name'] | undefined {
	const name = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(path.replaceAll('\\', '/'))?.[1];
	return name?.includes('environment') ? stock[name] : undefined;
}

/** The window must be open before any of the class is run, so only the text can tell which one it extends. */
function baseOf(path: string, depth: number): Environment['name'] | undefined {
	const imports = readSource(path).matchAll(/(?:\brequire\(|\bfrom)\s*['"]([^'"]+)['"]/g);
	const names = [...imports].map(([, name = '']) => name);
	const direct = names.map((name) => /jest-environment-(node|jsdom)$/.exec(name)?.[1]).filter(Boolean);
	if (direct.length || !depth) return direct.includes('jsdom') ? 'jsdom' : direct[0] ? 'node' : undefined;
	const further = names.filter((name) => /^\.|environment|jsdom/.test(name));
	const paths = further.flatMap((name) => findModule(name, dirname(path), ['ts', 'cjs', 'mjs']) ?? []);
	return paths.map((each) => baseOf(each, depth - 1)).find(Boolean);
}
