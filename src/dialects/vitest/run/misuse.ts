/** Returns a stand-in for a part of Vitest that we lack, which says so when it is called. */
export function unsupported(name: string, reason: string): () => never {
	return function refuse(): never {
		throw new Error(`plain-tester does not support Vitest's ${name}: ${reason}. Run this file with Vitest.`);
	};
}

export function noBenchmarks(name: string): () => never {
	return unsupported(name, 'benchmarks are out of its scope');
}

export function expectFunction(value: unknown, what: string): void {
	if (typeof value !== 'function')
		throw new TypeError(`${what} must be a function, but it is of type ${typeof value}.`);
}
