// Where Jest takes a `require` or an `import` to. A test's modules ask this, and so does `--changed`.
import { isBuiltin } from 'node:module';
import { basename, delimiter, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import type { ResolverFactory } from 'oxc-resolver';
import { stat } from '../../base/fs/files.ts';
import { slashed, upwardFrom } from '../../base/fs/paths.ts';
import { load } from '../../base/lazy.ts';
import type { Store } from '../../modules/store.ts';
import type { JestSettings } from './settings.ts';
import { canRequireEsm, jestDoes } from './versions.ts';

export interface JestResolvePackage {
	default: { findNodeModule(name: string, options: object): string | null };
	resolveTestEnvironment(options: object): string;
}

/** Runs code that must not see a test's fakes. */
type Outside = <Result>(action: () => Result) => Result;

const nodePaths = (process.env.NODE_PATH ?? '')
	.split(delimiter)
	.filter(Boolean)
	.map((path) => resolve(path));
let oxc: typeof import('oxc-resolver') | undefined;

export class JestResolver {
	readonly #jest: JestSettings;
	readonly #store: Store;
	readonly #outside: Outside;
	readonly #conditions: string[];
	readonly #prefix: string;
	readonly #mappers: [RegExp, string[]][];
	/** They remember the disk, and so last for one test file. */
	readonly #factories = new Map<string, ResolverFactory>();

	/** `conditions` are those of `exports` that the environment adds. */
	constructor(
		jest: JestSettings,
		way: 'require' | 'import',
		conditions: string[],
		store: Store,
		outside: Outside = (action) => action(),
	) {
		this.#jest = jest;
		this.#store = store;
		this.#outside = outside;
		this.#conditions = [way, 'default', ...conditions];
		if (way === 'require' && jestDoes(jest, 'requiresForNode')) this.#conditions.push('node');
		const loadsEsm = way === 'import' || (jest.esm && canRequireEsm());
		if (loadsEsm && jestDoes(jest, 'knowsModuleSync')) this.#conditions.push('module-sync');
		this.#prefix = this.#conditions.join();
		this.#mappers = jest.config.moduleNameMapper.map(([pattern, targets]) => [new RegExp(pattern), [targets].flat()]);
	}

	isCore(name: string): boolean {
		return isBuiltin(name) && !this.#mapperOf(name);
	}

	/** Returns a path, or the name of a core module. */
	resolve(name: string, importer: string): string {
		const found = this.find(name, dirname(importer));
		if (found) return found;
		const [pattern, targets] = this.#mapperOf(name) ?? [];
		if (pattern) {
			throw new Error(
				`Could not locate module ${name} mapped as: ${targets?.join(', ')}. Check the entry ${pattern} of moduleNameMapper.`,
			);
		}
		const from = slashed(relative(this.#jest.config.rootDir, importer));
		const error = new Error(`Cannot find module '${name}' from '${from}'`);
		throw Object.assign(error, { code: 'MODULE_NOT_FOUND', moduleName: name });
	}

	find(name: string, directory: string): string | undefined {
		return this.#store.resolution(this.#prefix, name, directory, () =>
			this.#mapperOf(name) ? this.#mapped(name, directory) : (this.#search(name, directory) ?? this.#inWorkspace(name)),
		);
	}

	/** Returns the file that stands in for a name wherever it is required: one of that name in any `__mocks__` directory. */
	manualMock(name: string): string | undefined {
		const { manualMocks } = this.#jest;
		const key = name.startsWith('node:') && jestDoes(this.#jest, 'joinsCoreNames') ? name.slice('node:'.length) : name;
		return Object.hasOwn(manualMocks, key) ? manualMocks[key] : undefined;
	}

	/** Returns the file that stands in for a module once it is mocked, if there is one. */
	manualMockOf(name: string, path: string): string | undefined {
		const beside = isAbsolute(path) && join(dirname(path), '__mocks__', basename(path));
		return this.manualMock(name) ?? (beside && stat(beside) ? beside : undefined);
	}

	/** Returns the directories in which a package is looked for. */
	searchPaths(directory: string): string[] {
		const { moduleDirectories } = this.#jest.config;
		return [...new Set(upwardFrom(directory).flatMap((each) => moduleDirectories.map((name) => resolve(each, name))))];
	}

	#mapperOf(name: string): [RegExp, string[]] | undefined {
		return this.#mappers.find(([pattern]) => pattern.test(name));
	}

	#mapped(name: string, directory: string): string | undefined {
		const [pattern, targets] = this.#mapperOf(name) as [RegExp, string[]];
		const groups = pattern.exec(name) as RegExpExecArray;
		for (const target of targets) {
			const candidate = target.replace(/\$(\d+)/g, (_, index) => groups[Number(index)] ?? '');
			const found = this.#search(candidate, directory);
			if (found) return found;
		}
		return undefined;
	}

	#search(name: string, directory: string): string | undefined {
		const { moduleDirectories, modulePaths = [], resolver, rootDir } = this.#jest.config;
		if (isBuiltin(name)) return name;
		// A resolver of the project's builds on Jest's, which also knows Plug'n'Play. Otherwise ours is faster to start.
		if (resolver || process.versions.pnp) {
			const options = { resolver, rootDir, conditions: this.#conditions, extensions: this.#extensions() };
			const where = { basedir: directory, moduleDirectory: moduleDirectories, paths: modulePaths };
			const find = (): string | null =>
				load<JestResolvePackage>(this.#jest.libraries['jest-resolve']).default.findNodeModule(name, {
					...options,
					...where,
				});
			return this.#outside(find) ?? undefined;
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
			oxc ??= this.#outside(() => load<typeof import('oxc-resolver')>('oxc-resolver'));
			factory = new oxc.ResolverFactory({ modules, conditionNames: this.#conditions, extensions: this.#extensions() });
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
		const { packages } = this.#jest;
		const known = [name, name.split('/')[0] ?? ''].find((each) => Object.hasOwn(packages, each));
		const directory = known && packages[known];
		return directory && this.#search(join(directory, name.slice(known.length)), directory);
	}
}
