// Which environment a test file gets: by its docblock, or else by the config.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { readSource, withoutMark } from '../../../base/fs/files.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { findModule, packageNameOf } from '../../../lookup/packages.ts';
import type { JestResolvePackage } from '../resolver.ts';
import type { JestConfig, JestSettings } from '../settings.ts';
import type { Installation } from './installation.ts';

type Name = 'node' | 'jsdom' | 'happy-dom';

interface JestDocblock {
	extract(source: string): string;
	parse(comment: string): Record<string, string | string[]>;
}

const stock: Record<string, Name> = {
	'jest-environment-node': 'node',
	'jest-environment-jsdom': 'jsdom',
	'@happy-dom/jest-environment': 'happy-dom',
};

export function environmentOf(
	source: string,
	config: JestConfig,
	jest: Installation,
): JestSettings['environment'] & { name: Name } {
	const { extract, parse } = jest.load<JestDocblock>('jest-docblock');
	const docblock = parse(extract(withoutMark(source)));
	const { 'jest-environment': named, 'jest-environment-options': more } = docblock;
	if (Array.isArray(named)) throw new Error(`A file can have one @jest-environment, not ${named.join(' and ')}.`);
	const path = named ? resolveEnvironment(named, config, jest) : config.testEnvironment;
	const options = { ...config.testEnvironmentOptions, ...(typeof more === 'string' && parseOptions(more)) };
	const name = stock[packageNameOf(path) ?? ''];
	if (name) return { name, options };
	const base = baseOf(path, 4);
	if (base) return { name: base, options, path, docblock };
	throw new Error(
		`The test environment ${displayPath(path)} is not supported: it must extend jest-environment-node or jest-environment-jsdom.`,
	);
}

export function refusalOfEnvironment(config: JestConfig, jest: Installation): string | undefined {
	try {
		environmentOf('', config, jest);
		return undefined;
	} catch (error) {
		return (error as Error).message;
	}
}

function resolveEnvironment(testEnvironment: string, { rootDir }: JestConfig, jest: Installation): string {
	const requireResolveFunction = createRequire(join(jest.find('jest-runner'), 'package.json')).resolve;
	try {
		return jest
			.load<JestResolvePackage>('jest-resolve')
			.resolveTestEnvironment({ rootDir, testEnvironment, requireResolveFunction });
	} catch {
		throw new Error(`The test environment ${testEnvironment} is not installed, and is no file.`);
	}
}

function parseOptions(text: string): object {
	try {
		return JSON.parse(text);
	} catch (error) {
		throw new Error(`@jest-environment-options must be JSON: ${(error as Error).message}`);
	}
}

/** The window must be open before any of the class is run, so only the text can tell which one it extends. */
function baseOf(path: string, depth: number): Name | undefined {
	const imports = readSource(path).matchAll(/(?:\brequire\(|\bfrom)\s*['"]([^'"]+)['"]/g);
	const names = [...imports].map(([, name = '']) => name);
	const direct = names.map((name) => /jest-environment-(node|jsdom)$/.exec(name)?.[1]).filter(Boolean);
	if (direct.length || !depth) return direct.includes('jsdom') ? 'jsdom' : direct[0] ? 'node' : undefined;
	const further = names.filter((name) => /^\.|environment|jsdom/.test(name));
	const paths = further.flatMap((name) => findModule(name, dirname(path), ['ts', 'cjs', 'mjs']) ?? []);
	return paths.map((each) => baseOf(each, depth - 1)).find(Boolean);
}
