import { Progress } from './progress.ts';
import { Prose } from './prose.ts';
import { hasFailed } from './results.ts';
import type { Reporter, ReporterContext, TestResult } from './types.ts';

/** Shows what needs attention as it happens, and nothing for a test that simply passes. */
export function consoleReporter({ write, colors, columns, showSkipped, showOutput }: ReporterContext): Reporter {
	const prose = new Prose(colors);
	const isNotable = ({ status, flaky }: TestResult): boolean =>
		status === 'passed' ? Boolean(flaky) : status !== 'failed' && showSkipped;
	let progress: Progress | undefined;
	let linesSinceFailure = 0;
	return {
		begin(run): void {
			write(prose.opening(run));
			if (columns) progress = new Progress(write, prose, run.jobs);
		},
		jobStarted(job): void {
			progress?.started(job);
		},
		jobFinished(job): void {
			const lines = job.tests.filter(isNotable).map((test) => prose.line(job, test));
			const text =
				lines.join('') +
				prose.notices(job) +
				(prose.failures(job, showOutput) || (showOutput ? prose.output(job) : ''));
			if (text) progress?.erase();
			write(text);
			if (linesSinceFailure || hasFailed(job)) linesSinceFailure += text.split('\n').length - 1;
			progress?.finished(job);
		},
		end(summary): void {
			progress?.stop();
			write(prose.recap(summary, linesSinceFailure) + prose.closing(summary));
		},
	};
}
