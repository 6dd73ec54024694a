// The modules of one test file under Jest. All of them run here, packages too, since any can be mocked or reset.
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { isOurs } from '../../../../base/fs/paths.ts';
import { load } from '../../../../base/lazy.ts';
import { settings } from '../../../../context/settings.ts';
import { ModuleRunner } from '../../../../modules/runner/module-runner.ts';
import { noteLoaded } from '../../../shared/run/module-function.ts';
import type { JestResolver } from '../../resolver.ts';
import type { JestSettings } from '../../settings.ts';
import type { Mocker } from '../mocker.ts';
import { testProcess } from '../realm.ts';
import { MockTable } from './mock-table.ts';
import type { ModuleCompiler } from './module-compiler.ts';
import { Module, moduleFacade, type Requirer } from './require.ts';

export interface Provided {
	/** The conditions of `exports` that the environment adds. */
	conditions: string[];
	mocker: Mocker;
	/** The exports that stand for some packages. */
	substitutes?: Record<string, object>;
	/** Returns the `jest` object of a module. */
	jestOf(path: string): object;
	/** Returns the exports of `@jest/globals` for a module. */
	globalsOf(path: string): object;
	/** Is told of each script that is about to run. */
	onRun?(path: string): void;
	/** Does a module's `import()`. It is absent where the project has no ES modules. */
	import?(specifier: string, importer: string): Promise<unknown>;
}

/** What `resetModules` forgets, and `isolateModules` sets aside. */
export class Instances {
	readonly modules = new Map<string, Module>();
	readonly mocks = new Map<string, unknown>();
	readonly esm: ModuleRunner = new ModuleRunner();
}

const { parse } = JSON;

export class CommonjsModules implements Requirer {
	readonly resolver: JestResolver;
	readonly mocks: MockTable;
	/** Each may replace an automatic mock. */
	readonly onGenerateMock: ((path: string, mock: unknown) => unknown)[] = [];
	main: Module | null = null;
	readonly #compiler: ModuleCompiler;
	readonly #provided: Provided;
	readonly #shapes = new Map<string, unknown>();
	#shared = new Instances();
	#isolated: Instances | undefined;
	#facade: object | undefined;

	constructor(jest: JestSettings, compiler: ModuleCompiler, provided: Provided) {
		this.resolver = compiler.resolver('require', provided.conditions);
		this.mocks = new MockTable(jest, this.resolver);
		this.#compiler = compiler;
		this.#provided = provided;
	}

	get instances(): Instances {
		return this.#isolated ?? this.#shared;
	}

	get loaded(): ReadonlyMap<string, Module> {
		return this.instances.modules;
	}

	require(name: string, importer: string): unknown {
		if (name === '@jest/globals') return this.#provided.globalsOf(importer);
		if (this.isProvided(name)) return this.#provided.substitutes?.[name];
		if (typeof name !== 'string') throw new TypeError(`require() needs a string, not ${typeof name}.`);
		const id = this.mocks.idOf(name, importer);
		if (this.mocks.shouldMock(id, name, importer)) return this.requireMock(name, importer);
		if (isAbsolute(id)) return this.requireFile(id, importer);
		const manual = !this.resolver.isCore(name) && !this.mocks.isUnmocked(id) && this.resolver.manualMock(name);
		return manual && manual !== importer ? this.requireFile(manual, importer) : this.requireActual(name, importer);
	}

	isProvided(name: string): boolean {
		const { substitutes } = this.#provided;
		return substitutes !== undefined && Object.hasOwn(substitutes, name);
	}

	requireActual(name: string, importer: string): unknown {
		if (name === '@jest/globals') return this.#provided.globalsOf(importer);
		const path = this.resolver.isCore(name) ? name : this.resolver.resolve(name, importer);
		return isAbsolute(path) ? this.requireFile(path, importer) : this.coreModule(path);
	}

	requireMock(name: string, importer: string): unknown {
		const id = this.mocks.idOf(name, importer);
		const known = [this.#isolated, this.#shared].find((instances) => instances?.mocks.has(id));
		if (known) return known.mocks.get(id);
		const { mocks } = this.instances;
		const factory = this.mocks.factories.get(id);
		const manual = factory ? undefined : this.resolver.manualMockOf(name, id);
		if (manual) mocks.set(id, this.#run(new Module(manual, this.loaded.get(importer), this)));
		else mocks.set(id, factory ? factory() : this.generateMock(name, importer));
		return mocks.get(id);
	}

	requireFile(path: string, importer = ''): unknown {
		const { modules } = this.instances;
		const known = modules.get(path);
		if (known) return known.exports;
		// There must be one harness, and Node has it.
		if (isOurs(path)) return load(path);
		const module = new Module(path, modules.get(importer), this);
		if (path === settings.file && !this.main) {
			this.main = module;
			Object.assign(module.require, { main: module });
		}
		modules.set(path, module);
		try {
			return this.#run(module);
		} catch (error) {
			modules.delete(path);
			throw error;
		}
	}

	coreModule(name: string): unknown {
		if (name === 'process' || name === 'node:process') return testProcess;
		if (name !== 'module' && name !== 'node:module') return process.getBuiltinModule(name);
		this.#facade ??= moduleFacade(this);
		return this.#facade;
	}

	/** Returns a mock in the shape of the real module, which is loaded apart from those that the file sees. */
	generateMock(name: string, importer: string): unknown {
		const path = this.resolver.isCore(name) ? name : this.resolver.resolve(name, importer);
		const { mocker } = this.#provided;
		if (!this.#shapes.has(path)) {
			// A cycle that leads back here gets an empty mock.
			this.#shapes.set(path, mocker.getMetadata({}));
			const before = [this.#shared, this.#isolated] as const;
			[this.#shared, this.#isolated] = [new Instances(), undefined];
			try {
				this.#shapes.set(path, mocker.getMetadata(this.requireActual(name, importer)));
			} finally {
				[this.#shared, this.#isolated] = before;
			}
		}
		const shape = this.#shapes.get(path);
		if (!shape) throw new Error(`No automatic mock can be made of what ${path} exports. Give jest.mock() a factory.`);
		return this.onGenerateMock.reduce((mock, change) => change(path, mock), mocker.generateFromMetadata(shape));
	}

	reset(): void {
		this.#shared = new Instances();
		this.#isolated = undefined;
	}

	/** Has modules load anew until the returned function is called. `caller` is named in the error. */
	isolate(caller: string): () => void {
		if (this.#isolated)
			throw new Error(`${caller} cannot be nested inside another isolateModules or isolateModulesAsync.`);
		this.#isolated = new Instances();
		return () => {
			this.#isolated = undefined;
		};
	}

	#run(module: Module): unknown {
		const { filename } = module;
		if (filename.endsWith('.json')) {
			noteLoaded(filename);
			module.exports = parseFile(this.#compiler.json(filename), filename);
		} else if (filename.endsWith('.node')) {
			module.exports = createRequire(filename)(filename);
		} else {
			this.#provided.onRun?.(filename);
			const route = this.#provided.import;
			const { body, usesJest } = this.#compiler.script(filename, route !== undefined);
			const importModule = route && ((specifier: unknown) => route(String(specifier), filename));
			const jest = usesJest ? this.#provided.jestOf(filename) : undefined;
			body.call(module.exports, module, module.exports, module.require, module.path, filename, importModule, jest);
		}
		module.loaded = true;
		return module.exports;
	}
}

function parseFile(text: string, path: string): unknown {
	try {
		return parse(text);
	} catch (error) {
		throw new SyntaxError(`${path}: ${(error as Error).message}`);
	}
}
