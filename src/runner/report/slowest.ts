import { testName } from '../../../reporters/results.ts';
import type { Reporter } from '../../../reporters/types.ts';
import { inertLine } from '../../format/text/inert.ts';

/** `--slowest`. A script without tests counts as one. */
export function slowestReporter(count: number, write: (text: string) => void): Reporter {
	return {
		end({ results }): void {
			const slowest = results
				.flatMap((job) => job.tests.map((test) => ({ job, test, time: test.title ? test.duration : job.duration })))
				.filter(({ test }) => test.status === 'passed' || test.status === 'failed')
				.sort((one, other) => other.time - one.time)
				.slice(0, count);
			const width = slowest[0]?.time.toFixed(0).length ?? 0;
			const lines = slowest.map(
				({ job, test, time }) => `  ${time.toFixed(0).padStart(width)} ms  ${inertLine(testName(job, test))}\n`,
			);
			if (lines.length) write(`Slowest:\n${lines.join('')}\n`);
		},
	};
}
