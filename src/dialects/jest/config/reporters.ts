// The reporters and the results processor that the config names. They get our results in the shape of Jest's.
import { pathToFileURL } from 'node:url';
import type { JobResult, TestResult } from '../../../../reporters/types.ts';
import type { JestConfig, JestRunConfig } from '../settings.ts';
import type { Installation } from './installation.ts';

export interface FileResult {
	path: string;
	config: JestConfig;
	result: JobResult;
}

type Reporter = Record<string, ((...values: unknown[]) => unknown) | undefined>;
type Totals = Record<string, unknown>;

interface JestTestResult {
	makeEmptyAggregatedTestResult(): Totals;
	createEmptyTestResult(): object;
	addResult(totals: Totals, result: object): void;
}

const statuses = { passed: 'passed', failed: 'failed', skipped: 'pending', todo: 'todo' };

/** Jest's own reporters have names, and only print. */
export function customReporters({ reporters = [] }: JestRunConfig): [path: string, options: object][] {
	return reporters.filter(([name]) => !/^[\w-]+$/.test(name));
}

/** Returns the function that ends the run, and says what the reporters object to. */
export async function startReporters(
	jest: Installation,
	run: JestRunConfig,
	fileCount: number,
): Promise<(files: FileResult[], isSound: boolean) => Promise<string[]>> {
	const library = jest.load<JestTestResult>('@jest/test-result');
	const totals: Totals = { ...library.makeEmptyAggregatedTestResult(), numTotalTestSuites: fileCount, success: false };
	totals.startTime = Date.now();
	const reporters: Reporter[] = [];
	const tell = async (names: string[], ...values: unknown[]): Promise<void> => {
		for (const reporter of reporters)
			await names
				.map((name) => reporter[name])
				.find(Boolean)
				?.apply(reporter, values);
	};
	await printingAside(async () => {
		for (const [path, options] of customReporters(run)) {
			const Class = await defaultExport<new (...values: unknown[]) => Reporter>(path);
			reporters.push(new Class(run, options, { firstRun: true, previousSuccess: true }));
		}
		await tell(['onRunStart'], totals, { estimatedTime: 0, showStatus: false });
	});
	return (files, isSound) =>
		printingAside(async () => {
			const contexts = new Map(files.map(({ config }) => [config, { config }]));
			for (const file of files) {
				const test = { path: file.path, context: contexts.get(file.config), duration: file.result.duration };
				const result = { ...library.createEmptyTestResult(), ...resultOf(file) };
				await tell(['onTestFileStart', 'onTestStart'], test);
				for (const each of result.testResults) {
					await tell(['onTestCaseStart'], test, each);
					await tell(['onTestCaseResult'], test, each);
				}
				library.addResult(totals, result);
				await tell(['onTestFileResult', 'onTestResult'], test, result, totals);
			}
			await tell(['onRunComplete'], new Set(contexts.values()), totals);
			const errors = reporters.map((reporter) => reporter.getLastError?.()).filter(Boolean);
			const objections = errors.map(
				(error) => `A reporter of Jest's config objects: ${Object(error).message ?? error}`,
			);
			const success = isSound && !errors.length && !totals.numFailedTestSuites;
			if (!run.testResultsProcessor) return objections;
			const process = await defaultExport<(totals: Totals) => Totals | undefined>(run.testResultsProcessor);
			const processed = await process(Object.assign(totals, { success }));
			return success && processed && !processed.success ? ['The testResultsProcessor has failed the run.'] : objections;
		});
}

function resultOf({ path, config, result }: FileResult): { testResults: object[]; [key: string]: unknown } {
	const isOfFile = ({ title }: TestResult): boolean => /^$|(^| > )afterAll$/.test(title);
	const textsOf = (tests: TestResult[]): string[] => tests.flatMap(({ failures }) => failures.map(({ text }) => text));
	const tests = result.tests.filter((test) => !isOfFile(test));
	const count = (wanted: string): number => tests.filter(({ status }) => status === wanted).length;
	const message = textsOf(result.tests.filter(isOfFile)).join('\n\n');
	const [end, runtime] = [Date.now(), Math.round(result.duration)];
	return {
		testFilePath: path,
		displayName: config.displayName,
		numPassingTests: count('passed'),
		numFailingTests: count('failed'),
		numPendingTests: count('skipped'),
		numTodoTests: count('todo'),
		skipped: !message && count('skipped') === tests.length,
		perfStats: { start: end - runtime, end, runtime, slow: false },
		console: result.output ? [{ type: 'log', message: result.output, origin: path }] : undefined,
		failureMessage: textsOf(result.tests).join('\n\n') || null,
		testExecError: message ? { message, stack: message } : undefined,
		testResults: tests.map((test) => {
			const titles = test.title.split(' > ');
			return {
				ancestorTitles: titles.slice(0, -1),
				title: titles.at(-1),
				fullName: titles.join(' '),
				status: statuses[test.status],
				duration: Math.round(test.duration),
				failureMessages: textsOf([test]),
				failureDetails: test.failures.map(({ message, text }) => ({ message, stack: text })),
				invocations: test.flaky ? 2 : 1,
				location: test.location ?? null,
				numPassingAsserts: 0,
				retryReasons: [],
			};
		}),
	};
}

async function defaultExport<Value>(path: string): Promise<Value> {
	const exported = Object((await importModule(pathToFileURL(path).href)).default);
	return exported.__esModule ? exported.default : exported;
}

/** The standard output may hold a report of ours, such as TAP. */
async function printingAside<Result>(action: () => Promise<Result>): Promise<Result> {
	const { stdout, stderr } = process;
	const { write } = stdout;
	stdout.write = stderr.write.bind(stderr);
	try {
		return await action();
	} finally {
		stdout.write = write;
	}
}
