// Our own library in a worker. Making it anew would be a sixth of a quick file's time, so one instance serves all files.
// The library takes Node's functions as it loads, so a file that has faked one by then gets an instance of its own.
import type Module from 'node:module';
import { join } from 'node:path';
import { type Bundle, compileBundle, compilerKey, type Offer } from '../../base/boot.ts';
import { bundlePath } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { internals, provideRequired } from '../../loader/node/commonjs.ts';
import { evaluating, footprint } from '../audit/activity.ts';
import { hasFakes } from '../audit/fakes.ts';
import { withoutChanges } from '../audit/pristine.ts';
import { watchAlways } from '../audit/properties.ts';
import { onceUntuned, untuned } from '../tuning.ts';
import { type Wiring, wireLeaf } from './function-module.ts';

interface Library {
	exports: object;
	/** The bundle that shares its classes. */
	safe: object;
	startNextFile(): void;
}

export const libraryEntry: string = join(import.meta.dirname, 'index.js');
/** The names that the library exports, which the build fills in. */
declare const libraryNames: string[];
export const libraryWiring: Wiring = wireLeaf(libraryNames);

const [indexPath, safePath] = [bundlePath('index'), bundlePath('safe')];
let lastOffer: Offer;
let isTaken = false;
const kept = new Map<string, Library>();

/** Has each of our bundles compiled only once. */
export function keepBundles(): void {
	const bundles = new Map<string, Bundle>();
	const acceptOffer = (offer: Offer): void => {
		lastOffer = offer;
	};
	const compileOnce: typeof compileBundle = (path, digest) => {
		if (!bundles.has(path)) {
			const { evaluate, keep } = untuned(() => asOwnWork(() => compileBundle(path, digest)));
			bundles.set(path, { evaluate, keep: onceUntuned(keep), acceptOffer });
		}
		return bundles.get(path) as Bundle;
	};
	Object.defineProperty(process, compilerKey, { value: compileOnce });
}

/** Forgets that the last file had the library. */
export function forgetLibrary(): void {
	isTaken = false;
}

/** Returns the library's exports in the order of their names. */
export function libraryValues(): unknown[] {
	const exports = (mayShare() ? takeLibrary() : internals._load(indexPath, undefined)) as object;
	return libraryNames.map((name) => Reflect.get(exports, name));
}

export function isSharedLibrary(request: string, parent: Module | null | undefined): boolean {
	return request === 'plain-tester' && mayShare() && internals._resolveFilename(request, parent) === indexPath;
}

function mayShare(): boolean {
	return !isTaken && !(indexPath in internals._cache) && !(footprint.usedCoreModules && hasFakes());
}

export function takeLibrary(): object {
	return take(indexPath, () => withoutChanges(() => loadLibrary(indexPath)));
}

/** A dialect's file gets the library from the bundle that has the dialects too, before it can have changed anything. */
export function takeDialects(): { startDialect(): Promise<void> } {
	const path = bundlePath('dialects');
	return take(path, () => loadLibrary(path)) as { startDialect(): Promise<void> };
}

function take(path: string, load: () => Library): object {
	isTaken = true;
	return evaluating(libraryEntry, () => {
		const known = kept.get(path);
		const library = known ?? load();
		kept.set(path, library);
		provideRequired(indexPath, library.exports);
		provideRequired(safePath, library.safe);
		known?.startNextFile();
		return library.exports;
	});
}

function loadLibrary(path: string): Library {
	const [exports, safe] = [path, safePath].map((bundle) => internals._load(bundle, undefined)) as [object, object];
	for (const value of [exports, safe, ...lastOffer.reachable]) watchAlways(value, 'plain-tester');
	return { exports, safe, startNextFile: lastOffer.startNextFile };
}
