import type { MochaVersion } from './versions.ts';

/** What a job needs to know of Mocha's config. Paths are absolute. */
export interface MochaSettings {
	name: 'mocha';
	/** The directory of the project's Mocha. */
	home: string;
	version: MochaVersion;
	/** The files to load, in order. Where one has `lines`, only the tests that hold those run. */
	files: { path: string; lines?: number[] }[];
	/** Paths or names of packages, to load before the files. */
	require: string[];
	/** Each file is a job, and the runner calls the global fixtures. */
	isParallel: boolean;
	/** For Mocha's constructor. */
	options: Record<string, unknown>;
}
