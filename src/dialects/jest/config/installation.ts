// Where the project's Jest and its parts are installed.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { realPath, stat } from '../../../base/fs/files.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { readManifest } from '../../shared/config/detect.ts';
import type { JestLibrary, JestSettings } from '../settings.ts';

export interface Installation extends Pick<JestSettings, 'version' | 'libraries'> {
	/** Returns the directory of a package that Jest depends on. */
	find(name: string): string | undefined;
}

/** Each package with the one that depends on it, since pnpm hides it from all others. */
const dependents: Record<string, string> = {
	'@jest/core': 'jest',
	'jest-config': '@jest/core',
	'jest-circus': 'jest-config',
	'babel-jest': 'jest-config',
	'jest-resolve': 'jest-config',
	'jest-util': 'jest-config',
	picomatch: 'jest-util',
	'jest-environment-node': 'jest-config',
	'jest-mock': 'jest-environment-node',
	'@jest/fake-timers': 'jest-environment-node',
	'jest-each': 'jest-circus',
	'@jest/expect': 'jest-circus',
	expect: '@jest/expect',
	'jest-snapshot': '@jest/expect',
};
const needed: JestLibrary[] = [
	'expect',
	'jest-snapshot',
	'jest-mock',
	'jest-each',
	'@jest/fake-timers',
	'jest-resolve',
];

export function findInstallation(root: string): Installation {
	const found = new Map<string, string | undefined>();
	const find = (name: string): string | undefined => {
		const dependent = dependents[name];
		if (!found.has(name)) found.set(name, findPackage(name, (dependent && find(dependent)) || root));
		return found.get(name);
	};
	const missing = needed.find((name) => !find(name));
	if (missing) {
		throw new UsageError(
			`Jest's tests use its own matchers and mocks, but ${missing} is not installed. Run: npm install --save-dev jest`,
		);
	}
	const libraries = Object.fromEntries(needed.map((name) => [name, find(name)])) as Installation['libraries'];
	const version = versionOf(find('jest') ?? libraries.expect);
	if (version[0] < 29) {
		throw new UsageError(
			`Jest ${version.join('.')} is installed, and the jest dialect needs 29 or later. Upgrade Jest.`,
		);
	}
	return { version, libraries, find };
}

export function findPackage(name: string, from: string): string | undefined {
	const directory = join(from, 'node_modules', name);
	if (stat(join(directory, 'package.json'))) return realPath(directory);
	return dirname(from) === from ? undefined : findPackage(name, dirname(from));
}

export function versionOf(directory: string): [major: number, minor: number] {
	const [major = 0, minor = 0] = String(readManifest(directory).version).split('.').map(Number);
	return [major, minor];
}

/** Resolves a path or a package as Jest's config does. The extension may be left out. */
export function findModule(name: string, from: string, extensions: readonly string[] = []): string | undefined {
	const { resolve } = createRequire(join(from, 'package.json'));
	for (const suffix of ['', ...extensions.flatMap((extension) => [`.${extension}`, `/index.${extension}`])]) {
		try {
			return resolve(name + suffix);
		} catch {}
	}
	return undefined;
}
