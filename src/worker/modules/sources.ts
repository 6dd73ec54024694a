// Source files and their compiled forms, kept from one test file to the next for as long as they stay unchanged.

import { dirname, join } from 'node:path';
import { readSource, stat } from '../../base/fs/files.ts';
import { restartIn } from '../../host/restart.ts';
import { type Offer, offerOf } from '../../loader/registry/bridge.ts';
import { compile, needsCompiling } from '../../loader/transform/cached.ts';
import type { BypassPaths, Compiled } from '../../loader/types.ts';
import { parentInPackage } from '../../lookup/manifest.ts';
import { Store } from '../../modules/store.ts';
import { footprint } from '../audit/activity.ts';

export interface Source {
	text: string;
}

/** A WeakMap would carry each test file's code into the old generation of the heap. */
const derivedKey = Symbol('derived');
export const store: Store = new Store('worker');
const checkedSources = new Set<string>();
const checkedManifests = new Set<string>();
const conclusions = new Map<object, unknown>();

/** Makes the next test file look at the disk anew. It is needed unless the files before it cannot have written there. */
export function forgetChecks(): void {
	checkedSources.clear();
	checkedManifests.clear();
	store.recheck();
	conclusions.clear();
}

/** Returns a place for what follows from the checks made so far, unless the running file may have changed the disk. */
export function untilRechecked<Key extends object, Value>(): Map<Key, Value> | undefined {
	return footprint.mayWrite ? undefined : (conclusions as Map<Key, Value>);
}

/** Is called where the file's own code has had a turn, in which it may have added or removed files. */
export function recheckDirectories(): void {
	if (footprint.mayWrite) store.recheck();
}

/** Returns nothing if there is no such file. */
export function sourceOf(path: string): Source | undefined {
	if (checkedSources.has(path) && !footprint.mayWrite) return store.peek(path);
	const source = store.remember<Source | undefined>(path, (read, stale) => {
		if (!read(path)) return undefined;
		const text = readSource(path);
		return stale?.text === text ? stale : { text };
	});
	if (!source) return undefined;
	checkedSources.add(path);
	checkManifests(dirname(path));
	return source;
}

/** A test file is seldom loaded twice, so keeping it would only fill the memory. */
export function dropSource(path: string): void {
	store.forget(path);
	checkedSources.delete(path);
}

/** Returns what is known of the file, provided that `text` is what was read from it. */
export function sourceWith(path: string, text: string): Source {
	const source = store.peek<Source>(path);
	return source?.text === text ? source : { text };
}

/** Keeps what is made of a text for as long as that text is kept. */
export function derive<Value>(text: Source | Compiled, key: string, make: () => Value): Value {
	const holder = text as { [derivedKey]?: Map<string, unknown> };
	holder[derivedKey] ??= new Map();
	const made = holder[derivedKey];
	if (!made.has(key)) made.set(key, make());
	return made.get(key) as Value;
}

export function compiledOf(
	path: string,
	source: Source,
	required: boolean,
	bypass: BypassPaths | undefined,
): Compiled | undefined {
	if (!needsCompiling(path, bypass)) return undefined;
	const keyOf = (how: string): string => how + (bypass ? JSON.stringify(bypass) : '');
	return derive(source, keyOf(required ? 'required' : 'imported'), () => {
		const compiled = compile(path, source.text, { required, bypass, withForm: !required });
		// CommonJS that is imported gets required next.
		if (!required && compiled.converted) derive(source, keyOf('required'), () => compiled);
		return compiled;
	});
}

export function offerAt(path: string, bypass: BypassPaths | undefined): Offer {
	const source = sourceOf(path);
	return source
		? derive(source, 'offer', () => offerOf(path, source.text, compiledOf(path, source, false, bypass)))
		: {};
}

/** Node reads each directory's package.json once, or fails to, and never looks again. So a change needs a new process. */
export function checkManifests(directory: string | undefined): void {
	if (directory === undefined || checkedManifests.has(directory)) return;
	checkedManifests.add(directory);
	const path = join(directory, 'package.json');
	const text = store.remember<string | null>(`manifest ${path}`, (read, stale) => {
		const now = read(path) && stat(path)?.isFile() ? readSource(path) : null;
		if (stale !== undefined && stale !== now) restartIn('worker', `${path} has changed`);
		return now;
	});
	if (text === null) checkManifests(parentInPackage(directory));
}
