// The passages that the formats for people share.
import type Picocolors from 'picocolors';
import { slashed } from '../src/base/fs/paths.ts';
import { load } from '../src/base/lazy.ts';
import { colorizeFailure } from '../src/format/text/colorize.ts';
import { inertLine, inertText } from '../src/format/text/inert.ts';
import { failureText, jobName, runFaults, testName } from './results.ts';
import type { JobResult, RunInfo, Status, Summary, TestResult } from './types.ts';

type Color = 'red' | 'green' | 'yellow' | 'dim' | 'bold';

const labels: Record<Status | 'flaky', [string, Color]> = {
	passed: ['OK', 'green'],
	failed: ['FAILED', 'red'],
	skipped: ['SKIPPED', 'yellow'],
	todo: ['TODO', 'yellow'],
	flaky: ['FLAKY', 'yellow'],
};

const mostListed = 100;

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

	/** Returns the job's failures, each with its output, and the command that runs them again. */
	failures(job: JobResult, withAllOutput = false): string {
		const failed = job.tests.filter(({ status }) => status === 'failed');
		if (!failed.length) return '';
		const isDealt = !withAllOutput && failed.every(({ output }) => output !== undefined);
		let text = '';
		for (const test of failed) {
			const report = inertText(failureText(test));
			text += `${this.paint('red', 'FAILED')} ${this.paint('bold', inertLine(testName(job, test)))}\n`;
			text += `${indent(this.#palette ? colorizeFailure(report) : report)}\n`;
			if (isDealt) text += this.#quoted('Output of this test:', test.output);
		}
		const output = isDealt
			? this.#quoted(`Output of ${jobName(job)} outside its tests:`, job.outerOutput)
			: this.output(job);
		const rerun = job.rerun ? `  ${this.paint('dim', 'Rerun:')} ${inertLine(job.rerun)}\n\n` : '';
		return text + output + rerun;
	}

	output(job: JobResult): string {
		return this.#quoted(`Output of ${jobName(job)}:`, job.output);
	}

	/** Lists what has failed, if the text that has been shown since the first failure is more than a screen holds. */
	recap({ results, failed }: Summary, linesShown: number): string {
		if (!failed || linesShown < (failed > 1 ? 30 : 100)) return '';
		const lines = results.flatMap((job) =>
			job.tests
				.filter(({ status }) => status === 'failed')
				.map((test) => {
					const isOwn = test.location && slashed(test.location.file).endsWith(job.file);
					return `  ${inertLine(testName(isOwn ? { ...job, file: `${job.file}:${test.location?.line}` } : job, test))}\n`;
				}),
		);
		const more = lines.length > mostListed ? `  ⋮ ${lines.length - mostListed} more\n` : '';
		return `${this.paint('red', 'What failed:')}\n${inertText(lines.slice(0, mostListed).join(''))}${more}\n`;
	}

	#quoted(heading: string, printed = ''): string {
		const output = inertText(printed).trimEnd();
		return (
			output &&
			`  ${this.paint('dim', inertLine(heading))}\n${output.replace(/^/gm, `  ${this.paint('dim', '|')} `)}\n\n`
		);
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
