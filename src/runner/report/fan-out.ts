import type { JobInfo, JobResult, Reporter, ReporterFactory, RunInfo, Summary } from '../../../reporters/types.ts';
import { wantsColors } from '../../format/text/colorize.ts';
import { settled } from '../shared/settled.ts';
import { UsageError } from '../shared/usage-error.ts';
import { describeFault, isConsole, loadFormat, type Output, planOutputs } from './formats.ts';
import { openFileSinks, type Sink, stdoutSink } from './sink.ts';
import { slowestReporter } from './slowest.ts';
import { TestEvents } from './test-events.ts';

export interface ReportingOptions {
	/** Each is `FORMAT[:FILE]` or a ready reporter. */
	output: (string | Reporter)[];
	colors?: boolean;
	showSkipped: boolean;
	showOutput?: boolean;
	slowest?: number;
}

/** All the reporters of a run as one, which never throws. */
export interface Reporting {
	needsLocations: boolean;
	/** Is present if a reporter follows each test. */
	tests?: TestEvents;
	begin(run: RunInfo): void;
	jobStarted(job: JobInfo): void;
	jobFinished(result: JobResult): void;
	/** Resolves once all is written, with a sentence for each report that went wrong. */
	end(summary: Summary): Promise<string[]>;
}

interface Report {
	name: string;
	reporter: Reporter;
	/** It holds the verdict, which is to be the last line on stdout. */
	last?: boolean;
	fault?: string;
}

type Loaded = Output & { factory: ReporterFactory };

/** Checks and loads the formats, and returns a function that opens the reports. */
export async function loadReporters(options: ReportingOptions): Promise<() => Promise<Reporting>> {
	const outputs = planOutputs(options.output.filter((item) => typeof item === 'string'));
	const loaded: Loaded[] = [];
	for (const item of outputs) loaded.push({ ...item, factory: await loadFormat(item.format) });
	return () => openReporters(loaded, options);
}

async function openReporters(
	outputs: Loaded[],
	{ output, colors, showSkipped, showOutput, slowest }: ReportingOptions,
): Promise<Reporting> {
	const sinks: Map<string | undefined, Sink> = openFileSinks(outputs.flatMap(({ file }) => file ?? []));
	const printing = outputs.filter(({ file }) => !file).length;
	if (printing) sinks.set(undefined, stdoutSink());

	const reports: Report[] = output
		.filter((item) => typeof item !== 'string')
		.map((reporter, index) => ({ name: `object ${index + 1}`, reporter }));
	for (const item of outputs) {
		const { format, file, factory } = item;
		const { write } = sinks.get(file) as Sink;
		// A live line would be torn by another format's text.
		const columns = !file && printing === 1 && isTerminal() ? process.stdout.columns || 80 : undefined;
		try {
			const reporter = await factory({
				write,
				colors: !file && (colors ?? wantsColors(isTerminal)),
				columns,
				showSkipped,
				showOutput,
			});
			if (typeof reporter !== 'object' || !reporter) throw new TypeError('its function returned no reporter');
			reports.push({ name: format, reporter, last: !file && isConsole(item) });
		} catch (error) {
			await closeSinks(sinks);
			throw new UsageError(`The reporter ${format} failed to start: ${describeFault(error)}`);
		}
	}
	if (slowest) {
		// It must not garble a format for programs, nor join the console's live line.
		const sink = outputs.some((item) => !item.file && isConsole(item)) ? sinks.get(undefined) : undefined;
		const write = (text: string): unknown =>
			sink ? sink.write((isTerminal() ? '\r\x1b[K' : '') + text) : process.stderr.write(text);
		reports.push({ name: '--slowest', reporter: slowestReporter(slowest, write) });
	}
	return fanOut(reports, sinks);
}

function isTerminal(): boolean {
	return Boolean(process.stdout.isTTY) && process.env.TERM !== 'dumb';
}

function fanOut(reports: Report[], sinks: Map<string | undefined, Sink>): Reporting {
	const pending = new Map<Promise<void>, Report>();
	let begun = false;

	const tell = (audience: Report[], call: (reporter: Reporter) => unknown): void => {
		for (const report of audience) {
			const fail = (error: unknown): void => {
				report.fault ??= `The reporter ${report.name} failed: ${describeFault(error)}`;
			};
			try {
				const returned = call(report.reporter);
				if (!returned) continue;
				const promise: Promise<void> = Promise.resolve(returned)
					.catch(fail)
					.then(() => void pending.delete(promise));
				pending.set(promise, report);
			} catch (error) {
				fail(error);
			}
		}
	};
	const begin = (run: RunInfo): void => {
		begun = true;
		tell(reports, (reporter) => reporter.begin?.(run));
	};
	const finish = async (audience: Report[], summary: Summary): Promise<void> => {
		tell(audience, (reporter) => reporter.end?.(summary));
		await settle(pending);
	};

	const followers = reports.filter(
		({ reporter }) => reporter.testsDeclared ?? reporter.testStarted ?? reporter.testFinished,
	);
	const tests = followers.length ? new TestEvents((call) => tell(followers, call)) : undefined;

	return {
		needsLocations: tests !== undefined || reports.some(({ reporter }) => reporter.needsLocations),
		tests,
		begin,
		jobStarted: (job) => tell(reports, (reporter) => reporter.jobStarted?.(job)),
		jobFinished(result): void {
			tests?.complete(result);
			tell(reports, (reporter) => reporter.jobFinished?.(result));
		},
		async end(summary): Promise<string[]> {
			if (!begun) begin({ jobs: 0, threads: 0, isolate: 'worker' });
			await settle(pending);
			const [others, verdicts] = [reports.filter(({ last }) => !last), reports.filter(({ last }) => last)];
			await finish(others, summary);
			await finish(verdicts, summary);
			return [...reports.flatMap(({ fault }) => fault ?? []), ...(await closeSinks(sinks))];
		},
	};
}

/** Waits for reporters' promises. One that can never settle would let Node exit in silence, and with 0. */
async function settle(pending: Map<Promise<void>, Report>): Promise<void> {
	if (!pending.size) return;
	// Those that are stuck stay in `pending`.
	await settled(Promise.all(pending.keys())).catch(() => {});
	for (const report of pending.values()) {
		report.fault ??= `The reporter ${report.name} returned a promise that can never settle.`;
	}
	pending.clear();
}

async function closeSinks(sinks: Map<string | undefined, Sink>): Promise<string[]> {
	const faults: string[] = [];
	for (const [file, sink] of sinks) {
		const error = await sink.close();
		if (error) faults.push(`The report to ${file ?? 'stdout'} is incomplete: ${error.message}`);
	}
	return faults;
}
