import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stampOf } from '../../base/fs/files.ts';
import { slashed } from '../../base/fs/paths.ts';
import { cached } from '../../loader/cache.ts';
import { keep } from '../../protocol/keep.ts';
import { useBundled } from './bundled.ts';
import { loadShielded, type Shield } from './shield.ts';

/**
 * Loads a DOM package once in a process, and returns what `prepare` made of its exports and of those of the `inner` files.
 * Those are matched below the main file. A worker watches their classes, to which only an instance may lead a test.
 */
export function keepPackage<Exports extends unknown[], Prepared extends object>(
	main: string,
	inner: RegExp,
	shield: (() => Shield) | undefined,
	prepare: (...exports: Exports) => Prepared,
): Prepared {
	return keep(`${main}${shield ? ' shielded' : ''}`, (require) => {
		const list = (): string[] =>
			(readdirSync(dirname(main), { recursive: true }) as string[]).filter((path) => inner.test(slashed(path)));
		const files = cached(`${main} inner files`, stampOf(main) ?? String(Math.random()), list);
		const paths = [main, ...files.sort().map((path) => join(dirname(main), path))];
		const made = shield?.();
		const use = (exports: unknown[]): Prepared => ({
			...prepare(...(exports as Exports)),
			watched: exports.slice(1).flatMap(classesIn),
		});
		const load = (): unknown[] => paths.map(require);
		return useBundled(paths, made, use) ?? use(made ? loadShielded(load, made) : load());
	});
}

function classesIn(exports: unknown): unknown[] {
	return Object.values(exports as object).filter((value) => typeof value === 'function');
}
