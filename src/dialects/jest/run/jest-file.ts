import { currentRecorder } from '../../../base/recorder.ts';
import { settings } from '../../../context/settings.ts';
import { Store } from '../../../modules/store.ts';
import type { JestSettings } from '../settings.ts';
import { jestDoes } from '../versions.ts';
import type { Aftermath } from './aftermath.ts';
import { createJestObject, type Parts, resetModules } from './jest-object.ts';
import { library } from './libraries.ts';
import type { Mocker } from './mocker.ts';
import { CommonjsModules, type Provided } from './modules/commonjs-modules.ts';
import { EsModules } from './modules/es-modules.ts';
import { ModuleCompiler } from './modules/module-compiler.ts';
import { Rules } from './rules.ts';
import { Timers } from './timers.ts';

export class JestFile implements Parts {
	readonly jest: JestSettings;
	readonly commonjs: CommonjsModules;
	readonly esm: EsModules;
	readonly mocker: Mocker;
	readonly timers: Timers;
	readonly rules: Rules;
	readonly aftermath: Aftermath;
	/** What `@jest/globals` exports besides `jest`. It is empty until the `setupFiles` have run. */
	readonly globals: Record<string, unknown> = {};
	isOver = false;
	readonly #compiler: ModuleCompiler;
	readonly #hasEsm: boolean;
	readonly #objects = new Map<string, object>();

	/** `conditions` are those of `exports` that the environment adds. */
	constructor(jest: JestSettings, mocker: Mocker, conditions: string[], aftermath: Aftermath) {
		const { environment, isInBand, checker, ...shared } = jest;
		const store = new Store(JSON.stringify(shared), settings.file);
		this.jest = jest;
		this.#compiler = new ModuleCompiler(jest, store);
		this.#hasEsm = jest.esm || this.#compiler.worksOnlyAsEsm(settings.file);
		this.mocker = mocker;
		this.aftermath = aftermath;
		this.timers = new Timers(jest, this.mocker);
		this.rules = new Rules(jest);
		const provided: Provided = {
			conditions,
			substitutes: jestDoes(jest, 'sharesExpect')
				? {
						get expect() {
							return library<object>(jest.libraries.expect);
						},
					}
				: undefined,
			onRun: () => aftermath.forbidLate('Cannot load a module'),
			mocker: this.mocker,
			jestOf: (path) => this.#jestOf(path),
			globalsOf: (path) => ({ ...this.globals, jest: this.#jestOf(path) }),
			import: this.#hasEsm ? (specifier, importer) => this.esm.import(specifier, importer) : undefined,
		};
		this.commonjs = new CommonjsModules(jest, this.#compiler, provided);
		this.esm = new EsModules(jest, this.#compiler, this.commonjs, provided);
	}

	/** Compiles a module as `require` and `import` would, for the recorder. */
	async probe(path: string): Promise<void> {
		const functions = currentRecorder()?.functions;
		this.#compiler.forget(path);
		await functions?.probe(() => this.#compiler.script(path, this.#hasEsm));
		if (this.#compiler.isDeclaredEsm(path)) await functions?.probe(() => this.#compiler.module(path));
	}

	prepare(): Promise<void> {
		return this.#compiler.transformers.prepare();
	}

	isEsm(path: string): boolean {
		return this.#hasEsm && this.#compiler.isDeclaredEsm(path);
	}

	/** Where it `mayCall`, a set-up file can export a function to have it awaited. */
	async setUp(path: string, mayCall: boolean): Promise<void> {
		const exports = this.isEsm(path) ? await this.esm.importFile(path) : this.commonjs.requireFile(path);
		if (mayCall && typeof exports === 'function') await exports();
	}

	/** Does what the config asks for before each test. */
	reset(): void {
		const { clearMocks, resetMocks, restoreMocks, fakeTimers } = this.jest.config;
		if (this.jest.config.resetModules) resetModules(this);
		if (clearMocks) this.mocker.clearAllMocks();
		if (resetMocks) this.mocker.resetAllMocks();
		if (resetMocks && fakeTimers.enableGlobally && fakeTimers.legacyFakeTimers) this.timers.useFake();
		if (restoreMocks) this.mocker.restoreAllMocks();
	}

	end(): void {
		this.isOver = true;
		this.mocker.restoreAllMocks();
		this.timers.dispose();
		this.commonjs.reset();
	}

	#jestOf(path: string): object {
		const object = this.#objects.get(path) ?? createJestObject(this, path);
		this.#objects.set(path, object);
		return object;
	}
}
