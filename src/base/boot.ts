// Loads one of our large bundles with V8's code for it from the cache, since compiling is most of what a start costs.

import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Script } from 'node:vm';
import { findCacheDirectory } from './fs/cache-directory.ts';
import { readEntry, writeEntry } from './fs/cache-entry.ts';
import { withNodeGlobals } from './node-globals.ts';
import { unrecorded } from './recorder.ts';

export interface Bundle {
	evaluate(...parameters: unknown[]): void;
	/** Stores the code compiled so far, unless it came from the cache. Lazy functions count once they have run. */
	keep(): void;
	acceptOffer?(offer: Offer): void;
}

/** What a worker needs in order to keep the library from one file to the next. */
export interface Offer {
	reachable: object[];
	startNextFile(): void;
}

/** A worker puts its own `compileBundle` here, which compiles only once for all its files. */
export const compilerKey: unique symbol = Symbol.for('plain-tester.bundles');

const parameters = 'exports, require, module, __filename, __dirname, importModule, keepCompiledCode, offerReuse';

/** `importModule` is the stub's own `import()`, which code from V8's cache cannot have. */
export function boot(module: NodeJS.Module, require: unknown, importModule: unknown, digest: string): void {
	const path = module.filename.replace(/\.cjs$/, '.bundle.cjs');
	const compile = (process as { [compilerKey]?: typeof compileBundle })[compilerKey] ?? compileBundle;
	const { evaluate, keep, acceptOffer = (): void => {} } = compile(path, digest);
	withNodeGlobals(() => evaluate(module.exports, require, module, path, module.path, importModule, keep, acceptOffer));
}

export function compileBundle(path: string, digest: string): Bundle {
	// Cached code remembers its file's name, which stack traces would show after the project has moved.
	const key = digest + path;
	const entry = entryFor(path);
	const cachedData = entry === undefined ? undefined : readEntry(entry, key);
	// The build leaves only ASCII, which is quicker to read.
	const source = `(function (${parameters}) {${readFileSync(path, 'latin1')}\n})`;
	const script = new Script(source, { filename: path, cachedData });
	let isKept = cachedData !== undefined && !script.cachedDataRejected;
	return {
		evaluate: script.runInThisContext(),
		keep(): void {
			try {
				if (!isKept && entry) writeEntry(entry, key, script.createCachedData());
			} catch {
				// A test has broken a built-in. Another start will store the code.
			}
			isKept = true;
		},
	};
}

function entryFor(path: string): string | undefined {
	try {
		return join(
			unrecorded(() => findCacheDirectory(import.meta.dirname)),
			`${basename(path)}-${process.version}-${process.arch}`,
		);
	} catch {
		// There is nowhere to write.
		return undefined;
	}
}
