import { relative } from 'node:path';
import { slashed } from '../src/base/fs/paths.ts';
import { inertLine, inertText } from '../src/format/text/inert.ts';
import { jobName, runFaults, testName } from './results.ts';
import type { JobResult, Location, Reporter, ReporterContext } from './types.ts';

/** Writes the workflow commands that GitHub Actions shows as annotations beside the source. */
export function githubReporter({ write }: ReporterContext): Reporter {
	return {
		jobFinished(job): void {
			let text = '';
			for (const test of job.tests) {
				const title = testName(job, test);
				if (test.status === 'failed') {
					for (const failure of test.failures) {
						text += command('error', failure.text, { ...place(job, failure.location ?? test.location), title });
					}
				} else if (test.flaky) {
					text += command('warning', 'Flaky: it passed only on a retry.', { ...place(job, test.location), title });
				}
			}
			for (const notice of job.notices) text += command('notice', notice, { ...place(job), title: jobName(job) });
			write(text);
		},
		end(summary): void {
			for (const fault of runFaults(summary)) write(command('error', fault, { title: 'tester' }));
		},
	};
}

// GitHub shows an annotation only on a file of the repository, named from its root.
function place(job: JobResult, location?: Location): Record<string, string | number> {
	const fromRoot = (path: string): string => slashed(relative(process.env.GITHUB_WORKSPACE ?? '.', path));
	if (!location || /^\.\.\/|(^|\/)node_modules\//.test(fromRoot(location.file))) return { file: fromRoot(job.file) };
	return { file: fromRoot(location.file), line: location.line, col: location.column };
}

function command(name: string, message: string, properties: Record<string, string | number>): string {
	const pairs = Object.entries(properties).map(
		([key, value]) => `${key}=${inertLine(String(value)).replace(/[%:,]/g, encodeURIComponent)}`,
	);
	return `::${name} ${pairs.join(',')}::${inertText(message).trimEnd().replace(/[%\n]/g, encodeURIComponent)}\n`;
}
