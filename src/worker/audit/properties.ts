// Remembers the properties of all objects that test files share, and puts back what a file has changed.

import { types } from 'node:util';
import { withOriginals } from '../../base/aside.ts';
import { isOwnWork } from '../../base/own-work.ts';
import { wrapAccessor } from './accessors.ts';
import { footprint, intercepted, undoLater } from './activity.ts';
import { findChanges } from './changes.ts';
import { restoreCollections, watchCollection } from './collections.ts';
import {
	isHandledElsewhere,
	isInternal,
	pathOf,
	type Restorer,
	removeEnumerable,
	restore,
	restorerOf,
	runAll,
	type Snapshot,
} from './restore.ts';

/** Objects that a file reaches by the same way. */
interface Tier {
	snapshots: Snapshot[];
	/** Functions with no properties of their own, of which there are too many to compare in full. */
	bareFunctions: object[];
}

const { ownKeys, getOwnPropertyDescriptor, defineProperty, apply } = Reflect;
const { getPrototypeOf, isExtensible } = Reflect;

const seen = new WeakMap<object, Tier>();
/** Any file can reach these. */
const global: Tier = { snapshots: [], bareFunctions: [] };
/** These take the getter of `process` or `Buffer`, or a CommonJS module. */
const behindProcess: Tier = { snapshots: [], bareFunctions: [] };
/** These take a core module or another lazy getter. */
const onRequest: Tier = { snapshots: [], bareFunctions: [] };
/** These belong to kept packages. */
const kept: Tier = { snapshots: [], bareFunctions: [] };
const byObject = new WeakMap<object, Snapshot>();
/** State behind accessors and inside collections. */
const restorers: Restorer[] = [];

/** The properties of bare functions that the running file has defined. */
const redefined: [holder: object, key: PropertyKey][] = [];

let tools: Snapshot[] = [];
export let isWatching = true;
let tier = global;

export const lazyAccess: {
	/** Is told before a lazy getter runs, and given a function that runs it. */
	run(name: string, read: () => unknown): unknown;
	/** Is told that the getter yields what is not within reach of every file. */
	beyondGlobals(): void;
} = { run: (_name, read) => read(), beyondGlobals: () => {} };

intercepted.isOriginal = (holder, name) => !replacedMethods(holder).some(([key]) => key === name);
intercepted.note = (holder, name) => {
	const snapshot = byObject.get(holder);
	const index = snapshot?.keys.indexOf(name) ?? -1;
	if (!snapshot || index < 0) return;
	snapshot.descriptors[index] = getOwnPropertyDescriptor(holder, name);
	watch(snapshot.descriptors[index]?.value, pathOf(snapshot.name, name));
};

const ignored: Tier = { snapshots: [], bareFunctions: [] };
const tierOf: (value: unknown) => Tier | undefined = WeakMap.prototype.get.bind(seen) as never;

/** Leaves an object out, because it changes by itself or has a check of its own. */
export function ignore(object: object): void {
	seen.set(object, ignored);
}

export function isShared(value: unknown): boolean {
	const home = tierOf(value);
	return home !== undefined && home !== ignored;
}

/** Is told that a property is being defined on a shared object. Of a bare function, the audit sees only enumerable ones. */
export function beforeDefining(object: object, key: PropertyKey): void {
	if (typeof object !== 'function' || byObject.has(object) || tierOf(object) === kept || isOwnWork()) return;
	if (redefined.some(([holder, name]) => holder === object && name === key)) return;
	const before = getOwnPropertyDescriptor(object, key);
	redefined.push([object, key]);
	undoLater(() => {
		redefined.length = 0;
		if (before) defineProperty(object, key, before);
		else Reflect.deleteProperty(object, key);
	});
}

export function allSnapshots(): Snapshot[] {
	return global.snapshots.concat(behindProcess.snapshots, onRequest.snapshots, kept.snapshots);
}

export function stopWatching(): void {
	isWatching = false;
}

/** Remembers an object and all that can be reached from it. */
export function watch(value: unknown, name: string, isPrototype = false): void {
	if (isWatching && !seen.has(value as object) && Object(value) === value)
		withTools(() => walk(value, isPrototype, name));
}

