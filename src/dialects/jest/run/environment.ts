// A test environment of the project's own. It extends a stand-in for Jest's class, whose `global` is the one that we have.

import { withNodeGlobals } from '../../../base/node-globals.ts';
import { settings } from '../../../context/settings.ts';
import { pathFromStart } from '../../../format/failure/stack.ts';
import { jsdomKey } from '../../../lookup/dom-package.ts';
import { Store } from '../../../modules/store.ts';
import type { JestSettings } from '../settings.ts';
import { createMocker } from './mocker.ts';
import { CommonjsModules, type Provided } from './modules/commonjs-modules.ts';
import { EsModules } from './modules/es-modules.ts';
import { ModuleCompiler } from './modules/module-compiler.ts';

interface Given {
	projectConfig: { testEnvironmentOptions: { customExportConditions?: string[] } };
}

export interface Environment {
	setup(): unknown;
	teardown(): unknown;
	exportConditions(): string[];
	handleTestEvent?: unknown;
}

let nodeScope: object | undefined;

export async function createEnvironment(jest: JestSettings): Promise<Environment> {
	const { path, options, docblock } = jest.environment;
	const given = { globalConfig: jest.run, projectConfig: { ...jest.config, testEnvironmentOptions: options } };
	const Stock = stockClass();
	if (!path) return new Stock(given);

	const stock = { __esModule: true, default: Stock, TestEnvironment: Stock };
	const exports = Object(
		await loadApart(jest, path, { 'jest-environment-node': stock, 'jest-environment-jsdom': stock }),
	);
	const Own = exports.default ?? exports;
	const environment = Own.prototype && new Own(given, { console, docblockPragmas: docblock, testPath: settings.file });
	if (environment instanceof Stock && !environment.handleTestEvent) return environment;
	const reason = environment instanceof Stock ? 'it has handleTestEvent()' : "it exports no class that extends Jest's";
	throw new Error(
		`The test environment ${pathFromStart(path)} is not supported, since ${reason}. Run this file with Jest.`,
	);
}

function stockClass(): new (given: Given) => Environment {
	return class {
		global = globalThis;
		dom = Reflect.get(globalThis, jsdomKey);
		customExportConditions = this.dom ? ['browser'] : ['node', 'node-addons'];
		readonly #configured: string[] | undefined;

		constructor({ projectConfig }: Given) {
			this.#configured = projectConfig.testEnvironmentOptions.customExportConditions;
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
	const jest = { ...settingsOfFile, config, manualMocks: {}, environment: { options: {} } };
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
		const get = (): unknown =>
			/^global(This)?$/.test(name) ? scope : withNodeGlobals(() => Reflect.get(globalThis, name));
		if (!/^(undefined|eval)$/.test(name)) Object.defineProperty(scope, name, { get });
	}
	nodeScope = scope;
	return scope;
}
