// Runs one job to its result, retries included.

import type { JobInfo, JobResult } from '../../../reporters/types.ts';
import { detectCi } from '../../base/ci.ts';
import { expectsDebugger } from '../../base/debugging.ts';
import type { TypeChecker } from '../../dialects/shared/config/reader.ts';
import { isNarrowed, type JobSettings, matchesFilter, selectsTitle } from '../../protocol/launch.ts';
import { failedScript, type TestResult } from '../../protocol/results.ts';
import { isCountedFromOutside } from '../coverage/wrappers.ts';
import type { Options } from '../options/resolve.ts';
import { defaultOptions } from '../options/resolve.ts';
import type { Job } from '../plan/job.ts';
import type { TestEvents } from '../report/test-events.ts';
import type { Dependence, Reuse } from '../reuse/reuse.ts';
import { nameOf } from '../select/discovery.ts';
import type { Assignment, JobLog } from '../spawn/job-log.ts';
import type { Pool } from '../spawn/pool.ts';
import { withHint } from './hints.ts';
import { judge, outputOf } from './judge.ts';
import { rerunCommand } from './rerun.ts';
import { importsOf } from './setup.ts';

export interface RunContext {
	options: Options;
	pool: Pool;
	/** The settings that all jobs of the run share. */
	shared: Pick<JobSettings, 'cache' | 'records' | 'locations' | 'events' | 'updateSnapshots'>;
	/** Aborts when no more is to be started. */
	stop: AbortSignal;
	/** Stands in for each project's own filter. */
	filter?: string;
	picks?: JobSettings['picks'];
	/** Is present if a reporter follows each test. */
	events?: TestEvents;
	onDebugger?(url: string): void;
	/** Is present where jobs record their inputs. */
	reuse?: Reuse;
	/** Tells whether the run has stopped, as it may while a job's last pass is checked. */
	isHalted?(): boolean;
}

export interface FinishedJob {
	result: JobResult;
	/** The jobs for the methods that a `@testCase` file turned out to have. */
	followUps: Job[];
	execution?: JobLog;
	dependence?: Dependence;
}

const isDebugged = expectsDebugger();
const isCounted = isCountedFromOutside(process.env);
/** A config or set-up file may change the variables before the first job asks whether they are those of a CI service. */
const firstVariables = { ...process.env };
let ci: boolean | undefined;

function isCi(): boolean {
	ci ??= detectCi(firstVariables);
	return ci;
}

export function describeJob({ file, variant, annotations }: Job): JobInfo {
	return { file, variant, title: annotations.title };
}

/** Resolves with nothing if the job was cancelled before it had run. */
export async function runJob(
	job: Job,
	context: RunContext,
	announce: () => void,
	checker?: TypeChecker,
): Promise<FinishedJob | undefined> {
	const { options, pool, stop } = context;
	let duration = 0;
	let announced = false;
	const onStart = (): void => {
		if (announced) return;
		announced = true;
		announce();
		// The checker starts beside the job, with the one file that it is sure to load.
		void checker?.errorsIn([job.path]);
	};
	const finish = (tests: TestResult[], execution?: JobLog): JobResult => ({
		...describeJob(job),
		tests: tests.map((test) => withHints(test, job)),
		output: execution ? outputOf(job, execution) : '',
		outerOutput: execution?.outerOutput,
		notices: execution?.notices ?? [],
		duration,
		rerun: tests.some((test) => hasFailed(test) || test.flaky) ? rerunCommand(job, options, tests) : undefined,
		retired: execution?.retired,
	});
	if (job.decided) {
		onStart();
		const { status, reason } = job.decided;
		const test = status === 'failed' ? failedScript(reason) : { title: '', status, reason, failures: [], duration: 0 };
		return { result: finish([test]), followUps: [] };
	}

	const assignment = assignmentOf(job, context, onStart);
	const { settings } = assignment;
	settings.dependencies = checker !== undefined;
	if (context.events) assignment.onProgress = relay(job, context.events, !checker && !job.project.options.retry);
	const pass = context.reuse && (await context.reuse.find(job, assignment, checker));
	if (typeof pass === 'object') {
		announce();
		const dependence = { job, assignment, facts: pass.facts, isOpen: false };
		const result = { ...structuredClone(pass.result), cached: true };
		return { result, followUps: followUpsOf(job, pass.methods), dependence };
	}
	if (pass && context.isHalted?.()) return undefined;
	let execution = await pool.run(assignment, false);
	if (execution && checker) {
		const typeErrors = await checker.errorsIn([job.path, ...(execution.dependencies ?? [])]);
		// Only a second run tells what they fail: the file, or the test that loads the module.
		if (Object.keys(typeErrors).length && !stop.aborted) {
			settings.typeErrors = typeErrors;
			execution = await pool.run(assignment, true);
		}
	}
	if (!execution || (checker && stop.aborted)) return undefined;
	onStart();
	let tests = judge(job, execution);
	const first = tests;
	duration = execution.duration ?? 0;
	for (let retries = job.project.options.retry; retries > 0 && tests.some(hasFailed) && !stop.aborted; retries--) {
		const again = await pool.run(assignment, true);
		if (!again) break;
		execution = again;
		tests = judge(job, execution);
		duration += execution.duration ?? 0;
	}
	const followUps = followUpsOf(job, execution.methods);
	if (
		settings.listMethods &&
		!followUps.length &&
		!isNarrowed(settings) &&
		tests.every(({ status }) => status === 'passed')
	) {
		tests.push(failedScript('The file has @testCase, but runs no TestCase. Add: new YourTest().run();'));
	}
	const selected = job.together ? tests : tests.filter((test) => isSelected(test, settings));
	const result = finish(first === tests ? selected : markFlaky(selected, first), execution);
	return { result, followUps, execution, dependence: context.reuse?.note(job, assignment, result, execution) };
}