/** Taking a snapshot relies on built-in methods, so those that the file has replaced are put back meanwhile. */
export function withTools(action: () => void): void {
	const all = tools;
	const changes = findChanges(all, true);
	tools = [];
	try {
		withOriginals(changes, action);
	} finally {
		tools = all;
	}
}

/** `key` is what leads to the value from the object called `name`. Most values are methods, and need no name. */
function walk(value: unknown, isPrototype: boolean, name: string, key?: PropertyKey): void {
	if (Object(value) !== value || seen.has(value as object) || types.isProxy(value)) return;
	const object = value as object;
	seen.set(object, ArrayBuffer.isView(object) ? ignored : tier);
	if (ArrayBuffer.isView(object)) return;
	const keys = ownKeys(object);
	if (tier === kept && walkPackage(object, keys, name)) return;
	if (typeof object === 'function' && isBare(object, keys)) tier.bareFunctions.push(object);
	else takeSnapshot(object, keys, key === undefined ? name : pathOf(name, key), isPrototype);
}

/** Follows what only a package's objects have. Returns whether that is all there is to the object. */
function walkPackage(object: object, keys: PropertyKey[], name: string): boolean {
	const isNamespace = types.isModuleNamespaceObject(object);
	if (isNamespace || getOwnPropertyDescriptor(object, '__esModule')) {
		for (const key of keys) {
			const descriptor = getOwnPropertyDescriptor(object, key);
			// A getter that can be replaced is watched for its first use.
			if (isNamespace || (descriptor?.get && !descriptor.configurable))
				walk(Reflect.get(object, key), false, name, key);
		}
	} else if (types.isMap(object) || types.isSet(object)) {
		watchCollection(object);
		for (const member of object.values()) walk(member, false, name, 'member');
	}
	return isNamespace;
}

function takeSnapshot(object: object, keys: PropertyKey[], name: string, isPrototype: boolean): void {
	const prototype = getPrototypeOf(object);
	const plain = prototype === null || prototype === Object.prototype || Array.isArray(object);
	const live = !isPrototype && typeof object === 'object' && !plain && object !== globalThis;
	const snapshot: Snapshot = { object, name, prototype, extensible: isExtensible(object), keys, descriptors: [], live };
	const children: unknown[] = [];
	snapshot.descriptors = keys.map((key, index) => {
		const descriptor = getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
		if (isHandledElsewhere(object, key)) return undefined;
		if (!('value' in descriptor))
			return isPrototype ? descriptor : watchAccessor(object, key, descriptor, pathOf(name, key));
		const { value } = descriptor;
		if (tier !== kept && typeof value === 'object' && key !== '_events' && types.isMap(value)) watchMap(value);
		if (live && isInternal(key, value)) return undefined;
		children[index] = value;
		return descriptor.configurable || descriptor.writable ? descriptor : undefined;
	});
	if (snapshot.extensible || snapshot.descriptors.some(Boolean)) tier.snapshots.push(snapshot);
	byObject.set(object, snapshot);
	walk(prototype, true, name, '__proto__');
	for (let index = 0; index < keys.length; index++)
		walk(children[index], keys[index] === 'prototype', name, keys[index]);
}

/** Marks all that has been watched so far as within reach of any file, and watches what lies behind `process`. */
export function endGlobals(behind: Record<string, object>): void {
	tier = behindProcess;
	for (const [name, object] of Object.entries(behind)) watch(object, name);
	tier = onRequest;
	// The library and the worker change its own properties for every file.
	const own = behindProcess.snapshots.findIndex(({ object }) => object === process);
	if (own >= 0) global.snapshots.push(...behindProcess.snapshots.splice(own, 1));
	const prototypes = [Array, Function, Map, RegExp, Set, String, WeakMap].map(({ prototype }) => prototype);
	const holders: object[] = [Object, Array, Reflect, Object.getPrototypeOf([].values()), ...prototypes];
	tools = holders.flatMap((holder) => byObject.get(holder) ?? []);
}

