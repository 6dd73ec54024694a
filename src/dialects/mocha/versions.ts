// What each major version of Mocha does, as far as our own code depends on it. Our tests compare each of them.

import type { MochaVersion } from './settings.ts';

const old = { extension: 'js', bin: 'bin/mocha', hasMainModule: true, readsVariable: false } as const;
const recent = { ...old, bin: 'bin/mocha.js', readsVariable: true };

export const mochaVersions: Record<number, MochaVersion | undefined> = {
	// This release brought global fixtures, and with them the present form of plug-ins.
	8: { ...old, since: '8.2.0' },
	9: { ...old, since: '9.0.0' },
	10: { ...recent, since: '10.0.0' },
	11: { ...recent, since: '11.0.0' },
	12: { ...recent, since: '12.0.0', extension: 'cjs', hasMainModule: false },
};
