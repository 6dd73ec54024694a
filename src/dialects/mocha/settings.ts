/** A row of the table in versions.ts. */
export interface MochaVersion {
	/** The first minor release that is admitted. */
	sinceMinor: number;
	/** The ending of its CommonJS files. */
	extension: 'js' | 'cjs';
	/** Its command, within the package. */
	bin: string;
	/** The command is CommonJS, and so is the `require.main` of every module. */
	hasMainModule: boolean;
	/** It reads the variable `MOCHA_OPTIONS`. */
	readsVariable: boolean;
}

/** What a job needs to know of Mocha's config. Paths are absolute. */
export interface MochaSettings {
	name: 'mocha';
	/** The directory of the project's Mocha. */
	home: string;
	version: MochaVersion;
	/** The files to load, in order. Where one has `lines`, only the tests that hold those run. */
	files: { path: string; lines?: number[] }[];
	/** Modules to load before the files. */
	require: string[];
	/** A config that is a module. Mocha runs it in the tests' process, where it may leave globals or a compiler. */
	configScript?: string;
	/** Each file is a job, and the runner calls the global fixtures. */
	isParallel: boolean;
	/** For Mocha's constructor. */
	options: Record<string, unknown>;
}
