// What the library may ask of the loader. Each bundle has its own copy of this file, so the state lives on `process`.

import { bundlePath, load } from '../base/lazy.ts';
import type { BypassPaths, Compiled } from './types.ts';

/** Implemented by Node's module hooks (install.ts) and by a worker's module graph. Its state lasts for one file. */
export interface Loader {
	/** The paths that bypass covers, or nothing while it is off. */
	readonly bypass: BypassPaths | undefined;
	/** Lifts the locks of modules that load from now on. */
	startBypass(paths: BypassPaths): void;
	/** Leaves TypeScript to Node and to the project's own hooks, or takes it back. */
	leaveTypeScript(isLeft: boolean): void;
	/** Makes stubs of the style sheets and images that load from now on. */
	stubAssets(): void;
	/**
	 * Returns the URL that `import(specifier)` would load from the file `parent`. If there is none it throws, or else,
	 * where the module may be virtual, returns a name that `substitute` takes.
	 */
	resolve(specifier: string, parent: string, mayBeVirtual?: boolean): string;
	/**
	 * Makes later imports and requires of `url` yield `exports`, until the returned function is called. At both moments, the
	 * modules that depend on it are forgotten, so that they load anew.
	 */
	substitute(url: string, exports: object): () => void;
	/** Starts to note who imports what. The modules that have loaded until now are never forgotten. */
	trackImports(): void;
	/** If no substitute of `url` has ever been imported, returns a file that had imported the real module before. */
	findUnreached(url: string, testFile: string): string | undefined;
	/** Returns the exports of the real module, as `substitute` takes them. */
	importReal(url: string): Promise<object>;
	/**
	 * Lets stack traces, coverage and watch mode know of a file. `name` is what stack traces call the code: the URL of an
	 * ES module, and else the path.
	 */
	noteLoaded(name: string, compiled?: Compiled): void;
	/** Returns the paths of all loaded files. */
	loadedFiles(): string[];
}

export const loaderKey: unique symbol = Symbol.for('plain-tester.loader');

export function currentLoader(): Loader | undefined {
	return (process as { [loaderKey]?: Loader })[loaderKey];
}

/** Returns the loader, which under plain `node` is installed by the first call. */
export function ensureLoader(): Loader {
	return currentLoader() ?? load<{ install(): Loader }>(bundlePath('loader')).install();
}
