import type { JobResult, Summary } from '../../../reporters/types.ts';
import type { Job } from '../plan/job.ts';
import type { Reporting } from '../report/fan-out.ts';
import { nameOf } from '../select/discovery.ts';
import { describeJob, type FinishedJob, hasFailed, type RunContext, runJob } from './run-job.ts';

export interface Scheduled {
	results: JobResult[];
	stopped?: Summary['stopped'];
}

/** How long a job that died of Ctrl+C waits to learn whether the runner got the same signal. */
const signalDelay = 200;

/** Runs the jobs in order, as many at once as the pool has lanes. `context.stop` interrupts them. */
export async function runJobs(
	jobs: readonly Job[],
	context: RunContext,
	reporting: Reporting,
	onFinished?: (job: Job, finished: FinishedJob) => void,
): Promise<Scheduled> {
	const { options, pool, stop } = context;
	const results: JobResult[] = [];
	const projects = new Set(jobs.map(({ project }) => project.dialect));
	const checkers = new Map([...projects].map((each) => [each, each?.openChecker?.(context.shared.cache)]));
	let halted = false;
	let leftOut = false;
	context.events = reporting.tests;
	context.isHalted = () => halted || stop.aborted;

	const runOne = async (job: Job): Promise<void> => {
		const onStart = (): void => reporting.jobStarted(describeJob(job));
		const finished =
			stop.aborted || halted ? undefined : await runJob(job, context, onStart, checkers.get(job.project.dialect));
		leftOut ||= !finished;
		if (!finished) return;
		const { result, followUps, execution } = finished;
		if (execution?.ending.signal === 'SIGINT') await new Promise((resolve) => setTimeout(resolve, signalDelay));
		// The test that was cut short has no verdict, but those before it do.
		if (stop.aborted && execution?.ending.signal && execution.verdict === undefined) result.tests = execution.results;
		else onFinished?.(job, finished);
		halted ||= options.stopOnFail && result.tests.some(hasFailed);
		if (halted) pool.cancelWaiting();
		for (const part of splitByFile(result, job.together)) {
			if (part.file !== job.file) reporting.jobStarted({ file: part.file, variant: part.variant });
			results.push(part);
			reporting.jobFinished(part);
		}
		if (followUps.length) await Promise.all(followUps.map(runOne));
	};
	let turn = Promise.resolve();
	const runInTurn = (job: Job): Promise<void> => {
		if (job.project.dialect?.sharing !== 'serial' && !options.inspectBrk) return runOne(job);
		turn = turn.then(() => runOne(job));
		return turn;
	};
	const groupOf = ({ project }: Job): number => project.dialect?.group ?? 0;
	const interrupt = (): void => {
		pool.killAll('Interrupted.');
		for (const checker of checkers.values()) void checker?.close();
	};
	stop.addEventListener('abort', interrupt);
	try {
		for (const group of [...new Set(jobs.map(groupOf))].sort((one, other) => one - other)) {
			await Promise.all(jobs.filter((job) => groupOf(job) === group).map(runInTurn));
		}
	} finally {
		stop.removeEventListener('abort', interrupt);
		for (const checker of checkers.values()) await checker?.close();
	}
	return { results, stopped: stop.aborted ? 'interrupted' : leftOut ? 'stop-on-fail' : undefined };
}

/** Reports show a job of several files as one for each. Its output goes with the first that has failed. */
function splitByFile(result: JobResult, files: readonly string[] = []): JobResult[] {
	if (!files.length && !result.tests.some(({ declaredIn }) => declaredIn)) return [result];
	const blank = { variant: result.variant, output: '', notices: [], duration: 0, cached: result.cached };
	const parts = new Map<string, JobResult>([
		[result.file, { ...result, tests: [], output: '', outerOutput: undefined, rerun: undefined }],
	]);
	for (const file of files) if (!parts.has(file)) parts.set(file, { file, ...blank, tests: [] });
	for (const { declaredIn, ...test } of result.tests) {
		const file = declaredIn ? nameOf(declaredIn) : result.file;
		const part = parts.get(file) ?? { file, ...blank, tests: [] };
		parts.set(file, part);
		part.tests.push(test);
		if (hasFailed(test) || test.flaky) part.rerun = result.rerun;
	}
	const [first, ...others] = [...parts.values()] as [JobResult, ...JobResult[]];
	for (const part of others) {
		part.duration = part.tests.reduce((sum, { duration }) => sum + duration, 0);
		first.duration = Math.max(first.duration - part.duration, 0);
	}
	const { output, outerOutput } = result;
	Object.assign([first, ...others].find(({ tests }) => tests.some(hasFailed)) ?? first, { output, outerOutput });
	return [first, ...others];
}
