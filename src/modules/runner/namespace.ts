// The objects that stand for modules under Vitest. Unlike real namespaces, they can be spied on.

export type Namespace = Record<string | symbol, unknown>;

const { create, defineProperty } = Object;

export function createNamespace(): Namespace {
	return defineProperty(create(null), Symbol.toStringTag, { value: 'Module' });
}

export function defineExport(namespace: object, name: string, get: () => unknown): void {
	defineProperty(namespace, name, { enumerable: true, configurable: true, get });
}

/** Does what `export *` does. */
export function exportAll(namespace: Namespace, source: unknown): void {
	if (source === namespace || Object(source) !== source || Array.isArray(source) || source instanceof Promise) return;
	const from = source as Namespace;
	for (const name in from) {
		if (name !== 'default' && name !== '__esModule' && !(name in namespace)) {
			defineExport(namespace, name, () => from[name]);
		}
	}
}

/** Lets all properties of a package's default export be imported by name, and unwraps one that was compiled from ESM. */
export function withInterop(loaded: Namespace): Namespace {
	if (!('default' in loaded)) return loaded;
	const outer = loaded.default as Namespace;
	const isCompiled = Object(outer) === outer && '__esModule' in outer;
	const fallback = (isCompiled && 'default' in outer ? outer.default : outer) as Namespace | undefined;
	return new Proxy(isCompiled ? outer : loaded, {
		get: (target, key) => (key === 'default' ? fallback : (target[key] ?? fallback?.[key])),
		has: (target, key) => (key === 'default' ? fallback !== undefined : key in target || key in Object(fallback)),
		getOwnPropertyDescriptor(target, key) {
			const own = Reflect.getOwnPropertyDescriptor(target, key);
			const isImplied = !own && key === 'default' && fallback !== undefined;
			return isImplied ? { value: fallback, enumerable: true, configurable: true } : own;
		},
	});
}

/** Returns the `module` of a file of the project that is written as CommonJS. What it exports lands in the namespace. */
export function commonjsModule(namespace: Namespace): { exports: unknown } {
	const replace = (value: unknown): void => {
		exportAll(namespace, value);
		namespace.default = value;
	};
	const exports: Namespace = new Proxy(namespace, {
		get: (target, key) => (key in target ? target[key] : Reflect.get(Object.prototype, key)),
		getPrototypeOf: () => Object.prototype,
		set(target, key, value) {
			if (key === 'default') {
				replace(value);
				return true;
			}
			if (!('default' in target)) target.default = {};
			const takesKeys = Object(target.default) === target.default;
			if (takesKeys) Reflect.set(target.default as object, key, value);
			defineExport(target, key as string, () => (takesKeys ? value : undefined));
			return true;
		},
	});
	return {
		get exports(): unknown {
			return exports;
		},
		set exports(value: unknown) {
			replace(value);
		},
	};
}

/** Reading an export that a factory did not return is an error, where it would otherwise be undefined. */
export function guardMissing(exports: object, specifier: string): Namespace {
	return new Proxy(exports as Namespace, {
		get(target, key) {
			if (key in target || typeof key === 'symbol' || key === 'then' || key === '__esModule') return target[key];
			throw new Error(
				`[vitest] No "${key}" export is defined on the "${specifier}" mock. Return it from the factory of vi.mock(), ` +
					'or spread the result of importOriginal() there.',
			);
		},
	});
}
