import type { Annotations } from '../../annotations/tags.ts';
import type { DialectSettings, EnvironmentSettings, JobSettings } from '../../protocol/launch.ts';
import type { Project } from '../options/project.ts';

/** One run of one test file. */
export interface Job {
	/** Absolute. */
	path: string;
	/** Relative to the working directory, with forward slashes. */
	file: string;
	project: Project;
	/** The project's name, if another project has the file too. */
	label?: string;
	/** Absent for a plain test. */
	dialect?: DialectSettings;
	environment?: EnvironmentSettings;
	annotations: Annotations;
	/** What sets it apart from the file's other jobs: a data set's name, a method, a repetition. */
	variant?: string;
	dataSet?: string;
	/** The set as JSON, where it can travel with the job. */
	data?: string;
	method?: string;
	/** In a job that loads several files, all those whose tests it runs, each named as `file` is. */
	together?: string[];
	/** Only the tests that hold these lines run. */
	lines?: number[];
	/** Why it cannot share a worker. */
	ownProcess?: string;
	/** What its source shows that it must get as far as: loading our library, or reporting tests of `node:test`. */
	expects?: 'library' | 'tests' | 'nothing';
	/** Why the project's own runner runs it. */
	handover?: string;
	/** How its coverage is counted. */
	counting?: Pick<JobSettings, 'coverage' | 'counters'>;
	/** The outcome, where planning has already decided it. */
	decided?: { status: 'skipped' | 'failed'; reason: string };
}
