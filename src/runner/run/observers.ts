// Lets a dialect's config follow a round, for the reporters and checks that its own runner would have.

import type { JobResult } from '../../../reporters/types.ts';
import type { ObservedRound } from '../../dialects/shared/config/reader.ts';
import { describeFailure } from '../../format/failure/failure.ts';
import type { Project } from '../options/project.ts';
import { withStart } from '../options/start.ts';
import type { Job } from '../plan/job.ts';
import type { TestFile } from '../select/claims.ts';
import { settled } from '../shared/settled.ts';
import { describeJob } from './run-job.ts';

/** What goes wrong, and what they object to, is added to `errors`. Returns the function that ends the round. */
export async function startObservers(
	files: readonly TestFile[],
	kept: ReadonlySet<Project>,
	round: Omit<ObservedRound, 'files'>,
	errors: string[],
): Promise<(jobs: readonly Job[], results: readonly JobResult[]) => Promise<void>> {
	const attempt = <Value>(step: Promise<Value>): Promise<Value | undefined> =>
		settled(step).catch((error) => void errors.push(`A reporter of the config failed: ${describeFailure(error).text}`));
	const endings: ((jobs: readonly Job[], results: readonly JobResult[]) => Promise<void>)[] = [];
	for (const [config, call] of new Map([...kept].map(({ dialect }) => [dialect?.config, dialect?.call]))) {
		const observe = config?.observe;
		if (!observe || !call) continue;
		const own = ({ path, project: { dialect } }: TestFile | Job): ObservedRound['files'] =>
			dialect?.config === config ? [{ path, project: dialect }] : [];
		const end = await attempt(withStart(call.source, () => observe({ ...round, files: files.flatMap(own) })));
		if (!end) continue;
		endings.push(async (jobs, results) => {
			// The runner to which a file is handed over may name its variant otherwise.
			const byName = new Map(
				jobs.flatMap((job) => [job.file, `${job.file} ${describeJob(job).variant}`].map((name) => [name, job])),
			);
			const observed = results.flatMap((result) => {
				const job = byName.get(`${result.file} ${result.variant}`) ?? byName.get(result.file);
				return job ? own(job).map((file) => ({ ...file, result })) : [];
			});
			errors.push(...((await attempt(withStart(call.source, () => end(observed)))) ?? []));
		});
	}
	return async (jobs, results) => {
		for (const end of endings) await end(jobs, results);
	};
}
