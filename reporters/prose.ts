// The passages that the formats for people share.
import type Picocolors from 'picocolors';
import { load } from '../src/base/lazy.ts';
import { colorizeFailure } from '../src/format/text/colorize.ts';
import { inertLine, inertText } from '../src/format/text/inert.ts';
import { failureText, hasFailed, jobName, runFaults, testName } from './results.ts';
import type { JobResult, RunInfo, Status, Summary, TestResult } from './types.ts';

type Color = 'red' | 'green' | 'yellow' | 'dim' | 'bold';

const labels: Record<Status | 'flaky', [string, Color]> = {
	passed: ['OK', 'green'],
	failed: ['FAILED', 'red'],
	skipped: ['SKIPPED', 'yellow'],
	todo: ['TODO', 'yellow'],
	flaky: ['FLAKY', 'yellow'],
};

export function count(number: number, noun: string): string {
	return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

export function handoverLine({ runner, cause, files }: NonNullable<RunInfo['handovers']>[number]): string {
	return `${runner} itself runs ${count(files, 'file')}, because of ${inertLine(cause)}.`;
}

function indent(text: string, margin = '  '): string {
	return `${text.replace(/^(?=.)/gm, margin)}\n`;
}

/** Each passage is whole lines, or empty when there is nothing to say. */
export class Prose {
	readonly #palette: Pick<typeof Picocolors, Color> | undefined;

	constructor(colors: boolean) {
		this.#palette = colors ? load<typeof Picocolors>('picocolors').createColors(true) : undefined;
	}

	paint(color: Color, text: string): string {
		return this.#palette ? this.#palette[color](text) : text;
	}

	opening({ shard, seed, dialects = [], handovers = [] }: RunInfo): string {
		const dialectLines = [...new Set(dialects.map(({ name }) => name))].map((name) => {
			const configs = dialects.flatMap((each) => (each.name === name && each.config) || []);
			const read = configs.length > 3 ? count(configs.length, 'config') : configs.join(', ') || 'no config';
			return `${this.paint('dim', `Dialect ${name}, with ${inertLine(read)}`)}\n`;
		});
		const shardLine = shard ? `Shard ${shard.index}/${shard.total}\n` : '';
		return (
			dialectLines.join('') +
			handovers.map((each) => `${handoverLine(each)}\n`).join('') +
			shardLine +
			(seed === undefined ? '' : `Shuffled with seed ${seed}; --shuffle ${seed} repeats the order.\n`)
		);
	}

	/** Returns the test's status, name and reason. */
	line(job: JobResult, test: TestResult): string {
		const [label, color] = labels[test.flaky && test.status === 'passed' ? 'flaky' : test.status];
		const reason = test.reason ? this.paint('dim', `: ${inertLine(test.reason)}`) : '';
		return `${this.paint(color, label.padEnd(7))} ${inertLine(testName(job, test))}${reason}\n`;
	}

	/** Returns the job's failures, then its output and the command that runs it again. */
	failures(job: JobResult): string {
		if (!hasFailed(job)) return '';
		let text = '';
		for (const test of job.tests.filter(({ status }) => status === 'failed')) {
			const report = inertText(failureText(test));
			text += `${this.paint('red', 'FAILED')} ${this.paint('bold', inertLine(testName(job, test)))}\n`;
			text += `${indent(this.#palette ? colorizeFailure(report) : report)}\n`;
		}
		const rerun = job.rerun ? `  ${this.paint('dim', 'Rerun:')} ${inertLine(job.rerun)}\n\n` : '';
		return text + this.output(job) + rerun;
	}

	output(job: JobResult): string {
		const output = inertText(job.output).trimEnd();
		if (!output) return '';
		const heading = this.paint('dim', `Output of ${inertLine(jobName(job))}:`);
		return `  ${heading}\n${output.replace(/^/gm, `  ${this.paint('dim', '|')} `)}\n\n`;
	}

	notices(job: JobResult): string {
		const label = `${this.paint('yellow', 'NOTICE ')} ${inertLine(jobName(job))}`;
		return job.notices.map((notice) => `${label}: ${indent(inertText(notice).trim()).trim()}\n`).join('');
	}

	/** Returns the faults of the run itself, and the verdict as the last line. */
	closing(summary: Summary): string {
		const faults = runFaults(summary);
		const errors = faults.map((fault) => `${this.paint('red', 'ERROR  ')} ${indent(inertText(fault)).trim()}`);
		// An empty selection is a usage error, and has no verdict.
		if (summary.exitCode === 2 && !summary.tests) return `${errors.join('\n')}\n`;
		const failures = summary.failed + faults.length;
		const skipped = summary.skipped + summary.todo;
		const cached = summary.results.reduce((sum, result) => sum + (result.cached ? result.tests.length : 0), 0);
		const figures = [
			count(summary.tests, 'test'),
			...(failures ? [count(failures, 'failure')] : []),
			...(skipped ? [`${skipped} skipped`] : []),
			...(cached ? [`${cached} cached`] : []),
			`${(summary.duration / 1000).toFixed(1)} seconds`,
		].join(', ');
		return [
			...errors,
			...(summary.flaky ? [this.paint('yellow', `${count(summary.flaky, 'flaky test')} passed only on a retry.`)] : []),
			...(summary.stopped === 'stop-on-fail' ? ['Stopped at the first failure; the remaining tests did not run.'] : []),
			failures ? this.paint('red', `FAILURES! (${figures})`) : this.paint('green', `OK (${figures})`),
			'',
		].join('\n');
	}
}
