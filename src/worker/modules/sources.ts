// Source files and their compiled forms, kept from one test file to the next for as long as they stay unchanged.
import { dirname, join } from 'node:path';
import { readSource, stampOf, stat } from '../../base/fs/files.ts';
import { restartIn } from '../../host/restart.ts';
import { type Offer, offerOf } from '../../loader/registry/bridge.ts';
import { parentInPackage } from '../../loader/resolve/manifest.ts';
import { compile, needsCompiling } from '../../loader/transform/cached.ts';
import type { BypassPaths, Compiled } from '../../loader/types.ts';
import { reach } from '../audit/activity.ts';

export interface Source {
	text: string;
	/** Changes when the file does. It is absent while the file is so new that a change could go unnoticed. */
	stamp: string | undefined;
}

/** A WeakMap would carry each test file's code into the old generation of the heap. */
const derivedKey = Symbol('derived');
const sources = new Map<string, Source>();
/** Each directory's package.json, as it was when Node first read it, or failed to. Node never looks again. */
const manifests = new Map<string, { text: string | undefined; stamp: string | undefined }>();
const checkedSources = new Set<string>();
const checkedManifests = new Set<string>();
const conclusions = new Map<object, unknown>();
const directoryStamps = new Map<string, string | undefined>();

/** Makes the next test file look at the disk anew. It is needed unless the files before it cannot have written there. */
export function forgetChecks(): void {
	checkedSources.clear();
	checkedManifests.clear();
	directoryStamps.clear();
	conclusions.clear();
}

/** Returns a place for what follows from the checks made so far, unless the running file may have changed the disk. */
export function untilRechecked<Key extends object, Value>(): Map<Key, Value> | undefined {
	return reach.mayWrite ? undefined : (conclusions as Map<Key, Value>);
}

/** Is called where the file's own code has had a turn, in which it may have added or removed files. */
export function recheckDirectories(): void {
	if (reach.mayWrite) directoryStamps.clear();
}

/** Returns nothing if there is no such file. */
export function sourceOf(path: string): Source | undefined {
	if (checkedSources.has(path) && !reach.mayWrite) return sources.get(path);
	const stamp = stampOf(path);
	if (stamp === '') return undefined;
	checkedSources.add(path);
	checkManifests(dirname(path));
	let source = sources.get(path);
	if (stamp === undefined || source?.stamp !== stamp) {
		const text = readSource(path);
		source = source?.text === text ? Object.assign(source, { stamp }) : { text, stamp };
		sources.set(path, source);
	}
	return source;
}

/** A test file is seldom loaded twice, so keeping it would only fill the memory. */
export function dropSource(path: string): void {
	sources.delete(path);
	checkedSources.delete(path);
}

/** Returns what is known of the file, provided that `text` is what was read from it. */
export function sourceWith(path: string, text: string): Source {
	const source = sources.get(path);
	return source?.text === text ? source : { text, stamp: undefined };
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

/** Changes when an entry is added to the directory or removed from it. */
export function directoryStamp(directory: string): string | undefined {
	if (!directoryStamps.has(directory)) directoryStamps.set(directory, stampOf(directory));
	return directoryStamps.get(directory);
}

export function checkManifests(directory: string | undefined): void {
	if (directory === undefined || checkedManifests.has(directory)) return;
	checkedManifests.add(directory);
	const path = join(directory, 'package.json');
	const known = manifests.get(directory);
	const stamp = stampOf(path);
	if (stamp === undefined || known?.stamp !== stamp) {
		const text = stat(path)?.isFile() ? readSource(path) : undefined;
		if (known && known.text !== text) restartIn('worker', `${path} has changed`);
		manifests.set(directory, { text, stamp });
	}
	if (stamp === '') checkManifests(parentInPackage(directory));
}
