// Compares one object with its remembered properties, and puts them back.
// This runs in a realm that the file may have damaged, so it uses indexed loops and its own copies of Reflect.
import { isSame } from '../../base/aside.ts';

export interface Snapshot {
	object: object;
	name: string;
	prototype: object | null;
	extensible: boolean;
	keys: PropertyKey[];
	/** Nothing stands where a property cannot change, or is an instance's own business. */
	descriptors: (PropertyDescriptor | undefined)[];
	/** An instance, such as `process.stdout`, whose members named by a symbol or `_` change in ordinary use. */
	live: boolean;
}

/** Puts some state back, or returns its name if it cannot. */
export type Restorer = () => string | undefined;

const { ownKeys, getOwnPropertyDescriptor, defineProperty, deleteProperty } = Reflect;
const { getPrototypeOf, setPrototypeOf, isExtensible } = Reflect;
const { is, assign } = Object;

/** Puts back what has changed, and returns the name of the first thing that cannot be. */
export function restore(snapshot: Snapshot): string | undefined {
	const { object, name, prototype, extensible, keys, descriptors } = snapshot;
	if (isExtensible(object) !== extensible) return name;
	if (getPrototypeOf(object) !== prototype && !setPrototypeOf(object, prototype)) return name;
	const current = ownKeys(object);
	let hasSameKeys = current.length === keys.length;
	for (let index = 0; index < keys.length; index++) {
		const key = keys[index] as PropertyKey;
		const before = descriptors[index];
		hasSameKeys &&= current[index] === key;
		if (!before || isSame(before, getOwnPropertyDescriptor(object, key))) continue;
		if (!defineProperty(object, key, { __proto__: null, ...before } as PropertyDescriptor)) return pathOf(name, key);
	}
	return hasSameKeys ? undefined : removeAdded(snapshot, current);
}

function removeAdded(snapshot: Snapshot, current: PropertyKey[]): string | undefined {
	const { object, name, keys, descriptors, live } = snapshot;
	const known: Record<PropertyKey, number> = { __proto__: null as never };
	for (let index = 0; index < keys.length; index++) known[keys[index] as PropertyKey] = index;
	for (let index = 0; index < current.length; index++) {
		const key = current[index] as PropertyKey;
		if (key in known) continue;
		if (
			live &&
			object !== process &&
			!isStreamMark(object, key) &&
			isInternal(key, getOwnPropertyDescriptor(object, key)?.value)
		)
			continue;
		if (!deleteProperty(object, key) && !isHandledElsewhere(object, key)) return pathOf(name, key);
	}
	// A property that was deleted and put back now stands last.
	snapshot.keys = ownKeys(object);
	snapshot.descriptors = [];
	for (let index = 0; index < snapshot.keys.length; index++) {
		snapshot.descriptors[index] = descriptors[known[snapshot.keys[index] as PropertyKey] ?? -1];
	}
	return undefined;
}

/** A stream has all its own symbols from the start. Another part of Node, such as readline, has added this one. */
function isStreamMark(object: object, key: PropertyKey): boolean {
	return typeof key === 'symbol' && '_readableState' in object;
}

/** Removes what was assigned to functions that had no properties, and returns the name of what cannot be removed. */
export function removeEnumerable(methods: object[]): string | undefined {
	// One call looks at them all, and unlike `for…in` it sees symbols.
	const added = ownKeys(assign({ __proto__: null }, ...methods));
	for (let index = 0; added.length && index < methods.length; index++) {
		const method = methods[index] as { name: string };
		for (const key of added) {
			if (getOwnPropertyDescriptor(method, key)?.enumerable && !deleteProperty(method, key))
				return pathOf(method.name, key);
		}
	}
	return undefined;
}

/** Remembers a value that lives outside any property. */
export function restorerOf<Value>(read: () => Value, write: (value: Value) => unknown, name: string): Restorer {
	const before = read();
	return () => {
		if (is(read(), before)) return undefined;
		write(before);
		return is(read(), before) ? undefined : name;
	};
}

/** Stops at the first thing that cannot be put back. */
export function runAll(restorers: Restorer[]): string | undefined {
	for (let index = 0; index < restorers.length; index++) {
		const stuck = (restorers[index] as Restorer)();
		if (stuck) return stuck;
	}
	return undefined;
}

export function isInternal(key: PropertyKey, value: unknown): boolean {
	if (typeof value === 'function') return false;
	if (typeof key !== 'symbol') return internalNames.test(String(key));
	return Symbol.keyFor(key) === undefined && !key.description?.startsWith('Symbol.');
}

const internalNames =
	/^_(events|eventsCount|(read|writ)ableState|pending\w+|handle|parent|hadError|sockname|sessionCache|times)$/;

/** `fetch` fixes its dispatcher to the global object, and fetch.ts resets it. */
export function isHandledElsewhere(object: object, key: PropertyKey): boolean {
	return object === globalThis && isDispatcherKey(key);
}

export function isDispatcherKey(key: PropertyKey): boolean {
	return typeof key === 'symbol' && /^undici\.globalDispatcher\./.test(key.description ?? '');
}

export function pathOf(name: string, key: PropertyKey): string {
	if (typeof key === 'symbol') return `${name}[${key.description}]`;
	return name === 'globalThis' ? String(key) : `${name}.${String(key)}`;
}
