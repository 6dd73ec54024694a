// Gives the jobs that we cannot run alike to the project's own runner, and joins its results to ours.

import type { CoverageMapData } from 'istanbul-lib-coverage';
import { hasFailed } from '../../../reporters/results.ts';
import type { JobResult, RunInfo } from '../../../reporters/types.ts';
import { titleOf } from '../../dialects/shared/config/detect.ts';
import { failedScript } from '../../protocol/results.ts';
import type { Call } from '../options/call.ts';
import { ownCoverage } from '../options/project.ts';
import type { Options } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import type { Reporting } from '../report/fan-out.ts';
import { UsageError } from '../shared/usage-error.ts';
import { runOwn } from './own-run.ts';
import { rerunCommand } from './rerun.ts';
import type { FinishedJob, RunContext } from './run-job.ts';

export interface HandedOver {
	results: JobResult[];
	errors: string[];
	coverage: CoverageMapData[];
}

/** Throws a UsageError under `--no-handover`. */
export function describeHandovers(jobs: readonly Job[], { handover }: Options): RunInfo['handovers'] {
	const described = new Map<string, { runner: string; cause: string; files: number }>();
	for (const { handover: cause = '', project, file } of jobs) {
		const runner = titleOf(callOf(project).source.runner);
		if (!handover)
			throw new UsageError(`Only ${runner} itself can run ${file}, because of ${cause}. --no-handover forbids that.`);
		described.set(runner + cause, { runner, cause, files: (described.get(runner + cause)?.files ?? 0) + 1 });
	}
	return described.size ? [...described.values()] : undefined;
}

export async function handOver(
	jobs: readonly Job[],
	{ options, shared, stop }: RunContext,
	reporting: Reporting,
	onFinished?: (job: Job, finished: FinishedJob) => void,
	wantsAllCounts = false,
): Promise<HandedOver> {
	const handed: HandedOver = { results: [], errors: [], coverage: [] };
	for (const call of new Set(jobs.map(({ project }) => callOf(project)))) {
		if (stop.aborted) break;
		const own = jobs.filter(({ project }) => callOf(project) === call);
		const title = titleOf(call.source.runner);
		// Reports and thresholds that we have not read are left to the runner.
		const joinsOurs =
			own[0]?.counting !== undefined && !own[0]?.project.dialect?.config.isUnread && own[0]?.handover !== ownCoverage;
		const { results, exitCode, output, coverage } = await runOwn(call, options, {
			stop,
			updateSnapshots: shared.updateSnapshots,
			files: [...new Set(own.map(({ path }) => path))],
			projects: projectsOf(own, options),
			givesCoverage: joinsOurs || wantsAllCounts,
			judges: !joinsOurs,
		});
		if (stop.aborted) break;
		if (coverage) handed.coverage.push(coverage);
		const firstFailed = results.find(hasFailed);
		if (exitCode && !firstFailed) handed.errors.push(`${title} exited with code ${exitCode}:\n${output.trim()}`);

		const reported = new Set(results.map(({ file }) => file));
		for (const { file } of exitCode ? [] : own.filter(({ file }) => !reported.has(file))) {
			const tests = [failedScript(`${title} was given this file, but did not run it.`)];
			results.push({ file, tests, output, notices: [], duration: 0 });
		}
		const jobsByFile = new Map(own.map((job) => [job.file, job]));
		for (const result of results) {
			// Mocha adds the files of its config to those that it is given.
			const job = jobsByFile.get(result.file);
			const hasTwin = job?.label !== undefined || (results.length > reported.size && result.variant !== undefined);
			const rerun = job && hasFailed(result) ? rerunCommand(job, options) : undefined;
			const variant = hasTwin ? (result.variant ?? job?.label) : undefined;
			const whole = {
				...result,
				variant,
				rerun,
				output: result === (firstFailed ?? results.at(-1)) ? output : result.output,
			};
			handed.results.push(whole);
			reporting.jobStarted({ file: result.file, variant });
			reporting.jobFinished(whole);
			if (job) onFinished?.(job, { result: whole, followUps: [] });
		}
	}
	return handed;
}

/** Another project may have one of the files too. */
function projectsOf(jobs: readonly Job[], { project, outside }: Options): string[] | undefined {
	const config = jobs[0]?.project.dialect?.config;
	if (config?.isUnread) return project.length && !outside ? project : undefined;
	const names = [...new Set(jobs.map((job) => job.project.dialect?.name))];
	return config?.projects[1] && names.every((name) => name !== undefined) ? names : undefined;
}

function callOf({ dialect }: Job['project']): Call {
	return dialect?.call as Call;
}
