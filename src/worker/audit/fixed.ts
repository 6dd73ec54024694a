// A property that a file fixes to a shared object could never be removed. So it stays configurable, and only seems fixed.
// This runs within a test's own calls, so it uses indexed loops and its own copies of the built-ins.
import { isSame } from '../../base/aside.ts';
import { restartIn } from '../../host/restart.ts';
import { noticeClass, settleClass } from './lazy-classes.ts';
import { isHandledElsewhere } from './restore.ts';

interface Fixed {
	object: object;
	key: PropertyKey;
	/** What the property really is. */
	real: PropertyDescriptor;
}

const { apply, defineProperty, deleteProperty, getOwnPropertyDescriptor, isExtensible, ownKeys } = Reflect;
const { defineProperty: defineOrThrow, defineProperties, getOwnPropertyDescriptor: describe } = Object;
const { getOwnPropertyDescriptors } = Object;
const { isArray } = Array;
let fixed: Fixed[] = [];
let beforeDefining = (_object: object, _key: PropertyKey): void => {};

/** Returns the record of a property that seems fixed, having checked that the file has not got around it. */
function find(object: unknown, key: unknown): Fixed | undefined {
	for (let index = 0; index < fixed.length; index++) {
		const entry = fixed[index] as Fixed;
		if (entry.object === object && entry.key === key) return verify(entry);
	}
	return undefined;
}

/** Nothing can make the operator `delete` fail, so a file that has used it must start again where it would. */
function verify(entry: Fixed): Fixed {
	const now = getOwnPropertyDescriptor(entry.object, entry.key);
	if (now && entry.real.writable) entry.real.value = now.value;
	// Freezing the whole object fixes the property truly.
	if (!now || (now.configurable && !isSame(entry.real, now))) {
		restartIn('process', `it deletes ${String(entry.key)}, which it had made non-configurable`);
	}
	return entry;
}

export function verifyFixed(): void {
	for (let index = 0; index < fixed.length; index++) verify(fixed[index] as Fixed);
}

export function forgetFixed(): void {
	fixed = [];
}

/** Runs `action` as if the file had fixed nothing, and forgets what it fixes. */
export function apartFromFixed<Result>(action: () => Result): Result {
	const before = fixed;
	fixed = [];
	try {
		return action();
	} finally {
		fixed = before;
	}
}

/** Returns the descriptor that the file is to see. */
export function seemingDescriptor(object: object, key: PropertyKey): PropertyDescriptor | undefined {
	settleClass(object, key);
	const descriptor = describe(object, key);
	if (descriptor && fixed.length && find(object, key)) descriptor.configurable = false;
	return descriptor;
}

/** The engine judges the definition on a stand-in, so that its rules and its errors hold. */
export function defineLoosely(
	object: object,
	key: PropertyKey,
	attributes: PropertyDescriptor,
	define: (object: object, key: PropertyKey, attributes: PropertyDescriptor) => unknown = defineProperty,
): boolean {
	settleClass(object, key);
	beforeDefining(object, key);
	if (attributes?.configurable === true && !find(object, key)) return !!define(object, key, attributes);
	const real = getOwnPropertyDescriptor(object, key);
	const isSpecial = typeof key === 'object' || isArray(object) || isHandledElsewhere(object, key);
	if (isSpecial || real?.configurable === false || !isExtensible(object)) return !!define(object, key, attributes);
	const known = find(object, key);
	const standIn = {};
	if (real) defineProperty(standIn, key, bare(real, !known));
	if (!define(standIn, key, attributes)) return false;
	const wanted = getOwnPropertyDescriptor(standIn, key) as PropertyDescriptor;
	const loose = bare(wanted, true);
	if (known) known.real = loose;
	else if (!wanted.configurable) fixed[fixed.length] = { object, key, real: loose };
	return defineProperty(object, key, loose);
}

function bare(descriptor: PropertyDescriptor, configurable: boolean): PropertyDescriptor {
	return { __proto__: null, ...descriptor, configurable } as PropertyDescriptor;
}

/** Replaces the functions that fix a property or would tell that it is not fixed. */
export function guardFixing(isShared: (value: unknown) => boolean, onDefine: typeof beforeDefining): void {
	beforeDefining = onDefine;
	replace(Object, {
		defineProperty(object: object, key: PropertyKey, attributes: PropertyDescriptor): object {
			if (!isShared(object)) return defineOrThrow(object, key, attributes);
			defineLoosely(object, key, attributes, defineOrThrow);
			return object;
		},
		defineProperties(object: object, all: Record<PropertyKey, PropertyDescriptor>): object {
			noticeClass(object);
			if (!isShared(object) || typeof all !== 'object' || !all) return defineProperties(object, all);
			const keys = ownKeys(all);
			for (let index = 0; index < keys.length; index++) {
				const key = keys[index] as PropertyKey;
				if (describe(all, key)?.enumerable) defineLoosely(object, key, all[key] as PropertyDescriptor, defineOrThrow);
			}
			return object;
		},
		getOwnPropertyDescriptor: seemingDescriptor,
		getOwnPropertyDescriptors(object: object): object {
			if (object === globalThis) for (const key of ownKeys(object)) settleClass(object, key);
			const all: Record<PropertyKey, PropertyDescriptor | undefined> = getOwnPropertyDescriptors(object);
			for (let index = 0; index < fixed.length; index++) {
				const { object: holder, key } = fixed[index] as Fixed;
				if (holder === object) all[key] = seemingDescriptor(object, key);
			}
			return all;
		},
	});
	replace(Reflect, {
		defineProperty: (object: object, key: PropertyKey, attributes: PropertyDescriptor): boolean => {
			return isShared(object) ? defineLoosely(object, key, attributes) : defineProperty(object, key, attributes);
		},
		deleteProperty: (object: object, key: PropertyKey): boolean => !find(object, key) && deleteProperty(object, key),
		getOwnPropertyDescriptor: (object: object, key: PropertyKey): PropertyDescriptor | undefined =>
			object === globalThis || find(object, key)
				? seemingDescriptor(object, key)
				: getOwnPropertyDescriptor(object, key),
	});
}

/** A bound function shows no source, and packages such as lodash use only the built-ins that show none. */
function replace(holder: object, functions: Record<string, (...values: never[]) => unknown>): void {
	for (const [name, replacement] of Object.entries(functions)) {
		const bound: object = apply(Function.prototype.bind, replacement, []);
		defineProperty(bound, 'name', { value: name });
		Reflect.set(holder, name, bound);
	}
}
