// Vitest's own published libraries. They hold state in closures, so a worker keeps their code and runs it for each file.
import { join } from 'node:path';
import { readBytes } from '../../../base/fs/raw.ts';
import { bundlePath, load } from '../../../base/lazy.ts';
import { withNodeGlobals } from '../../../base/node-globals.ts';
import type { Body } from '../../../loader/bytecode.ts';
import { cached } from '../../../loader/cache.ts';
import { esbuildExecutable } from '../../../loader/transform/esbuild.ts';
import { findModule, findPackage } from '../../../lookup/packages.ts';
import { compileBody } from '../../shared/run/module-function.ts';
import type { Installed } from '../settings.ts';
import { type Traits, traitsOf } from '../versions.ts';
import packages from './libraries.json' with { type: 'json' };

/** What Vitest 3 and 4 have besides. */
interface Older {
	spy: { mocks?: Set<import('@vitest/spy').Mock> };
	display: { objDisplay?(value: unknown, options: { truncate?: number }): string };
}

export interface Libraries {
	chai: typeof import('chai');
	expect: typeof import('@vitest/expect');
	spy: typeof import('@vitest/spy') & Older['spy'];
	snapshot: typeof import('@vitest/snapshot');
	mocker: typeof import('@vitest/mocker');
	display: typeof import('@vitest/utils/display') & Older['display'];
	types: typeof import('expect-type');
}

export interface Installation {
	traits: Traits;
	/** The libraries of which a test that imports them gets the very instance that Vitest uses. */
	shared: [specifier: string, library: keyof Libraries][];
	instantiate(): Libraries;
}

const names = Object.values(packages);
const installations = new Map<string, Installation>();

export function findInstallation(installed: Installed, root: string): Installation {
	const key = `${installed.directory} ${root}`;
	if (!installations.has(key)) installations.set(key, readInstallation(installed, root));
	return installations.get(key) as Installation;
}

function readInstallation({ versions, directory }: Installed, root: string): Installation {
	const traits = traitsOf(versions);
	const isInstalled = directory && traits.installsLibraries;
	const shared = (['chai', 'expect', 'spy'] as const).flatMap((key): Installation['shared'] => {
		const name = packages[key];
		const theirs = directory && (isInstalled || name === 'chai') && findPackage(name, directory);
		return theirs && theirs === findPackage(name, root) ? [[name, key]] : [];
	});
	const source = isInstalled ? bundleInstalled(directory, root, traits) : readBytes(bundlePath('vitest-libraries'));
	// Under this name, stack traces count the frames as ours.
	const run = compileBody(`${source}`, ['module', 'require'], { filename: bundlePath('vitest-libraries') });
	return { traits, shared, instantiate: () => instantiate(run) };
}

function bundleInstalled(directory: string, root: string, traits: Traits): string {
	const chai = findPackage('chai', directory, '@vitest/expect');
	const manifests = [directory, chai].map((home) => home && readBytes(join(home, 'package.json')));
	return cached(`libraries of ${directory}`, `${names}${manifests}`, () => {
		// Under Plug'n'Play, esbuild cannot start in a package, which lies in an archive. So it is given paths.
		const pathOf = (name: string): string | undefined =>
			name === 'chai' ? chai : findModule(traits.hasDisplayModule ? name : name.replace('/display', ''), directory);
		const entries = names.map((name) => `'${name}': () => require(${JSON.stringify(pathOf(name) ?? name)})`);
		const { spawnSync } = load<typeof import('node:child_process')>('node:child_process');
		const { error, status, stdout, stderr } = spawnSync(
			esbuildExecutable('This version of Vitest needs'),
			['--bundle', '--platform=node', '--supported:dynamic-import=false', '--log-level=error', '--color=false'],
			{ input: `module.exports = { ${entries} };`, cwd: root, encoding: 'utf8', maxBuffer: Infinity },
		);
		if (status === 0) return `'use strict';${stdout}`;
		throw new Error(`Cannot load the libraries of ${directory}. Install it again.\n${error?.message ?? stderr}`);
	});
}

function instantiate(run: Body): Libraries {
	const module = { exports: {} as Record<string, () => unknown> };
	shareState();
	run(module, load);
	// All are evaluated now, since the test may fake what they need for it.
	const evaluate = (): [string, unknown][] =>
		Object.entries(packages).map(([key, name]) => [key, module.exports[name]?.()]);
	return Object.fromEntries(withNodeGlobals(evaluate)) as never;
}

/** Left to itself, an older library fixes these to the global object, where a worker could not remove them. */
function shareState(): void {
	const states = new WeakMap();
	const jest = {
		get state(): unknown {
			return states.get(Reflect.get(globalThis, Symbol.for('expect-global')));
		},
		matchers: Object.create(null),
		customEqualityTesters: [],
	};
	const shared = { 'matchers-object': states, '$$jest-matchers-object': jest, 'asymmetric-matchers-object': {} };
	for (const [key, value] of Object.entries(shared)) {
		Object.defineProperty(globalThis, Symbol.for(key), { value, configurable: true });
	}
}
