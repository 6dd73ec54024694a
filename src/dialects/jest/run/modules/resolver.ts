// Where Jest takes a `require` or an `import` to.
import { isBuiltin } from 'node:module';
import { delimiter, dirname, join, relative, resolve } from 'node:path';
import type { ResolverFactory } from 'oxc-resolver';
import { readSource } from '../../../../base/fs/files.ts';
import { load } from '../../../../base/lazy.ts';
import type { Keeper } from '../../../shared/run/kept.ts';
import type { JestSettings } from '../../settings.ts';
import { outsideTest } from '../realm.ts';

interface JestResolve {
	default: { findNodeModule(name: string, options: object): string | null };
}

const nodePaths = (process.env.NODE_PATH ?? '')
	.split(delimiter)
	.filter(Boolean)
	.map((path) => resolve(path));

export class Resolver {
	readonly #jest: JestSettings;
	readonly #keeper: Keeper;
	readonly #conditions: string[];
	readonly #prefix: string;
	readonly #mappers: [RegExp, string[]][];
	/** They remember the disk, and so last for one test file. */
	readonly #factories = new Map<string, ResolverFactory>();

	constructor(jest: JestSettings, keeper: Keeper, conditions: string[]) {
		this.#jest = jest;
		this.#keeper = keeper;
		this.#conditions = conditions;
		this.#prefix = conditions.join();
		this.#mappers = keeper.fact('mappers', () =>
			jest.config.moduleNameMapper.map(([pattern, targets]) => [new RegExp(pattern), [targets].flat()]),
		);
	}

	isCore(name: string): boolean {
		return isBuiltin(name) && !this.#mapperOf(name);
	}

	/** Returns a path, or the name of a core module. */
	resolve(name: string, importer: string): string {
		const found = this.find(name, dirname(importer));
		if (found) return found;
		const from = relative(this.#jest.config.rootDir, importer).replaceAll('\\', '/');
		const error = new Error(`Cannot find module '${name}' from '${from}'`);
		throw Object.assign(error, { code: 'MODULE_NOT_FOUND', moduleName: name });
	}

	find(name: string, directory: string): string | undefined {
		return this.#keeper.resolution(`${this.#prefix}\0${directory}\0${name}`, () =>
			this.#mapperOf(name) ? this.#mapped(name, directory) : (this.#search(name, directory) ?? this.#inWorkspace(name)),
		);
	}

	/** Returns the file that stands in for a name wherever it is required: one of that name in any `__mocks__` directory. */
	manualMock(name: string): string | undefined {
		const { manualMocks, version } = this.#jest;
		const key = version[0] >= 30 && name.startsWith('node:') ? name.slice('node:'.length) : name;
		if (Object.hasOwn(manualMocks, key)) return manualMocks[key];
		return this.#hasIndexMocks() ? manualMocks[`${key}/index`] : undefined;
	}

	/** Returns the directories in which a package is looked for. */
	searchPaths(directory: string): string[] {
		const parent = dirname(directory);
		const here = this.#jest.config.moduleDirectories.map((name) => resolve(directory, name));
		return [...new Set([...here, ...(parent === directory ? [] : this.searchPaths(parent))])];
	}

	#hasIndexMocks(): boolean {
		return this.#keeper.fact('index mocks', () =>
			Object.keys(this.#jest.manualMocks).some((name) => name.endsWith('/index')),
		);
	}

	#mapperOf(name: string): [RegExp, string[]] | undefined {
		return this.#mappers.find(([pattern]) => pattern.test(name));
	}

	#mapped(name: string, directory: string): string {
		const [pattern, targets] = this.#mapperOf(name) as [RegExp, string[]];
		const groups = pattern.exec(name) as RegExpExecArray;
		const names = targets.map((target) => target.replace(/\$(\d+)/g, (_, index) => groups[Number(index)] ?? ''));
		for (const candidate of names) {
			const found = this.#search(candidate, directory);
			if (found) return found;
		}
		throw new Error(
			`Could not locate module ${name} mapped as: ${names.join(', ')}. Check the entry ${pattern} of moduleNameMapper.`,
		);
	}

	#search(name: string, directory: string): string | undefined {
		const { moduleDirectories, modulePaths, resolver, rootDir } = this.#jest.config;
		if (isBuiltin(name)) return name;
		if (resolver) {
			// Such a resolver builds on Jest's default one, whose options differ between versions.
			const options = { resolver, rootDir, conditions: this.#conditions, extensions: this.#extensions() };
			const where = { basedir: directory, moduleDirectory: moduleDirectories, paths: modulePaths };
			const find = (): string | null =>
				load<JestResolve>(this.#jest.libraries['jest-resolve']).default.findNodeModule(name, { ...options, ...where });
			return outsideTest(find) ?? undefined;
		}
		const others = [...nodePaths, ...modulePaths];
		return (
			this.#searchIn(moduleDirectories, name, directory) ??
			(others.length ? this.#searchIn(others, name, directory) : undefined)
		);
	}

	#searchIn(modules: string[], name: string, directory: string): string | undefined {
		const key = modules.join(delimiter);
		let factory = this.#factories.get(key);
		if (!factory) {
			const { ResolverFactory: Factory } = this.#keeper.fact('oxc-resolver', () =>
				outsideTest(() => load<typeof import('oxc-resolver')>('oxc-resolver')),
			);
			factory = new Factory({ modules, conditionNames: this.#conditions, extensions: this.#extensions() });
			this.#factories.set(key, factory);
		}
		const { path } = factory.sync(directory, name);
		// The test may be about to write the file.
		if (!path) factory.clearCache();
		return path;
	}

	#extensions(): string[] {
		const { moduleFileExtensions, haste } = this.#jest.config;
		const platforms = [haste.defaultPlatform, haste.platforms?.includes('native') && 'native'].filter(Boolean);
		return [...platforms.map((platform) => `.${platform}.`), '.'].flatMap((start) =>
			moduleFileExtensions.map((extension) => start + extension),
		);
	}

	#inWorkspace(name: string): string | undefined {
		if (name.startsWith('.')) return undefined;
		const packages = this.#keeper.fact('packages', () => new Map(this.#jest.manifests.map(nameAndDirectory)));
		const [first = '', ...rest] = name.split('/');
		const directory = packages.get(name) ?? packages.get(first);
		return directory && this.#search(packages.has(name) ? directory : join(directory, ...rest), directory);
	}
}

function nameAndDirectory(manifest: string): [name: unknown, directory: string] {
	try {
		return [outsideTest(() => JSON.parse(readSource(manifest))).name, dirname(manifest)];
	} catch {
		// A fixture may be broken on purpose.
		return [undefined, ''];
	}
}
