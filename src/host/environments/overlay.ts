// Lays a window's properties over the global object, and takes them off again.
import { type Original, originalsOf, putBack, withOriginals } from '../../base/aside.ts';

const { defineProperty, deleteProperty, getPrototypeOf, setPrototypeOf } = Reflect;

/** The names by which a package decides that it runs in a browser. */
const browserSigns = new Set<PropertyKey>(['window', 'self', 'document', 'location', 'navigator', 'localStorage']);

export class Overlay {
	readonly #originals = new Map<PropertyKey, Original>();
	readonly #prototype = getPrototypeOf(globalThis);
	#isUncovered = false;

	/** The property is always configurable, since a worker has to remove it. */
	define(key: PropertyKey, descriptor: PropertyDescriptor): void {
		this.remove([key]);
		defineProperty(globalThis, key, { ...descriptor, configurable: true });
	}

	set(key: PropertyKey, value: unknown): void {
		this.define(key, { value, writable: true, enumerable: true });
	}

	/** Even the descriptor of a global can make Node load a part of itself, which needs the others to be still there. */
	remove(keys: PropertyKey[]): void {
		const unknown = keys.filter((key) => !this.#originals.has(key));
		for (const original of originalsOf(globalThis, unknown)) this.#originals.set(original.key, original);
		for (const key of keys) deleteProperty(globalThis, key);
	}

	/** Runs `action` with the globals that Node has, and without those that tell of a browser. */
	uncover<Result>(action: () => Result): Result {
		if (this.#isUncovered) return action();
		const covered = [...this.#originals.values()].filter(({ key, before }) => before || browserSigns.has(key));
		this.#isUncovered = true;
		try {
			return withOriginals(covered, action);
		} finally {
			this.#isUncovered = false;
		}
	}

	takeOff(): void {
		setPrototypeOf(globalThis, this.#prototype);
		putBack([...this.#originals.values()]);
	}
}
