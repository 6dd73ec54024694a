import type { DialectName } from '../../dialects/shared/config/reader.ts';

/** The options in which projects may differ. The others belong to the run. */
export interface ProjectOptions {
	paths: string[];
	exclude: string[];
	/** It is the run's, unless a dialect's flag has taken its place. */
	filter?: string;
	isolate: 'worker' | 'process';
	/** Milliseconds; 0 is no limit. */
	timeout: number;
	retry: number;
	envFile: string[];
	setup?: string;
	import: string[];
	dialect?: DialectName | 'none';
	/** The script of package.json that says how another runner is started. */
	script?: string;
	strict: boolean;
	environment?: string;
	bypassFinals: boolean;
	allowCaughtFailures: boolean;
	allowNoAssertions: boolean;
	forceExit: boolean;
}
