// What the loader knows about one test file's modules, whichever engine loads them.

import { createRequire, isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL, URL } from 'node:url';
import type { Loader } from '../api.ts';
import { isPath } from '../resolve/resolve.ts';
import type { BypassPaths, Compiled, Switches } from '../types.ts';
import { bridgeSource } from './bridge.ts';
import { facade } from './facade.ts';

export interface Engine {
	resolve(specifier: string, parentUrl: string): string;
	/** Is told when the switches have changed. */
	switched?(switches: Switches): void;
	/** Brings `loaded` up to date. */
	refresh?(): void;
}

const standInScheme = 'plain-tester:stand-in/';
const virtualPrefix = 'virtual ';
const { parse } = JSON;
/** Once a module is substituted, every `require` needs the URL of its path. */
const urls = new Map<string, string>();

export class LoaderState implements Loader, Switches {
	bypass: BypassPaths | undefined;
	readonly substitutes = new Map<string, string>();
	readonly copies = new Set<string>();
	stubsAssets = false;
	leavesTypeScript = false;
	/** The exports of each stand-in, which its source reads by index. */
	readonly standIns: object[] = [];
	readonly #loaded = new Map<string, Compiled | undefined>();
	/** From the URL that `import` arrives at to the one that `require` does, where a package has two builds. */
	readonly #twins = new Map<string, string>();
	readonly #engine: Engine;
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
		const compiled = this.#hasModules ? loaded.get(pathToFileURL(path).href) : undefined;
		return compiled?.format === 'module' ? compiled : undefined;
	}

	loadedFiles(): string[] {
		return [...new Set([...this.loaded.keys()].map((name) => (name.startsWith('file:') ? fileURLToPath(name) : name)))];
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
		const keys = [...new Set([url, this.#twins.get(url) ?? url])];
		const before = keys.map((key) => this.substitutes.get(key));
		for (const key of keys) this.substitutes.set(key, standIn);
		this.#announce();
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
			this.#announce();
		};
	}

	/** Returns what `require` is to yield, if the module is substituted. `resolve` returns its path or core name. */
	substituteFor(request: string, parent: string | undefined, resolve: () => string): object | undefined {
		const virtual = parent && virtualStandIn(this, request, urlOfRequired(parent));
		const standIn = virtual || this.substitutes.get(urlOfRequired(resolve()));
		if (standIn === undefined) return undefined;
		const exports = this.standIns[Number.parseInt(standIn.slice(standInScheme.length), 10)] as object;
		// An object that is frozen has not taken the mark.
		return 'default' in exports && !('__esModule' in exports) ? { __esModule: true, ...exports } : exports;
	}

	#announce(): void {
		const { bypass, substitutes, copies, stubsAssets, leavesTypeScript } = this;
		this.#engine.switched?.({ bypass, substitutes, copies, stubsAssets, leavesTypeScript });
	}
}

/** Returns the URL of the stand-in for a module that does not exist, if it has one. */
export function virtualStandIn({ substitutes }: Switches, specifier: string, parentUrl = ''): string | undefined {
	for (const name of substitutes.keys()) {
		if (name.startsWith(virtualPrefix)) return substitutes.get(virtualName(specifier, parentUrl));
	}
	return undefined;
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
