import { Prose } from './prose.ts';
import type { JobResult, Reporter, ReporterContext } from './types.ts';

/** Lists every test as its job ends, and keeps the failures for last, where they do not scroll away. */
export function consoleLinesReporter({ write, colors, showOutput }: ReporterContext): Reporter {
	const prose = new Prose(colors);
	const details = (job: JobResult): string => prose.failures(job, showOutput) || (showOutput ? prose.output(job) : '');
	return {
		begin: (run) => write(prose.opening(run)),
		jobFinished: (job) => write(job.tests.map((test) => prose.line(job, test)).join('') + prose.notices(job)),
		end(summary): void {
			const text = summary.results.map(details).join('');
			write(`\n${text}${prose.recap(summary, text.split('\n').length)}${prose.closing(summary)}`);
		},
	};
}
