import type { Runnable } from './runnable.ts';

/** Returns what complains, once, of each global that has appeared since. In a name, `*` stands for any rest. */
export function watchGlobals(allowed: readonly string[]): (runnable: Runnable) => string | undefined {
	const known = new Set(Object.keys(globalThis));
	return ({ _allowedGlobals: own = [] }) => {
		const isAllowed = (key: string): boolean =>
			[...allowed, ...own].some((name) =>
				name.includes('*') ? key.startsWith(name.split('*')[0] ?? '') : key === name,
			);
		const added = Object.keys(globalThis).filter((key) => !known.has(key));
		for (const key of added) known.add(key);
		const leaks = added.filter((key) => !/^(\d|mocha-)/.test(key) && !isAllowed(key));
		return leaks.length ? `global leak(s) detected: ${leaks.map((key) => `'${key}'`).join(', ')}` : undefined;
	};
}
