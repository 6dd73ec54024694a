// Why jobs must run although `--cached` is on.
import type { Options } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import { filtersOf } from '../select/selection.ts';
import { assignmentOf, type RunContext } from './run-job.ts';

/** Returns the reason that holds for all jobs of a round, if there is one. */
export function whyNoReuse(
	options: Options,
	round: { isForced?: boolean; updatesSnapshots: boolean; measures: boolean },
): string | undefined {
	if (!options.cached || round.isForced) return 'it was asked for';
	if (round.measures) return 'coverage is measured';
	if (round.updatesSnapshots) return 'snapshots are updated';
	if (options.repeat > 1) return 'it is to be repeated';
	if (options.inspectBrk) return 'it is to be debugged';
	return filtersOf(options).length ? 'only some of its tests are to run' : undefined;
}

export async function explainJobs(
	jobs: readonly Job[],
	context: RunContext,
	explain: (job: Job, reason: string | undefined) => void,
): Promise<void> {
	const projects = new Set(jobs.map(({ project }) => project.dialect));
	const checkers = new Map([...projects].map((each) => [each, each?.openChecker?.(context.shared.cache)]));
	for (const job of jobs.toSorted((one, other) => Number(one.file > other.file) - Number(one.file < other.file))) {
		const assignment = assignmentOf(job, context, () => {});
		const found = job.handover
			? `its own runner runs it, because of ${job.handover}`
			: (job.decided?.reason ?? (await context.reuse?.find(job, assignment, checkers.get(job.project.dialect))));
		explain(job, typeof found === 'string' ? found : undefined);
	}
	for (const checker of checkers.values()) await checker?.close();
}
