// What each major version of Mocha does, as far as our own code depends on it. Our tests compare each of them.

export interface MochaVersion {
	/** The first release that is admitted. */
	since: string;
	/** The ending of its CommonJS files. */
	extension: 'js' | 'cjs';
	/** Its command, within the package. */
	bin: string;
	/** The command is CommonJS, and so is the `require.main` of every module. */
	hasMainModule: boolean;
	/** It reads the variable `MOCHA_OPTIONS`. */
	readsVariable: boolean;
}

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
