// Loads a project's modules as Mocha does, and finds the plug-ins that they export.

import Module, { createRequire } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ensureLoader } from '../../../loader/api.ts';
import { declaredFormat } from '../../../loader/resolve/module-format.ts';
import type { Body } from './runnable.ts';
import type { HookKind, Suite } from './suite.ts';

export type Exports = Record<string, unknown>;

const hookKinds: HookKind[] = ['beforeAll', 'beforeEach', 'afterAll', 'afterEach'];

/** Code asks `require.main` whether it is the program, and where the project is. */
export function poseAsMain(root: string): void {
	const filename = join(root, 'node_modules', 'mocha', 'bin', 'mocha.js');
	const paths = createRequire(filename).resolve.paths('mocha') ?? [];
	process.mainModule = Object.assign(new Module('.'), { filename, path: dirname(filename), paths, loaded: true });
}

/** `require` comes first, so that the hooks of a compiler such as Babel apply. It is boxed, as exports may have a `then`. */
export async function loadModule(specifier: string, root: string): Promise<{ exports: Exports }> {
	const parent = join(root, 'package.json');
	if (!isAbsolute(specifier) || declaredFormat(specifier) !== 'module') {
		try {
			return { exports: Object(createRequire(parent)(specifier)) };
		} catch (error) {
			const { code } = Object(error);
			const isForImport = code === 'ERR_PACKAGE_PATH_NOT_EXPORTED' && !isAbsolute(specifier);
			if (!isForImport && code !== 'ERR_REQUIRE_ASYNC_MODULE' && code !== 'ERR_REQUIRE_ESM') throw error;
		}
	}
	const url = isAbsolute(specifier) ? pathToFileURL(specifier).href : ensureLoader().resolve(specifier, parent);
	const namespace = await importModule(url);
	return { exports: { ...Object(namespace.default), ...namespace, default: undefined } };
}

export async function addRootHooks(root: Suite, plugins: readonly Exports[]): Promise<void> {
	for (const { mochaHooks } of plugins) {
		if (!mochaHooks) continue;
		const hooks: unknown = typeof mochaHooks === 'function' ? await mochaHooks() : mochaHooks;
		if (typeof hooks !== 'object' || Array.isArray(hooks)) {
			throw new TypeError('mochaHooks must be an object, or a function that returns one.');
		}
		for (const kind of hookKinds) for (const hook of [Object(hooks)[kind] ?? []].flat()) root[kind](hook as Body);
	}
}
