// Hands a job to the front end of its dialect.

import { settings } from '../context/settings.ts';
import { noteTestSource } from '../dialects/shared/run/snapshot-files.ts';
import { failToLoad } from '../harness/file/lifecycle.ts';
import { useCacheDirectory } from '../loader/cache.ts';

/** Resolves once the file has declared its tests, or has failed to. */
export function startDialect(): Promise<void> {
	return startFrontEnd().catch(failToLoad);
}

/** Each front end is evaluated only when a file first needs it. */
async function startFrontEnd(): Promise<void> {
	const { dialect } = settings;
	useCacheDirectory(settings.cache);
	if (dialect?.name !== 'mocha') noteTestSource();
	switch (dialect?.name) {
		case 'vitest':
			return (await import('../dialects/vitest/run/start.ts')).startVitest(dialect);
		case 'jest':
			return (await import('../dialects/jest/run/start.ts')).startJest(dialect);
		case 'mocha':
			return (await import('../dialects/mocha/run/start.ts')).startMocha(dialect);
	}
}
