// What each major version of Mocha does, as far as our own code depends on it. Our tests compare each of them.

import type { MochaVersion } from './settings.ts';

const old = { extension: 'js', bin: 'bin/mocha', hasMainModule: true, readsVariable: false } as const;
const recent = { ...old, bin: 'bin/mocha.js', readsVariable: true };

export const mochaVersions: Record<number, MochaVersion | undefined> = {
	// This release brought global fixtures, and with them the present form of plug-ins.
	8: { ...old, sinceMinor: 2 },
	9: { ...old, sinceMinor: 0 },
	10: { ...recent, sinceMinor: 0 },
	11: { ...recent, sinceMinor: 0 },
	12: { ...recent, sinceMinor: 0, extension: 'cjs', hasMainModule: false },
};
