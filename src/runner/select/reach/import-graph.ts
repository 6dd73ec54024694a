// Follows imports through the source, without running any of it.

import { createRequire, isBuiltin } from 'node:module';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readAnnotations } from '../../../annotations/read.ts';
import { asOnDisk, readSource, realFile, realPath } from '../../../base/fs/files.ts';
import { isInstalled } from '../../../base/fs/paths.ts';
import { ensureLoader } from '../../../loader/api.ts';
import { isAsset } from '../../../loader/registry/assets.ts';
import { resolveTypeScript } from '../../../loader/resolve/resolve.ts';
import type { Project } from '../../options/project.ts';
import type { Options } from '../../options/resolve.ts';
import type { TestFile } from '../claims.ts';
import { isScript } from '../discovery.ts';
import { Names, stemOf, stemsOf } from './names.ts';
import { companionsOf, Reach } from './reach.ts';
import { findRequests } from './requests.ts';

/** The files and directories that a module leads to. Nothing stands in the place of one that cannot be told. */
type Edges = (string | undefined)[];

const loadsModules = /^(-r|--(require|import|(experimental-)?loader))(=|$)/;

/** Returns a function that tells what a test file depends on, as the disk is now. */
export function readReaches(options: Options): (file: TestFile) => Reach {
	const graphs = new Map<Project, ImportGraph>();
	const names = new Names(realPath('.'));
	return ({ path, project }) => {
		const graph = graphs.get(project) ?? new ImportGraph(options, project, names);
		graphs.set(project, graph);
		return graph.reachOf(path);
	};
}

class ImportGraph {
	readonly #edges = new Map<string, Edges>();
	readonly #resolved = new Map<string, Edges>();
	readonly #project: Project;
	readonly #names: Names;
	readonly #configs: readonly string[];
	/** What runs before every test. */
	readonly #common: Edges;

	constructor({ setup, configured }: Options, project: Project, names: Names) {
		const { options, configFile, dialect, root } = project;
		this.#names = names;
		// A config also names the files that it would read if they were there.
		this.#configs =
			dialect?.config.files.map(asOnDisk).filter((path) => basename(path) !== 'package.json' && realFile(path)) ?? [];
		this.#project = project;
		const first = [
			options.import,
			setup,
			options.setup,
			configured?.file,
			configFile,
			dialect?.preloads,
			this.#configs,
		].flat();
		this.#common = first.flatMap((name) =>
			name ? (realFile(name) ?? this.#resolve(name, join(root, 'package.json'))) : [],
		);
	}

	reachOf(test: string): Reach {
		const { dialect } = this.#project;
		const annotations = readAnnotations(test);
		const reach = new Reach(dialect !== undefined);
		reach.partial =
			dialect?.opaque === true || (annotations.nodeOptions?.some((flag) => loadsModules.test(flag)) ?? false);
		const pending = [test, ...companionsOf(test, annotations), ...this.#common];
		for (const path of pending) {
			if (path === undefined) reach.partial = true;
			else if (this.#names.directories.has(path)) {
				if (!reach.directories.has(path)) pending.push(...this.#names.scriptsIn(path));
				reach.directories.add(path);
			} else if (reach.add(path)) pending.push(...this.#edgesOf(path));
		}
		return reach;
	}

	#edgesOf(path: string): Edges {
		const edges = this.#edges.get(path) ?? this.#read(path);
		this.#edges.set(path, edges);
		return edges;
	}

	#read(path: string): Edges {
		const { dialect } = this.#project;
		const isConfig = this.#configs.includes(path);
		// Its reader has named all that such a config imports.
		if (isConfig && dialect?.runner === 'vitest') return [];
		const isData = isConfig && /(\.json|rc)$/.test(path);
		if (!isScript(path) && extname(path) && !isData && !/\.d\.[cm]?ts$/.test(path)) return [];
		try {
			const source = readSource(path);
			const { specifiers, types, mentions } = findRequests(
				isData ? `${path}.js` : path,
				isData ? `(${source}\n)` : source,
			);
			const named = mentions.flatMap((name) => this.#mentioned(name, path));
			return [
				...specifiers.flatMap((specifier) => (specifier === undefined ? specifier : this.#imported(specifier, path))),
				// ts-jest and ts-node fail a test for its types.
				...(dialect && dialect.runner !== 'vitest' ? types : [])
					.flatMap((name) => this.#resolve(name, path))
					.filter(Boolean),
				...named.filter((each) => !isConfig || !this.#names.directories.has(each)),
			];
		} catch {
			// The test will say what is wrong with the file, or with its tsconfig.json.
			return [undefined];
		}
	}

	#imported(specifier: string, importer: string): Edges {
		const found = this.#resolve(specifier, importer);
		// Only its transformer knows what a component imports.
		const isOpaque = (path = ''): boolean =>
			!isScript(path) && !isAsset(path) && !isInstalled(path) && !/^(\.json|\.node|\.wasm|)$/.test(extname(path));
		const stems = [stemOf(specifier.replace(/^node:/, '')), ...found.flatMap((path) => (path ? stemsOf(path) : []))];
		const namesakes = this.#project.dialect ? stems.flatMap((stem) => this.#names.withStem(stem)) : [];
		const mocks = namesakes.filter((path) => path.includes(`${sep}__mocks__${sep}`));
		return [...found, ...mocks, ...(!/\?(raw|url)\b/.test(specifier) && found.some(isOpaque) ? [undefined] : [])];
	}

	/** A loader such as proxyquire takes the path from the file, and `fs` from the working directory. */
	#mentioned(name: string, file: string): string[] {
		const modules = name.startsWith('.') ? this.#imported(name, file).filter((path) => path !== undefined) : [];
		const places = [dirname(file), this.#project.root].map((directory) => realPath(resolve(directory, name)));
		const isSearched = (path: string): boolean => !modules.length && this.#names.directories.has(path);
		return [...modules, ...places.filter((path) => realFile(path) || isSearched(path))];
	}

	#resolve(specifier: string, importer: string): Edges {
		const { dialect } = this.#project;
		if (/^plain-tester(\/|$)/.test(specifier) || specifier === dialect?.runner) return [];
		return dialect?.resolve
			? (dialect.resolve(specifier, importer)?.map(asOnDisk) ?? [undefined])
			: this.#resolvePlainly(specifier, importer);
	}

	#resolvePlainly(specifier: string, importer: string): Edges {
		if (isBuiltin(specifier)) return [];
		const isRelative = /^\.\.?\/[^?#%]+$/.test(specifier);
		const file =
			resolveTypeScript(specifier, importer) ?? (isRelative && realFile(resolve(dirname(importer), specifier)));
		if (file) return [file];
		const key = `${dirname(importer)}\0${extname(importer)}\0${specifier}`;
		const edges = this.#resolved.get(key) ?? resolveInNode(specifier, importer);
		this.#resolved.set(key, edges);
		return edges;
	}
}

/** A package may have one build for `import` and one for `require`, and TypeScript's `import` may become either. */
function resolveInNode(specifier: string, importer: string): Edges {
	const loader = ensureLoader();
	const found = [
		(): string => fileURLToPath(loader.resolve(specifier, importer)),
		(): string => createRequire(importer).resolve(specifier),
	].flatMap((find) => {
		try {
			return realFile(find()) ?? [];
		} catch {
			return [];
		}
	});
	return found.length ? found : [undefined];
}
