// What the loader knows about one test file's modules, whichever engine loads them.

import { createRequire, isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL, URL } from 'node:url';
import type { Loader } from '../api.ts';
import { isPath } from '../resolve/resolve.ts';
import { findImporter } from '../resolve/written-imports.ts';
import type { BypassPaths, Compiled, Switches } from '../types.ts';
import { bridgeSource } from './bridge.ts';
import { facade } from './facade.ts';

export interface Engine {
	resolve(specifier: string, parentUrl: string): string;
	/** Imports the URL on behalf of `realScheme`. */
	importReal(url: string): Promise<object>;
	/** Is told when the switches have changed. */
	switched?(switches: Switches): void;
	/** Brings `loaded` up to date. */
	refresh?(): void;
}

/** Stands for an importer that gets no substitutes. */
export const realScheme = 'plain-tester:real/';
const standInScheme = 'plain-tester:stand-in/';
const virtualPrefix = 'virtual ';
const { parse } = JSON;
/** Once a module is substituted, every `require` needs the URL of its path. */
const urls = new Map<string, string>();

export class LoaderState implements Loader, Switches {
	bypass: BypassPaths | undefined;
	readonly substitutes = new Map<string, string>();
	revisions: Map<string, number> | undefined;
	readonly copies = new Set<string>();
	stubsAssets = false;
	leavesTypeScript = false;
	/** The exports of each stand-in, which its source reads by index. */
	readonly standIns: object[] = [];
	readonly #loaded = new Map<string, Compiled | undefined>();
	/** From the URL that `import` arrives at to the one that `require` does, where a package has two builds. */
	readonly #twins = new Map<string, string>();
	readonly #engine: Engine;
	/** By the URL of a module or stand-in, the URLs of those that import it. */
	readonly #importers = new Map<string, Set<string>>();
	/** By file, what it has required. Few tests mock a module, so these are resolved only when one does. */
	readonly #requests = new Map<string, Set<string>>();
	/** The stand-ins that each module has had. */
	readonly #standInsOf = new Map<string, Set<string>>();
	/** How many of `loaded` came before imports were tracked. */
	#settled = 0;
	#hasModules = false;

	constructor(engine: Engine) {
		this.#engine = engine;
	}

	/** The files loaded so far by path, and by URL if imported, each with its compiled code if it has any. */
	get loaded(): ReadonlyMap<string, Compiled | undefined> {
		this.#engine.refresh?.();
		return this.#loaded;
	}

	noteLoaded(name: string, compiled?: Compiled): void {
		this.#loaded.set(name, compiled ?? this.#loaded.get(name));
		this.#hasModules ||= compiled?.format === 'module';
		if (!compiled?.isCopy) return;
		this.copies.add(name);
		this.#announce();
	}

	/** Returns the code of a file that has been compiled and imported as an ES module. */
	importedModule(path: string): Compiled | undefined {
		const { loaded } = this;
		const compiled = this.#hasModules ? loaded.get(revised(this, pathToFileURL(path).href)) : undefined;
		return compiled?.format === 'module' ? compiled : undefined;
	}

	loadedFiles(count?: number): string[] {
		return [
			...new Set(
				[...this.loaded.keys()].slice(0, count).map((name) => (name.startsWith('file:') ? fileURLToPath(name) : name)),
			),
		];
	}

	startBypass(paths: BypassPaths): void {
		this.bypass = paths;
		this.#announce();
	}

	leaveTypeScript(isLeft: boolean): void {
		this.leavesTypeScript = isLeft;
		this.#announce();
	}

	stubAssets(): void {
		this.stubsAssets = true;
		this.#announce();
	}

	resolve(specifier: string, parent: string, mayBeVirtual = false): string {
		const parentUrl = pathToFileURL(parent).href;
		let url: string;
		try {
			url = this.#engine.resolve(specifier, parentUrl);
		} catch (error) {
			if (mayBeVirtual) return virtualName(specifier, parentUrl);
			throw error;
		}
		// To Node, `virtual:routes` is a URL like any other.
		if (mayBeVirtual && !url.startsWith('file:') && !isBuiltin(url)) return virtualName(specifier, parentUrl);
		try {
			this.#twins.set(url, urlOfRequired(createRequire(parent).resolve(specifier)));
		} catch {
			// The package is for `import` only.
		}
		return url;
	}

