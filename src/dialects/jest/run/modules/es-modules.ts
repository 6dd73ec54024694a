// ES modules under Jest, for projects that run it with `--experimental-vm-modules`.
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { settings } from '../../../../context/settings.ts';
import type { Instance } from '../../../../modules/runner/instance.ts';
import { evaluate } from '../../../../modules/runner/module-runner.ts';
import { createNamespace, defineExport, type Namespace } from '../../../../modules/runner/namespace.ts';
import type { JestResolver } from '../../resolver.ts';
import type { JestSettings } from '../../settings.ts';
import type { CommonjsModules, Provided } from './commonjs-modules.ts';
import { MockTable } from './mock-table.ts';
import type { ModuleCompiler } from './module-compiler.ts';

export class EsModules {
	readonly mocks: MockTable;
	readonly #resolver: JestResolver;
	readonly #compiler: ModuleCompiler;
	readonly #commonjs: CommonjsModules;
	readonly #provided: Provided;
	/** In a cycle, these may yet gain names from an `export *`. */
	readonly #running = new Set<Namespace>();

	constructor(jest: JestSettings, compiler: ModuleCompiler, commonjs: CommonjsModules, provided: Provided) {
		this.#resolver = compiler.resolver('import', provided.conditions);
		this.mocks = new MockTable(jest, this.#resolver);
		this.mocks.automock = false;
		this.#compiler = compiler;
		this.#commonjs = commonjs;
		this.#provided = provided;
	}

	async import(specifier: string, importer: string, waiters: Instance[] = []): Promise<Namespace> {
		if (specifier.startsWith('data:')) return importModule(specifier);
		if (specifier === '@jest/globals' || this.#commonjs.isProvided(specifier)) {
			return namespaceOf(this.#commonjs.require(specifier, importer));
		}
		const [, base = '', query = ''] = /^(.[^?]*)(.*)$/s.exec(specifier) ?? [];
		const name = base.startsWith('file:') ? fileURLToPath(base) : base;
		const id = this.mocks.idOf(name, importer);
		const factory = this.mocks.shouldMock(id, name, importer) && this.mocks.factories.get(id);
		if (factory) {
			const make = async (): Promise<Namespace> => Object.assign(createNamespace(), await factory());
			return this.#commonjs.instances.esm.once(`mock ${id}`, waiters, make);
		}
		if (this.#resolver.isCore(name)) {
			return this.#commonjs.instances.esm.once(`core ${id}`, waiters, async () =>
				namespaceOf(this.#commonjs.coreModule(name)),
			);
		}
		const path = this.#resolver.resolve(name, importer);
		if (isAbsolute(path) && this.#compiler.isDeclaredEsm(path)) return this.importFile(path, waiters, query);
		const exports = this.#commonjs.require(path, importer);
		return namespaceOf(exports, !path.endsWith('.json'));
	}

	async importFile(path: string, waiters: Instance[] = [], query = ''): Promise<Namespace> {
		return this.#commonjs.instances.esm.once(path + query, waiters, async (instance) => {
			const load = (specifier: string): Promise<Namespace> => this.import(specifier, path, [instance]);
			const body = await this.#compiler.module(path);
			this.#running.add(instance.namespace);
			await evaluate(instance, {
				body,
				import: async (specifier, names) => this.#link(await load(specifier), specifier, names),
				importDynamically: load,
				createMeta: () => this.#metaOf(path, query),
			});
			this.#running.delete(instance.namespace);
			return undefined;
		});
	}

	#link(namespace: Namespace, specifier: string, names: string[]): Namespace {
		const missing = this.#running.has(namespace) ? undefined : names.find((name) => !(name in namespace));
		if (missing === undefined) return namespace;
		throw new SyntaxError(`The requested module '${specifier}' does not provide an export named '${missing}'`);
	}

	#metaOf(path: string, query: string): object {
		const { jestOf } = this.#provided;
		return {
			url: pathToFileURL(path).href + query,
			filename: path,
			dirname: dirname(path),
			main: path === settings.file,
			resolve: (specifier: string): string => {
				if (specifier.startsWith('.')) return new URL(specifier, pathToFileURL(path)).href;
				const found = this.#resolver.resolve(specifier, path);
				return isAbsolute(found) ? pathToFileURL(found).href : found.replace(/^(node:)?/, 'node:');
			},
			get jest(): object {
				return jestOf(path);
			},
		};
	}
}

/** Returns what an `import` sees of a CommonJS, core or JSON module. */
function namespaceOf(exports: unknown, hasNames = true): Namespace {
	const namespace = createNamespace();
	if (hasNames && Object(exports) === exports) {
		for (const name of [
			...Object.keys(exports as object),
			...('__esModule' in Object(exports) ? ['__esModule'] : []),
		]) {
			// A name keeps the value that it had at the import. A getter is left alone, since it could load a part of Node.
			const { value, get } = Object.getOwnPropertyDescriptor(exports, name) ?? {};
			defineExport(namespace, name, get ? () => Reflect.get(exports as object, name) : () => value);
		}
	}
	defineExport(namespace, 'default', () => exports);
	return namespace;
}
