// A quick check of the quiet objects: those without an enumerable property, which most built-ins are. It lists no keys, and
// reads no descriptors. Whatever else adds or alters a property makes it enumerable, with three exceptions:
// `Error.captureStackTrace`, the functions that fixed.ts guards, and their copies in another realm, which takes a core module.
import { types } from 'node:util';
import type { Snapshot } from './restore.ts';

const { apply, ownKeys, getPrototypeOf, isExtensible } = Reflect;
const { assign, hasOwn, is } = Object;
const { propertyIsEnumerable: isEnumerable } = Object.prototype;
const { isProxy } = types;

/** What can happen to a quiet object without making a property enumerable. */
interface Glance {
	object: Record<PropertyKey, unknown>;
	prototype: object | null;
	/** These may be assigned to. */
	writable: PropertyKey[];
	values: unknown[];
	/** These may be deleted, and their values would not show it. */
	removable: PropertyKey[];
}

const glances: Glance[] = [];
/** The arguments of `Object.assign`. The first takes whatever is enumerable in the others. */
const objects: object[] = [{}];
const quiet = new WeakSet<object>();
const isQuiet: (object: unknown) => boolean = quiet.has.bind(quiet) as never;
let isRedefined = false;

/** Must be called while the object is unchanged. Its prototype has to be quiet too, since a deleted method could hide there. */
export function markIfQuiet(
	snapshot: Snapshot | undefined,
	snapshotOf: (object: object) => Snapshot | undefined,
): boolean {
	if (!snapshot) return false;
	const { object, prototype, extensible, keys, descriptors } = snapshot;
	if (isQuiet(object)) return true;
	if (!extensible || keys.some((key) => key === 'stack' || apply(isEnumerable, object, [key]))) return false;
	if (prototype && !markIfQuiet(snapshotOf(prototype), snapshotOf)) return false;
	const glance: Glance = { object: object as Glance['object'], prototype, writable: [], values: [], removable: [] };
	keys.forEach((key, index) => {
		const { configurable, writable, value } = descriptors[index] ?? {};
		if (writable) {
			glance.writable.push(key);
			glance.values.push(value);
		}
		const showsLoss = writable && value !== undefined && !(prototype && key in prototype);
		if (configurable && !showsLoss) glance.removable.push(key);
	});
	quiet.add(object);
	objects.push(object);
	glances.push(glance);
	return true;
}

/** Is told of each object on which the file defines a property. A proxy may pass that on to any other. */
export function noteDefinition(object: unknown): void {
	isRedefined ||= isQuiet(object) || isProxy(object);
}

/** Tells whether all quiet objects are as they were. Like the rest of the audit, it cannot rely on built-in methods. */
export function areQuietUnchanged(usedCoreModules: boolean): boolean {
	const isInDoubt = isRedefined || usedCoreModules;
	isRedefined = false;
	if (isInDoubt || hasAnyEnumerable()) return false;
	for (let index = 0; index < glances.length; index++) if (!isUnchanged(glances[index] as Glance)) return false;
	return true;
}

function hasAnyEnumerable(): boolean {
	objects[0] = { __proto__: null };
	try {
		return ownKeys(apply(assign, undefined, objects)).length > 0;
	} catch {
		// It is a getter for instances.
		return true;
	}
}

function isUnchanged({ object, prototype, writable, values, removable }: Glance): boolean {
	if (!isExtensible(object) || getPrototypeOf(object) !== prototype || hasOwn(object, 'stack')) return false;
	for (let index = 0; index < removable.length; index++) if (!hasOwn(object, removable[index] as string)) return false;
	for (let index = 0; index < writable.length; index++)
		if (!is(object[writable[index] as string], values[index])) return false;
	return true;
}
