import { inertLine, inertText } from '../src/format/text/inert.ts';
import { failureText, jobName, runFaultsJob } from './results.ts';
import type { JobResult, Reporter, ReporterContext, TestResult } from './types.ts';

type Attributes = Record<string, string | number | undefined>;

const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export function junitReporter({ write }: ReporterContext): Reporter {
	return {
		end(summary): void {
			const sorted = summary.results.toSorted((a, b) => Number(a.file > b.file) - Number(a.file < b.file));
			const jobs = [...sorted, runFaultsJob(summary)].filter(({ tests }) => tests.length);
			const uses = new Map<string, number>();
			const suites = jobs.map((job) => suite(job, uses)).join('');
			const tests = jobs.flatMap((job) => job.tests);
			const root = tag('testsuites', { name: 'tester', ...totals(tests, summary.duration) });
			write(`<?xml version="1.0" encoding="UTF-8"?>\n${root}>\n${suites}</testsuites>\n`);
		},
	};
}

function suite(job: JobResult, uses: Map<string, number>): string {
	const classname = classOf(job);
	const firstFailed = job.tests.find(({ status }) => status === 'failed');
	const cases = job.tests.map((test) => {
		const name = uniqueName(classname, test.title || job.title || jobName(job), uses);
		const start = tag('testcase', { classname, name, file: job.file, time: seconds(test.duration) });
		const children = outcome(test);
		const output = test === firstFailed ? job.output : test.output;
		if (output) children.push(`<system-out>${content(output)}</system-out>`);
		return children.length
			? `\t\t${start}>\n\t\t\t${children.join('\n\t\t\t')}\n\t\t</testcase>\n`
			: `\t\t${start}/>\n`;
	});
	const start = tag('testsuite', { name: jobName(job), file: job.file, ...totals(job.tests, job.duration) });
	return `\t${start}>\n${cases.join('')}\t</testsuite>\n`;
}

/** Jenkins takes what follows the last dot for the class, and the rest for its package. */
function classOf(job: JobResult): string {
	const name = jobName(job).replaceAll('.', '_');
	const end = job.variant ? name.length - job.variant.length : name.length;
	return name.slice(0, end).replaceAll('/', '.') + name.slice(end);
}

function outcome(test: TestResult): string[] {
	const [first] = test.failures;
	switch (test.status) {
		case 'failed':
			return [
				`${tag('failure', { message: first?.message, type: first?.kind })}>${content(failureText(test))}</failure>`,
			];
		case 'skipped':
			return [`${tag('skipped', { message: test.reason })}/>`];
		case 'todo':
			return [`${tag('skipped', { message: test.reason ? `TODO: ${test.reason}` : 'TODO' })}/>`];
		case 'passed':
			return test.flaky ? ['<properties><property name="flaky" value="true"/></properties>'] : [];
	}
}

// GitLab keeps only one of the cases that share a class and a name, which could hide a failure.
function uniqueName(classname: string, title: string, uses: Map<string, number>): string {
	const key = `${inertLine(classname)}\n${inertLine(title)}`;
	const use = (uses.get(key) ?? 0) + 1;
	uses.set(key, use);
	return use === 1 ? title : uniqueName(classname, `${title} (${use})`, uses);
}

function totals(tests: TestResult[], duration: number): Attributes {
	return {
		tests: tests.length,
		failures: tests.filter(({ status }) => status === 'failed').length,
		errors: 0,
		skipped: tests.filter(({ status }) => status === 'skipped' || status === 'todo').length,
		time: seconds(duration),
	};
}

function seconds(milliseconds: number): string {
	return (milliseconds / 1000).toFixed(3);
}

/** Returns a start tag without its closing bracket. */
function tag(name: string, attributes: Attributes): string {
	let text = `<${name}`;
	for (const [key, value] of Object.entries(attributes)) {
		if (value !== undefined) text += ` ${key}="${escapeXml(inertLine(String(value)))}"`;
	}
	return text;
}

function content(text: string): string {
	return escapeXml(inertText(text));
}

function escapeXml(text: string): string {
	return text.replace(/[&<>"]/g, (found) => entities[found] ?? found);
}