/** Watches an object that a file can reach although it asks for no core module. */
export function watchAlways(value: unknown, name: string): void {
	tier = global;
	watch(value, name);
	tier = onRequest;
}

export function watchKept(value: unknown): void {
	tier = kept;
	try {
		watch(value, 'a kept package');
	} finally {
		tier = onRequest;
	}
}

/** Takes what has been changed in kept packages for their clean state, since one may extend another as it loads. */
export function acceptKept(): void {
	for (const { object, key, now } of findChanges(kept.snapshots)) {
		const snapshot = byObject.get(object) as Snapshot;
		if (!snapshot.keys.includes(key)) snapshot.keys.push(key);
		snapshot.descriptors[snapshot.keys.indexOf(key)] = now;
		watchKept(now?.value);
	}
}

/** Puts everything back, and returns the name of the first thing that cannot be. */
export function restoreProperties(): string | undefined {
	return (
		restoreTier(global) ??
		(footprint.usedProcess ? restoreTier(behindProcess) : undefined) ??
		(footprint.usedCoreModules ? restoreTier(onRequest) : undefined) ??
		(footprint.usedKept ? (restoreTier(kept) ?? restoreCollections()) : undefined) ??
		runAll(restorers)
	);
}

function restoreTier({ snapshots, bareFunctions }: Tier): string | undefined {
	for (let index = 0; index < snapshots.length; index++) {
		const stuck = restore(snapshots[index] as Snapshot);
		if (stuck) return stuck;
	}
	return removeEnumerable(bareFunctions);
}

/** Returns the functions of an object that are not the original ones at this moment, each with its original. */
export function replacedMethods(object: object): [PropertyKey, PropertyDescriptor][] {
	const { keys = [], descriptors = [] } = byObject.get(object) ?? {};
	const replaced: [PropertyKey, PropertyDescriptor][] = [];
	descriptors.forEach((original, index) => {
		const key = keys[index] as PropertyKey;
		if (typeof original?.value !== 'function' || getOwnPropertyDescriptor(object, key)?.value === original.value)
			return;
		replaced.push([key, original]);
	});
	return replaced;
}

/** Accessors hide lazily made objects, which are watched once they exist, and settings, which are put back. */
function watchAccessor(
	object: object,
	key: PropertyKey,
	original: PropertyDescriptor,
	path: string,
): PropertyDescriptor {
	const { get, set, configurable } = original;
	if (!get || object === RegExp || key === Symbol.species || key === '_exiting') return original;
	if (!configurable) {
		// Reading `crypto.fips` is deprecated, and warns.
		if (set && key !== 'fips')
			watchSetting(
				() => apply(get, object, []),
				(value) => apply(set, object, [value]),
				path,
			);
		return original;
	}
	const wrapped = wrapAccessor(object, original, (read, receiver) => {
		const value = lazyAccess.run(path, read);
		if (receiver === object && seen.get(object) === kept) watchKept(value);
		else if (receiver === object) watch(value, path);
		const home = seen.get(value as object);
		if (home === behindProcess || value === process) footprint.usedProcess = true;
		else if (home === onRequest) lazyAccess.beyondGlobals();
		return value;
	});
	defineProperty(object, key, wrapped);
	return wrapped;
}

/** Has a value that lives outside any property put back, where it can be. */
export function watchSetting<Value>(read: () => Value, write: (value: Value) => unknown, name: string): void {
	watch(read(), name);
	restorers.push(restorerOf(read, write, name));
}

function watchMap(map: Map<unknown, unknown>): void {
	if (map.size) return;
	restorers.push(() => void map.clear());
}

function isBare(method: object, keys: PropertyKey[]): boolean {
	if (keys.length === 2 && keys[0] === 'length' && keys[1] === 'name') return true;
	const prototype: unknown = getOwnPropertyDescriptor(method, 'prototype')?.value;
	if (prototype && (ownKeys(prototype as object).length > 1 || /^[A-Z]/.test(String(Reflect.get(method, 'name')))))
		return false;
	return keys.every((key) => typeof key === 'string' && /^(length|name|prototype|arguments|caller)$/.test(key));
}
