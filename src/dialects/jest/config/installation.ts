// Where the project's Jest and its parts are installed.

import { load } from '../../../base/lazy.ts';
import { findPackage, versionOf } from '../../../lookup/packages.ts';
import { Handover } from '../../../runner/shared/handover.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import type { JestLibrary, JestSettings } from '../settings.ts';
import { admittedMajors } from '../versions.ts';

export interface Installation extends Pick<JestSettings, 'version' | 'libraries'> {
	/** Returns the directory of one of Jest's packages. */
	find(name: string): string;
	load<Exports>(name: string): Exports;
}

/** Each package with the one that depends on it, since pnpm hides it from all others. */
const dependents: Record<string, string> = {
	'@jest/core': 'jest',
	'jest-config': '@jest/core',
	'@jest/reporters': '@jest/core',
	'jest-circus': 'jest-config',
	'jest-runner': 'jest-config',
	'@jest/test-result': 'jest-runner',
	'jest-docblock': 'jest-runner',
	'@jest/transform': 'jest-runner',
	'jest-resolve': 'jest-config',
	'jest-util': 'jest-config',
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
	'jest-circus',
];

export function findInstallation(root: string): Installation {
	const found = new Map<string, string | undefined>();
	const search = (name: string): string | undefined => {
		const dependent = dependents[name];
		if (!found.has(name)) found.set(name, findPackage(name, (dependent && search(dependent)) || root));
		return found.get(name);
	};
	const find = (name: string): string => {
		const directory = search(name);
		if (directory) return directory;
		throw new UsageError(
			`Jest's tests use its own config, matchers and mocks, but ${name} is not installed. Run: npm install --save-dev jest`,
		);
	};
	const version = versionOf(find('jest-config'));
	if (!admittedMajors.includes(version[0])) {
		throw new Handover(`its version, Jest ${version.join('.')}`);
	}
	const libraries = Object.fromEntries(needed.map((name) => [name, find(name)])) as Installation['libraries'];
	return { version, libraries, find, load: (name) => load(find(name)) };
}
