// A start and an end for every result: as it happens where the job can tell, and otherwise when the job has ended.

import { jobName } from '../../../reporters/results.ts';
import type { JobInfo, JobResult, Reporter } from '../../../reporters/types.ts';
import type { DeclaredTest, Status, TestInfo, TestResult } from '../../protocol/results.ts';
import { TestIds } from '../../protocol/test-ids.ts';

type Tell = (call: (reporter: Reporter) => unknown) => void;

export class TestEvents {
	readonly #tell: Tell;
	/** For each running job, the tests that have started, with the verdicts that were told of each. */
	readonly #told = new Map<string, Map<string, Status[]>>();

	constructor(tell: Tell) {
		this.#tell = tell;
	}

	declared(job: JobInfo, tests: DeclaredTest[]): void {
		this.#tell((reporter) => reporter.testsDeclared?.(job, tests));
	}

	/** Returns the verdicts that were told of the test so far. */
	started(job: JobInfo, { id, title, location }: TestInfo): Status[] {
		const ofJob = this.#told.get(jobName(job)) ?? new Map<string, Status[]>();
		this.#told.set(jobName(job), ofJob);
		if (!ofJob.has(id)) this.#tell((reporter) => reporter.testStarted?.(job, { id, title, location }));
		const verdicts = ofJob.get(id) ?? [];
		ofJob.set(id, verdicts);
		return verdicts;
	}

	finished(job: JobInfo, result: TestResult & TestInfo): void {
		const verdicts = this.started(job, result);
		if (verdicts.includes(result.status)) return;
		verdicts.push(result.status);
		this.#tell((reporter) => reporter.testFinished?.(job, result));
	}

	/** Gives an id to the results of hooks, scripts and other tools, and tells what is still untold. */
	complete({ file, variant, title, tests }: JobResult): void {
		const job = { file, variant, title };
		const ids = new TestIds();
		for (const { id } of tests) if (id !== undefined) ids.next(id);
		for (const test of tests) this.finished(job, Object.assign(test, { id: test.id ?? ids.next(test.title) }));
		this.#told.delete(jobName(job));
	}
}
