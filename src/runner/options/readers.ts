import type { DialectName, DialectReader } from '../../dialects/shared/config/reader.ts';

/** Each reader is evaluated only when a run first needs it. */
export async function loadReader(name: DialectName): Promise<DialectReader> {
	switch (name) {
		case 'vitest':
			return (await import('../../dialects/vitest/config/reader.ts')).vitestReader;
		case 'jest':
			return (await import('../../dialects/jest/config/reader.ts')).jestReader;
		case 'mocha':
			return (await import('../../dialects/mocha/config/reader.ts')).mochaReader;
	}
}
