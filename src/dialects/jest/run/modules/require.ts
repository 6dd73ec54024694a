// The `module` and `require` that a CommonJS file gets under Jest, and the `node:module` that makes more of them.
import NodeModule from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { JestResolver } from '../../resolver.ts';

export interface Requirer {
	readonly resolver: JestResolver;
	/** The test file's module. */
	readonly main: Module | null;
	/** The modules loaded so far, by path. */
	readonly loaded: ReadonlyMap<string, Module>;
	require(name: string, importer: string): unknown;
}

const caches = new WeakMap<Requirer, object>();

export class Module {
	exports: unknown = {};
	loaded = false;
	readonly children: Module[] = [];
	readonly id: string;
	readonly filename: string;
	readonly path: string;
	readonly parent: Module | null;
	readonly require: NodeJS.Require;
	readonly #requirer: Requirer;

	constructor(filename: string, parent: Module | undefined, requirer: Requirer) {
		this.id = filename;
		this.filename = filename;
		this.path = dirname(filename);
		this.parent = parent ?? null;
		this.require = createRequire(filename, requirer);
		this.#requirer = requirer;
		parent?.children.push(this);
	}

	get paths(): string[] {
		return this.#requirer.resolver.searchPaths(this.path);
	}

	get main(): Module | null {
		return this.#requirer.main;
	}
}

/** Returns a `node:module` whose `createRequire` knows of the mocks, and whose patches stay with the file. */
export function moduleFacade(requirer: Requirer): object {
	class Facade extends NodeModule {}
	return Object.assign(Facade, NodeModule, {
		Module: Facade,
		syncBuiltinESMExports() {},
		createRequire(from: string | URL): NodeJS.Require {
			const path = typeof from === 'string' && !from.startsWith('file:') ? from : fileURLToPath(from);
			// Node words the error best.
			if (!isAbsolute(path)) return NodeModule.createRequire(path);
			return createRequire(/[\\/]$/.test(path) ? `${path}index.js` : path, requirer);
		},
	});
}

function createRequire(importer: string, requirer: Requirer): NodeJS.Require {
	const { resolver } = requirer;
	const require = (name: string): unknown => requirer.require(name, importer);
	const resolveName = (name: string, options?: { paths?: string[] }): string => {
		if (typeof name !== 'string') throw new TypeError('The first argument to require.resolve must be a string.');
		const directories = options?.paths?.map((path) => resolve(dirname(importer), path)) ?? [dirname(importer)];
		for (const directory of directories) {
			const found = resolver.find(name, directory);
			if (found) return found;
		}
		if (!options?.paths) return resolver.manualMock(name) ?? resolver.resolve(name, importer);
		const error = new Error(
			`Cannot resolve module '${name}' from paths ['${options.paths.join("', '")}'] from ${importer}`,
		);
		throw Object.assign(error, { code: 'MODULE_NOT_FOUND' });
	};
	resolveName.paths = (name: string): string[] | null => {
		if (name.startsWith('.')) return [dirname(importer)];
		return resolver.isCore(name) ? null : resolver.searchPaths(dirname(importer));
	};
	require.resolve = resolveName;
	require.extensions = Object.create(null);
	require.cache = cacheOf(requirer);
	require.main = requirer.main;
	return require as unknown as NodeJS.Require;
}

/** As under Jest, it can be read, and deleting from it does nothing. */
function cacheOf(requirer: Requirer): object {
	const ignore = (): boolean => true;
	const cache =
		caches.get(requirer) ??
		new Proxy(Object.create(null), {
			get: (_target, key) => requirer.loaded.get(key as string),
			has: (_target, key) => requirer.loaded.has(key as string),
			ownKeys: () => [...requirer.loaded.keys()],
			getOwnPropertyDescriptor: () => ({ configurable: true, enumerable: true }),
			set: ignore,
			defineProperty: ignore,
			deleteProperty: ignore,
		});
	caches.set(requirer, cache);
	return cache;
}
