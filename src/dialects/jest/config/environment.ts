// Which environment a test file gets: by its docblock, or else by the config.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { isTypeScript, withoutMark } from '../../../base/fs/files.ts';
import { load } from '../../../base/lazy.ts';
import { ensureLoader } from '../../../loader/api.ts';
import { readManifest } from '../../../lookup/manifest.ts';
import { findModule, findPackage, packageNameOf } from '../../../lookup/packages.ts';
import type { EnvironmentSettings } from '../../../protocol/launch.ts';
import type { JestResolvePackage } from '../resolver.ts';
import { type JestConfig, type JestRunConfig, type JestSettings, stockEnvironments } from '../settings.ts';
import { isPlainData } from './handovers.ts';
import type { Installation } from './installation.ts';

export interface Environment extends Pick<JestSettings, 'environment' | 'libraries'> {
	window?: EnvironmentSettings;
}

type Docblock = Record<string, string | string[]>;
type Class = new (...values: unknown[]) => object;

interface JestDocblock {
	extract(source: string): string;
	parse(comment: string): Docblock;
}

/** What a class of the project's own hands to the one of Jest's that it extends. */
interface Base {
	path: string;
	options: Record<string, unknown>;
	/** The main file of the jsdom that it brings. */
	jsdom?: string;
}

const { cache } = createRequire(import.meta.filename);
/** The members of Jest's classes that need a realm of the file's own, or the events of jest-circus. */
const needsJest = /\b(handleTestEvent|getVmContext|this\.fakeTimers(Modern)?)\b/;

export class Environments {
	readonly #jest: Installation;
	readonly #configs: { globalConfig: JestRunConfig; projectConfig: JestConfig };
	readonly #known = new Map<string, Environment | undefined>();

	constructor(jest: Installation, globalConfig: JestRunConfig, projectConfig: JestConfig) {
		this.#jest = jest;
		this.#configs = { globalConfig, projectConfig };
	}

	/** Returns nothing where only Jest can run the environment. Throws for a docblock that is at fault. */
	of(testPath: string, source: string): Environment | undefined {
		const { extract, parse } = this.#jest.load<JestDocblock>('jest-docblock');
		const docblock = parse(extract(withoutMark(source)));
		const key = JSON.stringify(docblock);
		if (!this.#known.has(key)) this.#known.set(key, this.#find(docblock, testPath));
		return this.#known.get(key);
	}

	#find(docblock: Docblock, testPath: string): Environment | undefined {
		const { globalConfig, projectConfig } = this.#configs;
		const { 'jest-environment': named, 'jest-environment-options': more } = docblock;
		if (Array.isArray(named)) throw new Error(`A file can have one @jest-environment, not ${named.join(' and ')}.`);
		const path = named ? this.#resolve(named) : projectConfig.testEnvironment;
		const options = { ...projectConfig.testEnvironmentOptions, ...(typeof more === 'string' && parseOptions(more)) };
		const isStock = nameOf(path) !== undefined;
		const given = { globalConfig, projectConfig: { ...projectConfig, testEnvironmentOptions: { ...options } } };
		const base: Base | undefined = isStock
			? { path, options }
			: baseOf(path, given, { console, docblockPragmas: docblock, testPath });
		if (!base || !isPlainData(base.options)) return undefined;

		// The environment brings the DOM, the mock functions and the fake timers, and its version may not be Jest's.
		const home = findPackage(packageNameOf(base.path) as string, dirname(base.path)) as string;
		const via = Object(readManifest(home).dependencies)['jest-mock'] ? [] : ['@jest/environment-jsdom-abstract'];
		const libraries = { ...this.#jest.libraries };
		for (const name of ['jest-mock', '@jest/fake-timers'] as const) {
			libraries[name] = findPackage(name, home, ...via) ?? libraries[name];
		}
		const name = nameOf(base.path) as string;
		const window: EnvironmentSettings | undefined =
			name === 'node'
				? undefined
				: { name, options: base.options, flavor: 'jest', path: base.jsdom ?? findModule(name, home) };
		const own = isStock ? {} : { path, docblock, bringsJsdom: base.jsdom !== undefined };
		return { environment: { options, ...own }, libraries, window };
	}

	#resolve(testEnvironment: string): string {
		const { rootDir } = this.#configs.projectConfig;
		const requireResolveFunction = createRequire(join(this.#jest.find('jest-runner'), 'package.json')).resolve;
		const { resolveTestEnvironment } = this.#jest.load<JestResolvePackage>('jest-resolve');
		try {
			return resolveTestEnvironment({ rootDir, testEnvironment, requireResolveFunction });
		} catch {
			throw new Error(`The test environment ${testEnvironment} is not installed, and is no file.`);
		}
	}
}

function nameOf(path: string): string | undefined {
	const name = packageNameOf(path) ?? '';
	return name === '@happy-dom/jest-environment' ? 'happy-dom' : stockEnvironments[name];
}

function parseOptions(text: string): object {
	try {
		return JSON.parse(text);
	} catch (error) {
		throw new Error(`@jest-environment-options must be JSON: ${(error as Error).message}`);
	}
}

/** The window must be open before the class runs with the test. So it runs here first, as far as its call of `super()`. */
function baseOf(path: string, ...values: unknown[]): Base | undefined {
	const chain: Class[] = [];
	const fileOf = (each: unknown): string | undefined =>
		Object.keys(cache).find(
			(file) => stockEnvironments[packageNameOf(file) ?? ''] && cache[file]?.exports.default === each,
		);
	let base: Base | undefined;
	let parent: Class | undefined;
	try {
		if (isTypeScript(path)) ensureLoader();
		const exports = Object(load(path));
		for (parent = exports.default ?? exports; parent && !fileOf(parent); parent = Object.getPrototypeOf(parent))
			chain.push(parent);
		if (!parent || chain.some((each) => needsJest.test(String(each)))) return undefined;
		const stock = fileOf(parent) as string;
		function Probe(
			{ projectConfig }: { projectConfig: JestConfig },
			_context: unknown,
			jsdom?: { JSDOM: unknown },
		): never {
			const isIt = (file: string): boolean =>
				packageNameOf(file) === 'jsdom' && cache[file]?.exports.JSDOM === jsdom?.JSDOM;
			base = {
				path: stock,
				options: projectConfig.testEnvironmentOptions,
				jsdom: jsdom && Object.keys(cache).find(isIt),
			};
			throw base;
		}
		Object.setPrototypeOf(chain.at(-1) ?? {}, Probe);
		Reflect.construct(chain[0] ?? Probe, values);
	} catch {
		// The probe has ended the constructor. For a class that cannot get so far, Jest has the last word.
	}
	if (parent && chain.length) Object.setPrototypeOf(chain.at(-1), parent);
	return base;
}
