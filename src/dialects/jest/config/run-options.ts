// What Jest's config says about the whole run, in our words.
import type { RunOptions } from '../../../runner/shared/run-options.ts';
import type { JestRunConfig } from '../settings.ts';

export function runOptionsOf(run: JestRunConfig, limitsWorkers: boolean): RunOptions {
	return {
		...(run.bail === 1 ? { stopOnFail: true } : {}),
		...(limitsWorkers ? { jobs: run.maxWorkers } : {}),
		...(run.detectOpenHandles ? { jobs: 1 } : {}),
		...(run.onlyChanged ? { changed: run.changedSince ?? true } : {}),
		...(run.passWithNoTests ? { passWithNoTests: true } : {}),
		...(run.collectCoverage ? { coverageMin: 0 } : {}),
	};
}
