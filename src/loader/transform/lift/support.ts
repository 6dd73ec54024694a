import type { LiftedModule, LiftRegistry, PrivateMember } from '../../lift-registry.ts';

type Declared = [
	id: number,
	name: string,
	kind: PrivateMember['kind'],
	isStatic: boolean,
	has: PrivateMember['has'],
	read: PrivateMember['read'],
	write: PrivateMember['write'],
	original?: PrivateMember['original'],
];

/** What lifted code calls at run time. */
export interface Support {
	register(module: LiftedModule): void;
	declare(owner: { prototype: object }, members: Declared[]): void;
	replacement(receiver: object, id: number): [value: unknown] | undefined;
	method(receiver: object, id: number, original: object, name: string): unknown;
	rename(original: object, name: string): void;
	constant(read: () => unknown): { value: unknown };
	refuse(message: string): never;
	unlocking(builtIn: unknown): unknown;
}

/**
 * This function's text is copied into each lifted module, which thus runs without the library.
 * It may use nothing from outside, not even a global: the module could have a variable of that name.
 */
export function createSupport(realm: typeof globalThis, registryName: string): Support {
	const key = realm.Symbol.for(registryName);
	const registry: LiftRegistry = realm.Reflect.get(realm, key) ?? {
		modules: [],
		members: new realm.WeakMap(),
		locks: new realm.WeakMap(),
	};
	realm.Reflect.defineProperty(realm, key, { value: registry, configurable: true, writable: true });
	const replacements: Map<object, unknown>[] = [];
	const renamed = new realm.WeakSet();

	// Locks are remembered, since a deep freeze relies on isFrozen() to get out of a cycle.
	const level = (value: object): number => registry.locks.get(value) ?? 0;
	const lock = (value: object, wanted: number): object => {
		if (realm.Object(value) === value && level(value) < wanted) registry.locks.set(value, wanted);
		return value;
	};
	const variant = (builtIn: object, methods: object): object => realm.Object.setPrototypeOf(methods, builtIn);
	const unlockingObject = variant(realm.Object, {
		preventExtensions: (value: object) => lock(value, 1),
		seal: (value: object) => lock(value, 2),
		freeze: (value: object) => lock(value, 3),
		isExtensible: (value: object) => realm.Object.isExtensible(value) && level(value) < 1,
		isSealed: (value: object) => realm.Object.isSealed(value) || level(value) >= 2,
		isFrozen: (value: object) => realm.Object.isFrozen(value) || level(value) >= 3,
	});
	const unlockingReflect = variant(realm.Reflect, {
		preventExtensions: (value: object) =>
			realm.Object(value) === value ? !!lock(value, 1) : realm.Reflect.preventExtensions(value),
		isExtensible: (value: object) => realm.Reflect.isExtensible(value) && level(value) < 1,
	});

	const support: Support = {
		register(lifted) {
			registry.modules.push(lifted);
		},
		declare(owner, members) {
			for (const [id, name, kind, isStatic, has, read, write, original] of members) {
				const home = isStatic ? owner : owner.prototype;
				const declared = registry.members.get(home) ?? new realm.Map();
				replacements[id] ??= new realm.Map();
				declared.set(name, { kind, has, read, write, original, replacements: replacements[id] });
				registry.members.set(home, declared);
			}
		},
		replacement(receiver, id) {
			const values = replacements[id];
			for (let link = receiver; values?.size && link; link = realm.Object.getPrototypeOf(link)) {
				if (values.has(link)) return [values.get(link)];
			}
			return undefined;
		},
		method(receiver, id, original, name) {
			if (!renamed.has(original)) support.rename(original, name);
			const found = support.replacement(receiver, id);
			return found ? found[0] : original;
		},
		rename(original, name) {
			renamed.add(original);
			realm.Reflect.defineProperty(original, 'name', { value: name });
		},
		constant: (read) => ({
			get value() {
				return read();
			},
			set value(_) {
				read();
				support.refuse('Assignment to constant variable.');
			},
		}),
		refuse(message) {
			throw new realm.TypeError(message);
		},
		unlocking: (builtIn) =>
			builtIn === realm.Object ? unlockingObject : builtIn === realm.Reflect ? unlockingReflect : builtIn,
	};
	return support;
}