/** `isLastRun` is false if the file may run again, which could overturn its results. */
function relay(job: Job, events: TestEvents, isLastRun: boolean): Assignment['onProgress'] {
	const infoOf = (declaredIn?: string): JobInfo => ({
		...describeJob(job),
		file: declaredIn ? nameOf(declaredIn) : job.file,
	});
	return (progress) => {
		if (progress.type === 'outline') events.declared(infoOf(progress.declaredIn), progress.tests);
		else if (progress.type === 'started') events.started(infoOf(progress.declaredIn), progress.test);
		else {
			const { id, declaredIn, ...result } = withHints(progress.result, job);
			if (isLastRun && id !== undefined) events.finished(infoOf(declaredIn), { id, ...result });
		}
	};
}

function withHints(test: TestResult, job: Job): TestResult {
	return hasFailed(test) ? { ...test, failures: test.failures.map((each) => withHint(each, job)) } : test;
}

export function assignmentOf(job: Job, context: RunContext, onStart: () => void): Assignment {
	const { options, onDebugger } = context;
	const settings = settingsOf(job, context);
	const { env, nodeOptions = [], timeout = job.project.options.timeout } = job.annotations;
	const flags = options.inspectBrk ? [...nodeOptions, `--inspect-brk=${options.inspectBrk}`] : nodeOptions;
	const ownProcess =
		job.project.options.isolate === 'process' ||
		job.ownProcess !== undefined ||
		flags.length > 0 ||
		isCounted ||
		isCountedFromOutside(env);
	const limit = isDebugged || flags.some((flag) => flag.startsWith('--inspect')) ? 0 : timeout;
	const batchable = !options.stopOnFail;
	settings.timeout = limit;
	// Other runners give a file all the time that it takes to load, so only a limit that the user has set holds there.
	const isDefault =
		timeout === defaultOptions().timeout && (job.annotations.timeout ?? options.given.timeout) === undefined;
	const scriptLimit = settings.dialect && isDefault ? 0 : limit;
	return { settings, env, nodeOptions: flags, ownProcess, timeout: scriptLimit, batchable, onStart, onDebugger };
}

function followUpsOf(job: Job, methods: string[] = []): Job[] {
	return methods.map((method) => ({ ...job, method, variant: job.variant ? `${job.variant}, ${method}` : method }));
}

export function hasFailed({ status }: TestResult): boolean {
	return status === 'failed';
}

function settingsOf(job: Job, { shared, filter: given, picks }: RunContext): JobSettings {
	const { annotations, path, file, variant, dataSet, method, lines, project, dialect, environment } = job;
	const own = project.options;
	const filter = given ?? own.filter;
	const names = [file, variant, annotations.title].filter((name) => name !== undefined);
	const namesJob = filter !== undefined && !job.together && names.some((name) => matchesFilter(name, filter));
	return {
		file: path,
		root: project.root,
		directories: project.start?.directory ? { working: project.start.directory, shown: process.cwd() } : undefined,
		dialect,
		strict: own.strict,
		environment,
		imports: importsOf(project),
		variant,
		dataSet,
		data: job.data,
		method,
		lines,
		picks: picks && picksOf(job, picks),
		filter: namesJob ? undefined : filter,
		listMethods: annotations.testCase && method === undefined,
		bypassFinals: own.bypassFinals || annotations.bypassFinals,
		allowCaughtFailures: own.allowCaughtFailures || annotations.allowCaughtFailures,
		allowNoAssertions: own.allowNoAssertions || annotations.allowNoAssertions || annotations.checksOutcome,
		forceExit: own.forceExit || annotations.forceExit,
		checksOutcome: annotations.checksOutcome,
		ci: isCi(),
		coverage: job.counting?.coverage,
		counters: job.counting?.counters,
		// V8 is slow to add properties after a spread.
		...shared,
	};
}

/** A job's settings may travel in a variable, which has no room for the picks of other files. */
function picksOf({ path, together }: Job, all: NonNullable<JobSettings['picks']>): JobSettings['picks'] {
	const own = Object.entries(all).filter(([file]) => file === path || together?.includes(nameOf(file)));
	return own.length ? Object.fromEntries(own) : undefined;
}

/** Scripts and other tools' tests cannot be filtered before they run. Their failures are shown all the same. */
function isSelected(test: TestResult, settings: JobSettings): boolean {
	return hasFailed(test) || selectsTitle(test.title, settings);
}

/** Where the first failure belonged to no test that has now passed, the file's last test stands for it. */
function markFlaky(tests: TestResult[], first: TestResult[]): TestResult[] {
	const failed = new Set(first.filter(hasFailed).map(({ title }) => title));
	const passed = tests.filter(({ status }) => status === 'passed');
	const healed = passed.filter(({ title }) => failed.has(title));
	const flaky = healed.length || tests.some(hasFailed) ? healed : passed.slice(-1);
	return tests.map((test) => (flaky.includes(test) ? { ...test, flaky: true } : test));
}
