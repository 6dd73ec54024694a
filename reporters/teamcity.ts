import { resolve } from 'node:path';
import { slashed } from '../src/base/fs/paths.ts';
import { distinctSides, inertLine, inertText } from '../src/format/text/inert.ts';
import { failureText, jobName, runFaultsJob } from './results.ts';
import type { JobResult, Location, Reporter, ReporterContext, TestResult } from './types.ts';

/** Writes the service messages that TeamCity and JetBrains IDEs read; a job's come together, so none interleave. */
export function teamcityReporter({ write }: ReporterContext): Reporter {
	return {
		needsLocations: true,
		jobFinished: (job) => write(suite(job, job.file)),
		end: (summary) => write(suite(runFaultsJob(summary))),
	};
}

function suite(job: JobResult, file?: string): string {
	if (!job.tests.length) return '';
	const suiteName = inertLine(jobName(job));
	const firstFailed = job.tests.find(({ status }) => status === 'failed');
	let text = message('testSuiteStarted', { name: suiteName, locationHint: hint(file) });
	for (const test of job.tests) {
		const name = inertLine(test.title || job.title || jobName(job));
		text += message('testStarted', { name, locationHint: hint(file, test.location) });
		if (test === firstFailed && job.output) text += message('testStdOut', { name, out: job.output });
		text += outcome(name, test) + message('testFinished', { name, duration: String(Math.round(test.duration)) });
	}
	return text + message('testSuiteFinished', { name: suiteName });
}

function outcome(name: string, test: TestResult): string {
	if (test.status === 'passed') return '';
	if (test.status !== 'failed') return message('testIgnored', { name, message: test.reason ?? test.status });
	const [first] = test.failures;
	const sentence = first?.message ?? 'Failed';
	const { expected, actual } = distinctSides(first ?? {}, inertText);
	const sides = expected !== undefined && actual !== undefined && { type: 'comparisonFailure', expected, actual };
	return message('testFailed', { name, message: sentence, details: failureText(test), ...sides });
}

function hint(file?: string, location?: Location): string | undefined {
	const path = location ? `${location.file}:${location.line}:${location.column}` : file && resolve(file);
	return path && `file://${slashed(path)}`;
}

function message(name: string, attributes: Record<string, string | undefined>): string {
	let text = `##teamcity[${name}`;
	for (const [key, value] of Object.entries(attributes)) {
		if (value === undefined) continue;
		text += ` ${key}='${inertText(value)
			.replace(/['|[\]]/g, '|$&')
			.replaceAll('\n', '|n')}'`;
	}
	return `${text}]\n`;
}
