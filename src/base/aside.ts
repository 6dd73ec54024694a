// Swaps properties for a moment. A test may have replaced any built-in method, so this relies on none.

/** A property, and what it was before a test or a window changed it. It was absent if `before` is. */
export interface Original {
	object: object;
	key: PropertyKey;
	before: PropertyDescriptor | undefined;
}

const { defineProperty, deleteProperty, getOwnPropertyDescriptor } = Reflect;
const { is } = Object;

/** Notes the properties as they are now. */
export function originalsOf(object: object, keys: readonly PropertyKey[]): Original[] {
	return keys.map((key) => ({ object, key, before: getOwnPropertyDescriptor(object, key) }));
}

/** Runs `action` with the properties as they were before, and then puts back what stood in their place. */
export function withOriginals<Result>(originals: readonly Original[], action: () => Result): Result {
	const aside = putBack(originals);
	try {
		return action();
	} finally {
		putBack(aside);
	}
}

/** Makes the properties as they were before. Returns what stood in their place. */
export function putBack(originals: readonly Original[]): Original[] {
	const aside: Original[] = [];
	for (let index = 0; index < originals.length; index++) {
		const { object, key, before } = originals[index] as Original;
		const now = getOwnPropertyDescriptor(object, key);
		if (before ? isSame(before, now) : !now) continue;
		aside[aside.length] = { object, key, before: now };
		if (before) defineProperty(object, key, { __proto__: null, ...before } as PropertyDescriptor);
		else deleteProperty(object, key);
	}
	return aside;
}

export function isSame(before: PropertyDescriptor, now: PropertyDescriptor | undefined): boolean {
	return (
		now !== undefined &&
		is(before.value, now.value) &&
		before.get === now.get &&
		before.set === now.set &&
		before.writable === now.writable &&
		before.enumerable === now.enumerable &&
		before.configurable === now.configurable
	);
}
