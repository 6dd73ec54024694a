// Loads files to learn what they declare, and runs none of their tests.

import type { DeclaredTest, Failure, JobInfo } from '../../../reporters/types.ts';
import { plainFailure } from '../../protocol/results.ts';
import type { Job } from '../plan/job.ts';
import { planJobs } from '../plan/plan.ts';
import type { TestFile } from '../select/claims.ts';
import { nameOf } from '../select/discovery.ts';
import { withHint } from './hints.ts';
import { judge } from './judge.ts';
import { assignmentOf, type RunContext } from './run-job.ts';

export interface Listing extends Pick<JobInfo, 'file' | 'variant'> {
	/** Is absent if only a run can tell them: for a script, another tool's tests, or a file that is skipped or handed over. */
	tests?: DeclaredTest[];
	/** Why the file could not be loaded. */
	failures: Failure[];
}

export async function listTests(files: readonly TestFile[], context: RunContext): Promise<Listing[]> {
	const { options, pool, stop } = context;
	const jobs = await planJobs(files, { ...options, repeat: 1 });
	// The copies of `@multiple` all declare the same.
	const distinct = new Map(jobs.map((job) => [JSON.stringify([job.path, job.label, job.dataSet]), job]));
	const loadable = new Set(files.filter(({ facts }) => facts.queuesTests).map(({ path }) => path));
	const interrupt = (): void => pool.killAll('Interrupted.');
	stop.addEventListener('abort', interrupt);
	try {
		const listings = [...distinct.values()].map((job) => listJob(job, context, loadable.has(job.path)));
		return (await Promise.all(listings)).flat();
	} finally {
		stop.removeEventListener('abort', interrupt);
	}
}

async function listJob(job: Job, context: RunContext, queuesTests: boolean): Promise<Listing[]> {
	const { file, decided } = job;
	const variant = job.dataSet ?? job.label;
	if (decided || !(job.dialect || queuesTests) || context.stop.aborted)
		return [{ file, variant, failures: decided?.status === 'failed' ? [plainFailure(decided.reason)] : [] }];

	const found = new Map<string, DeclaredTest[]>();
	const assignment = assignmentOf(job, context, () => {});
	assignment.settings.listsTests = true;
	assignment.onProgress = (progress): void => {
		if (progress.type === 'outline')
			found.set(progress.declaredIn ? nameOf(progress.declaredIn) : file, progress.tests);
	};
	const log = await context.pool.run(assignment, false);
	// What a file objects to afterwards, such as a snapshot that nothing took, is no fault of its loading.
	const results = log && !found.size ? judge(job, log) : [];
	const failures = results.flatMap((result) => result.failures).map((each) => withHint(each, job));
	const culprit = results.find(({ declaredIn }) => declaredIn)?.declaredIn;
	const names = job.together ?? [file];
	const blamed = names.find((name) => culprit && name === nameOf(culprit)) ?? file;
	return names.map((name) => ({
		file: name,
		variant,
		tests: found.get(name),
		failures: name === blamed ? failures : [],
	}));
}
