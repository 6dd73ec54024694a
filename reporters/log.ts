import { inertLine } from '../src/format/text/inert.ts';
import { count, Prose } from './prose.ts';
import { jobName } from './results.ts';
import type { Reporter, ReporterContext } from './types.ts';

/** Records all that is known about each job as it ends, the output of passing ones too. */
export function logReporter({ write }: ReporterContext): Reporter {
	const prose = new Prose(false);
	return {
		begin(run): void {
			const plan = `${count(run.jobs, 'job')}, ${run.threads} at once, isolated by ${run.isolate}`;
			write(`${new Date().toISOString()}, Node ${process.version}: ${plan}\n${prose.opening(run)}\n`);
		},
		jobFinished(job): void {
			const heading = `== ${inertLine(jobName(job))} (${Math.round(job.duration)} ms)\n`;
			const lines = job.tests.map((test) => prose.line(job, test)).join('');
			const retired = job.retired ? `Its worker was replaced: ${inertLine(job.retired)}\n` : '';
			write(`${heading}${lines}${prose.notices(job)}${retired}\n${prose.failures(job, true) || prose.output(job)}`);
		},
		end: (summary) => write(prose.closing(summary)),
	};
}
