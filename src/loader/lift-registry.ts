// What lifted modules tell the library about themselves. They may load first, so they create the registry.

/** A variable at the top of a module. */
export type Binding = [read: () => unknown, write: (value: unknown) => void];

/** A variable whose value was copied to or from a property, as `exports.a = a` and `{ a } = require()` do. */
export type Copy = [variable: Binding, owner: () => object, key: string, direction: 'exported' | 'imported'];

export interface LiftedModule {
	bindings: Binding[];
	copies: Copy[];
	/** The current `module.exports` of a CommonJS module. */
	exports?: () => unknown;
}

export interface PrivateMember {
	kind: 'field' | 'method' | 'accessor';
	has(object: object): boolean;
	read(object: object): unknown;
	write(object: object, value: unknown): void;
	/** Reads a method as it was declared, whatever has replaced it. */
	original?: (object: object) => unknown;
	/** What a method or getter yields instead, by the instance, prototype or class that it was replaced on. */
	replacements: Map<object, unknown>;
}

export interface LiftRegistry {
	modules: LiftedModule[];
	/** Instance members by prototype, static members by class. */
	members: WeakMap<object, Map<string, PrivateMember>>;
	/** How far each object would have been locked: 1 not extensible, 2 sealed, 3 frozen. */
	locks: WeakMap<object, number>;
}

export const registryName = 'plain-tester.lifted';

export function currentRegistry(): LiftRegistry | undefined {
	return (globalThis as Record<symbol, LiftRegistry | undefined>)[Symbol.for(registryName)];
}
