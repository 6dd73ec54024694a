// A test environment of the project's own. It extends a stand-in for Jest's class, whose `global` is the one that we have.

import { withNodeGlobals } from '../../../base/node-globals.ts';
import { asOwnWork } from '../../../base/own-work.ts';
import { settings } from '../../../context/settings.ts';
import { jsdomKey } from '../../../lookup/dom-package.ts';
import { Store } from '../../../modules/store.ts';
import { type JestSettings, stockEnvironments } from '../settings.ts';
import { fetchGlobal, fetchGlobals } from './fetch.ts';
import { createMocker, type Mocker } from './mocker.ts';
import { CommonjsModules, type Provided } from './modules/commonjs-modules.ts';
import { EsModules } from './modules/es-modules.ts';
import { ModuleCompiler } from './modules/module-compiler.ts';
import { setGlobal } from './realm.ts';

interface Given {
	projectConfig: { globals: object; testEnvironmentOptions: { customExportConditions?: string[] } };
}

export interface Environment {
	setup(): unknown;
	teardown(): unknown;
	exportConditions(): string[];
}

let nodeScope: object | undefined;

export async function createEnvironment(jest: JestSettings, mocker: Mocker): Promise<Environment> {
	const { path, options, docblock, bringsJsdom } = jest.environment;
	const [globals, testEnvironmentOptions] = JSON.parse(JSON.stringify([jest.config.globals, options]));
	const given = { globalConfig: jest.run, projectConfig: { ...jest.config, globals, testEnvironmentOptions } };
	const Stock = stockClass(mocker);
	if (!path) return new Stock(given);

	const stock = { __esModule: true, default: Stock, TestEnvironment: Stock };
	const substitutes = Object.fromEntries(Object.keys(stockEnvironments).map((name) => [name, stock]));
	// The window is open already, and a second jsdom would take long to load.
	const exports = Object(await loadApart(jest, path, bringsJsdom ? { ...substitutes, jsdom: {} } : substitutes));
	return new (exports.default ?? exports)(given, { console, docblockPragmas: docblock, testPath: settings.file });
}

function stockClass(mocker: Mocker): new (given: Given) => Environment {
	return class {
		global = globalThis;
		moduleMocker = mocker;
		dom = Reflect.get(globalThis, jsdomKey);
		customExportConditions = settings.environment ? ['browser'] : ['node', 'node-addons'];
		readonly #configured: string[] | undefined;

		constructor({ projectConfig: { globals, testEnvironmentOptions: options } }: Given) {
			this.#configured = options.customExportConditions;
			// Jest's environment for Node makes a global of each option.
			for (const [name, value] of Object.entries({ ...(settings.environment ? {} : options), ...globals }))
				setGlobal(name, value);
		}

		async setup(): Promise<void> {}

		async teardown(): Promise<void> {}

		exportConditions(): string[] {
			return this.#configured ?? this.customExportConditions;
		}
	};
}

/** Jest loads it outside the test's realm: with Node's globals and modules of its own, but through the transformers. */
async function loadApart(
	settingsOfFile: JestSettings,
	path: string,
	substitutes: Provided['substitutes'],
): Promise<unknown> {
	const config = { ...settingsOfFile.config, automock: false, moduleNameMapper: [] };
	const jest = { ...settingsOfFile, config, manualMocks: {}, instrumenter: undefined, environment: { options: {} } };
	const store = new Store(`environment ${settings.environment?.name} ${JSON.stringify(jest)}`);
	const compiler = new ModuleCompiler(jest, store, settings.environment && scopeOfNode());
	await compiler.transformers.prepare();
	const provided: Provided = {
		conditions: ['node', 'node-addons'],
		mocker: createMocker(jest),
		substitutes,
		jestOf: () => ({}),
		globalsOf: () => ({}),
	};
	const commonjs = new CommonjsModules(jest, compiler, provided);
	if (!compiler.isDeclaredEsm(path)) return commonjs.requireFile(path);
	return new EsModules(jest, compiler, commonjs, provided).importFile(path);
}

/** Returns an object through which a module sees the globals that a window covers. */
function scopeOfNode(): object {
	if (nodeScope) return nodeScope;
	const scope = {};
	for (const name of withNodeGlobals(() => Object.getOwnPropertyNames(globalThis))) {
		const get = (): unknown => {
			if (fetchGlobals.includes(name)) return fetchGlobal(name);
			return /^global(This)?$/.test(name) ? scope : asOwnWork(() => Reflect.get(globalThis, name));
		};
		if (!/^(undefined|eval)$/.test(name)) Object.defineProperty(scope, name, { get });
	}
	nodeScope = scope;
	return scope;
}