	substitute(url: string, exports: object): () => void {
		const names = encodeURIComponent(JSON.stringify(Object.keys(exports)));
		const standIn = `${standInScheme}${this.standIns.push(exports) - 1}/${names}`;
		const keys = this.#keysOf(url);
		const before = keys.map((key) => this.substitutes.get(key));
		for (const key of keys) this.substitutes.set(key, standIn);
		addTo(this.#standInsOf, url, standIn);
		this.trackImports();
		this.#forgetImporters(keys.map((key, index) => before[index] ?? key));
		// Code that was compiled to CommonJS looks for a default export only under this mark.
		const mark = { value: true, configurable: true };
		const isMarked =
			'default' in exports && !('__esModule' in exports) && Reflect.defineProperty(exports, '__esModule', mark);
		return () => {
			if (isMarked) Reflect.deleteProperty(exports, '__esModule');
			keys.forEach((key, index) => {
				const earlier = before[index];
				if (earlier) this.substitutes.set(key, earlier);
				else this.substitutes.delete(key);
			});
			this.#forgetImporters([standIn]);
		};
	}

	trackImports(): void {
		if (this.revisions) return;
		this.#settled = this.loaded.size;
		this.revisions = new Map();
		this.#announce();
	}

	noteImport(url: string, parentUrl: string): void {
		addTo(this.#importers, withoutQuery(url), withoutQuery(parentUrl));
	}

	noteRequire(request: string, parent: string): void {
		addTo(this.#requests, parent, request);
	}

	findUnreached(url: string, testFile: string): string | undefined {
		const settled = this.loadedFiles(this.#settled);
		if ([...(this.#standInsOf.get(url) ?? [])].some((standIn) => this.#importers.has(standIn))) return undefined;
		const keys = this.#keysOf(url);
		// The compiler drops an import of types. Under plain `node`, nothing is known of what loaded before the loader did.
		if (url.startsWith('file:') && settled.length && !settled.some((path) => keys.includes(urlOfRequired(path))))
			return undefined;
		return findImporter([testFile, ...settled], (specifier, file) =>
			keys.includes(
				isPath(specifier) ? urlOfRequired(createRequire(file).resolve(specifier)) : this.resolve(specifier, file),
			),
		);
	}

	/** The `default` of CommonJS is the whole real module, which must not stay among the exports of a partial mock. */
	async importReal(url: string): Promise<object> {
		const path = url.startsWith('file:') ? fileURLToPath(url) : url;
		const require = createRequire(import.meta.filename);
		if (isBuiltin(path) || path.endsWith('.json')) return require(path);
		const namespace = await this.#engine.importReal(url);
		return require.cache[path]?.exports ?? namespace;
	}

	/** Returns what `require` is to yield, if the module is substituted. `resolve` returns its path or core name. */
	substituteFor(request: string, parent: string | undefined, resolve: () => string): object | undefined {
		const virtual = parent && virtualStandIn(this, request, urlOfRequired(parent));
		const standIn = virtual || this.substitutes.get(urlOfRequired(resolve()));
		if (standIn === undefined) return undefined;
		if (parent) this.noteImport(standIn, urlOfRequired(parent));
		const exports = this.standIns[Number.parseInt(standIn.slice(standInScheme.length), 10)] as object;
		// An object that is frozen has not taken the mark.
		return 'default' in exports && !('__esModule' in exports) ? { __esModule: true, ...exports } : exports;
	}

	#keysOf(url: string): string[] {
		return [...new Set([url, this.#twins.get(url) ?? url])];
	}

	/** No module can be taken out of Node's cache of ES modules, so a forgotten one gets a new URL. */
	#forgetImporters(urls: string[]): void {
		const later = new Set(this.loadedFiles());
		for (const path of this.loadedFiles(this.#settled)) later.delete(path);
		for (const [parent, requests] of this.#requests) {
			for (const request of later.has(parent) ? requests : []) {
				try {
					this.noteImport(urlOfRequired(createRequire(parent).resolve(request)), urlOfRequired(parent));
				} catch {
					// It was optional, or virtual.
				}
			}
		}
		this.#requests.clear();
		const stale = new Set(urls);
		for (const url of stale) {
			for (const importer of this.#importers.get(url) ?? []) {
				if (stale.has(importer) || !importer.startsWith('file:') || !later.has(fileURLToPath(importer))) continue;
				stale.add(importer);
				this.revisions?.set(importer, (this.revisions.get(importer) ?? 0) + 1);
				delete createRequire(importer).cache[fileURLToPath(importer)];
			}
		}
		this.#announce();
	}

	#announce(): void {
		const { bypass, substitutes, revisions, copies, stubsAssets, leavesTypeScript } = this;
		this.#engine.switched?.({ bypass, substitutes, revisions, copies, stubsAssets, leavesTypeScript });
	}
}

/** Returns the URL of the stand-in for a module that does not exist, if it has one. */
export function virtualStandIn({ substitutes }: Switches, specifier: string, parentUrl = ''): string | undefined {
	for (const name of substitutes.keys()) {
		if (name.startsWith(virtualPrefix)) return substitutes.get(virtualName(specifier, parentUrl));
	}
	return undefined;
}

/** Returns the URL under which a module loads now. */
export function revised({ revisions }: Switches, url: string): string {
	const revision = revisions?.size && revisions.get(withoutQuery(url));
	return revision
		? url.replace(/(\?[^#]*)?(?=#|$)/, (query) => `${query}${query ? '&' : '?'}reloaded=${revision}`)
		: url;
}

function withoutQuery(url: string): string {
	return url.startsWith('file:') ? url.replace(/[?#].*/, '') : url;
}

function addTo(sets: Map<string, Set<string>>, key: string, member: string): void {
	sets.set(key, (sets.get(key) ?? new Set<string>()).add(member));
}

/** A file that does not exist cannot tell which extension it has. */
function virtualName(specifier: string, parentUrl: string): string {
	const isFile = (isPath(specifier) || specifier.startsWith('file:')) && parentUrl.startsWith('file:');
	return `${virtualPrefix}${isFile ? new URL(specifier, parentUrl).href.replace(/(\/index)?(\.[cm]?[jt]sx?)?$/, '') : specifier}`;
}

/** Returns the source of the module behind the URL of a stand-in or a bridge, and nothing for any other URL. */
export function standInSource(url: string): string | undefined {
	if (!url.startsWith(standInScheme)) return bridgeSource(url);
	const [index, encoded = ''] = url.slice(standInScheme.length).split('/');
	const names: string[] = parse(decodeURIComponent(encoded));
	const value = `process[Symbol.for('plain-tester.loader')].standIns[${index}]`;
	const named = names.filter((name) => name !== 'default');
	return facade(value, named, named.length < names.length ? 'value.default' : 'value');
}

function urlOfRequired(resolved: string): string {
	let url = urls.get(resolved);
	if (url === undefined) {
		url = isBuiltin(resolved) ? `node:${resolved.replace(/^node:/, '')}` : pathToFileURL(resolved).href;
		urls.set(resolved, url);
	}
	return url;
}
