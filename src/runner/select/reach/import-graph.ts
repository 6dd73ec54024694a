// Follows imports through the source, without running any of it.
import { createRequire, isBuiltin } from 'node:module';
import { dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readAnnotations } from '../../../annotations/read.ts';
import { readSource, realFile } from '../../../base/fs/files.ts';
import { ensureLoader } from '../../../loader/api.ts';
import { resolveTypeScript } from '../../../loader/resolve/resolve.ts';
import type { Project } from '../../options/project.ts';
import type { Options } from '../../options/resolve.ts';
import type { TestFile } from '../claims.ts';
import { isScript } from '../discovery.ts';
import { companionsOf, Reach } from './reach.ts';
import { findRequests } from './requests.ts';

/** The files that a module leads to. Nothing stands in the place of one that cannot be told. */
type Edges = (string | undefined)[];

const loadsModules = /^(-r|--(require|import|(experimental-)?loader))(=|$)/;

/** Returns a function that tells what a test file depends on, as the disk is now. */
export function readReaches(options: Options): (file: TestFile) => Reach {
	const graphs = new Map<Project, ImportGraph>();
	return ({ path, project }) => {
		const graph = graphs.get(project) ?? new ImportGraph(options, project);
		graphs.set(project, graph);
		return graph.reachOf(path);
	};
}

class ImportGraph {
	readonly #edges = new Map<string, Edges>();
	readonly #resolved = new Map<string, Edges>();
	readonly #project: Project;
	/** What runs before every test. */
	readonly #common: Edges;

	constructor({ setup, configured }: Options, project: Project) {
		const { options, configFile, dialect, root } = project;
		this.#project = project;
		const names = [options.import, setup, options.setup, configured?.file, configFile, dialect?.preloads].flat();
		this.#common = names.flatMap((name) =>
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
			else if (reach.add(path)) pending.push(...this.#edgesOf(path));
		}
		return reach;
	}

	#edgesOf(path: string): Edges {
		const edges = this.#edges.get(path) ?? (isScript(path) || !extname(path) ? this.#read(path) : []);
		this.#edges.set(path, edges);
		return edges;
	}

	#read(path: string): Edges {
		try {
			const { specifiers, mentions } = findRequests(path, readSource(path));
			return [
				...specifiers.flatMap((specifier) => (specifier === undefined ? specifier : this.#resolve(specifier, path))),
				...mentions.flatMap((name) => realFile(resolve(dirname(path), name)) ?? realFile(name) ?? []),
			];
		} catch {
			// The test will say what is wrong with the file, or with its tsconfig.json.
			return [undefined];
		}
	}

	#resolve(specifier: string, importer: string): Edges {
		const { dialect } = this.#project;
		if (/^plain-tester(\/|$)/.test(specifier) || specifier === dialect?.runner) return [];
		return dialect?.resolve
			? (dialect.resolve(specifier, importer) ?? [undefined])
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
