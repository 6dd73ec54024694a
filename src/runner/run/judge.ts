// Turns what a process reported, and the way it ended, into results.
import { displayPath, readText } from '../../base/fs/read-text.ts';
import { matchesMask } from '../../format/diff/mask.ts';
import { describeMismatch } from '../../format/diff/mismatch.ts';
import { plural } from '../../format/text/escape.ts';
import { inertLine } from '../../format/text/inert.ts';
import { findImporter } from '../../loader/resolve/written-imports.ts';
import { isNarrowed } from '../../protocol/launch.ts';
import { exitCodes, type Failure, failedScript, plainFailure, type TestResult } from '../../protocol/results.ts';
import type { Job } from '../plan/job.ts';
import { type JobLog, stdoutLimit } from '../spawn/job-log.ts';
import { timedOut } from '../spawn/watchdog.ts';
import { readForeignTap } from '../tap/read-foreign.ts';
import { type Crash, readCrash } from './crash.ts';

/** A file that cannot load ends with the same code as one that throws on purpose. */
const loadFault = /^(SyntaxError: (?!.*JSON)|Error( \[\w+\])?: Cannot find (module|package) )/;

export function judge(job: Job, execution: JobLog): TestResult[] {
	const foreign = foreignResults(job, execution);
	const results = [...ownResults(execution).filter((own) => !foreign.length || isTitledOrFailed(own)), ...foreign];
	const death = describeDeath(execution);
	if (death) return [...results.filter(isTitledOrFailed), ...cutShort(death, execution)];

	const code = execution.ending.code ?? 0;
	const { exitCode, checksOutcome } = job.annotations;
	const failures = checksOutcome ? checkOutcome(job, { code, stdout: execution.stdout.text() }) : [];
	// The annotation says that the script is meant to end this way, even by an error.
	const kept = exitCode === code && code !== 0 ? results.filter(({ title }) => title) : results;
	const excused =
		kept === results
			? []
			: [crashOf(execution)?.failure ?? [], ...results.map((each) => (each.title ? [] : each.failures))].flat();
	failures.push(...excused.filter(({ message }) => loadFault.test(message)));
	const explained = exitCode !== undefined || kept.some(({ status }) => status === 'failed');
	if (code !== 0 && code !== exitCodes.skipped && !explained)
		failures.push(crashOf(execution)?.failure ?? plainFailure(describeExit(code, execution)));

	const silence =
		code === 0 && !checksOutcome && !failures.length ? describeSilence(job, execution, results) : undefined;
	if (silence) failures.push(plainFailure(silence));

	const skipped = code === exitCodes.skipped && exitCode !== code;
	if (failures.length && !skipped)
		return [...kept.filter(isTitledOrFailed), { title: '', status: 'failed', failures, duration: 0 }];
	if (kept.length || (execution.usesLibrary && kept === results)) return kept;
	if (job.expects === 'nothing' && !checksOutcome) {
		return [{ title: '', status: 'skipped', reason: 'the file has no code', failures: [], duration: 0 }];
	}
	return [{ title: '', status: skipped ? 'skipped' : 'passed', failures: [], duration: 0 }];
}

/** The clock is read only now and then, so a script may have overrun its time unnoticed. The harness times its tests itself. */
function ownResults(execution: JobLog): TestResult[] {
	const { results, heldLocks } = execution;
	const { timeout } = execution.assignment;
	if (!timeout || heldLocks.length || results.some(({ title }) => title)) return results;
	return results.map((result) =>
		result.status === 'passed' && result.duration > timeout
			? { ...result, status: 'failed', failures: [plainFailure(timedOut(execution))] }
			: result,
	);
}

/** Fails the test that was running as the process died, and accounts for those that never got their turn. */
function cutShort(death: string, { planned, results, running }: JobLog): TestResult[] {
	const keyOf = ({ title, declaredIn }: (typeof planned)[number]): string => `${declaredIn} ${title}`;
	const reported = new Map<string, number>();
	for (const key of results.map(keyOf)) reported.set(key, (reported.get(key) ?? 0) + 1);
	const open = planned.filter((test) => {
		const count = reported.get(keyOf(test)) ?? 0;
		reported.set(keyOf(test), count - 1);
		return count <= 0;
	});
	const hit = open.find(({ title }) => title === running);
	const unrun = open.filter((test) => test !== hit);
	const listed = unrun.slice(0, 10).map(({ title }) => `\n  ${inertLine(title)}`);
	const more = unrun.length > listed.length ? `\n  ⋮ ${unrun.length - listed.length} more` : '';
	const note = unrun.length ? `\n\nThis left ${plural(unrun.length, 'test')} unrun:${listed.join('')}${more}` : '';
	const reason = 'not run, since its process had ended';
	return [
		{ ...(hit ?? open[0] ?? planned.at(-1)), id: hit?.id, ...failedScript(death + note, running) },
		...unrun.map((test): TestResult => ({ ...test, status: 'skipped', reason, failures: [], duration: 0 })),
	];
}

/** What a user of the library prints is only output, unless `node:test` prints it. */
function foreignResults(job: Job, execution: JobLog): TestResult[] {
	const usesNodeTest = job.expects === 'tests' || execution.usesNodeTest;
	if (job.annotations.checksOutcome || (execution.usesLibrary && !usesNodeTest)) return [];
	const results = readForeignTap(execution.stdout.text());
	if (!results || execution.stdout.isWhole) return results ?? [];
	return [failedScript(`It printed more than ${(2 * stdoutLimit) / 2 ** 20} MB, which is too much to read as TAP.`)];
}

/** Judges a finished job by its `@exitCode`, `@outputMatch` and `@outputMatchFile`. */
function checkOutcome(job: Job, { code, stdout }: { code: number; stdout: string }): Failure[] {
	const { exitCode, outputMatch = [], outputMatchFile = [] } = job.annotations;
	const failures: Failure[] = [];
	if (exitCode !== undefined && code !== exitCode) {
		const message = `Failed: the exit code ${code} should be ${exitCode}`;
		failures.push({ kind: 'assertion', message, text: message, expected: `${exitCode}`, actual: `${code}` });
	}
	return [
		...failures,
		...outputMatch.flatMap((mask) => checkOutput(stdout, '@outputMatch', () => mask)),
		...outputMatchFile.flatMap((path) =>
			checkOutput(stdout, `@outputMatchFile ${displayPath(path)}`, () => readText(path).replace(/\r\n?/g, '\n')),
		),
	];
}

function checkOutput(stdout: string, annotation: string, readMask: () => string): Failure[] {
	try {
		const mask = readMask();
		if (matchesMask(mask, stdout)) return [];
		const message = `Failed: the output should match ${annotation}`;
		return [{ kind: 'assertion', message, text: `${message}\n\n${describeMismatch(mask, stdout)}`.trimEnd() }];
	} catch (error) {
		const { code, message: problem } = error as NodeJS.ErrnoException;
		const text = `${annotation}: ${code === 'ENOENT' ? 'there is no such file. Its path starts at the test file.' : problem}`;
		return [{ kind: 'error', message: text.split('\n')[0] ?? '', text }];
	}
}

function describeDeath({ killedFor, ending, usesLibrary, verdict, output, running }: JobLog): string | undefined {
	if (killedFor !== undefined) return killedFor;
	const when = running ? 'while this test was running' : 'before the file had ended';
	if (!ending.signal && !(usesLibrary && verdict === undefined)) return undefined;
	// Windows has no signals, so there an abort is an exit code.
	const how = ending.signal ? `was killed by ${ending.signal}` : `exited with code ${ending.code}`;
	const memory = /heap out of memory|Allocation failed/.test(output.text()) ? ' It ran out of memory.' : '';
	return `The process ${how} ${when}.${memory}`;
}

function describeSilence(
	{ expects, path }: Job,
	{ usesLibrary, calledExit, assignment }: JobLog,
	results: TestResult[],
): string | undefined {
	if (results.some(isTitledOrFailed) || (usesLibrary && isNarrowed(assignment.settings))) return undefined;
	if (expects === 'tests') return 'It has tests for node:test, but exited before any of them was reported.';
	if (usesLibrary) return undefined;
	const helper =
		expects !== 'library' && calledExit && findImporter([path], (specifier) => specifier === 'plain-tester');
	if (helper)
		return `process.exit(0) was called before ${displayPath(helper)} had loaded plain-tester, so nothing was asserted.`;
	if (expects !== 'library') return undefined;
	return 'This file asserts nothing: it imports plain-tester, but uses none of it or exited before that had loaded.';
}

/** Returns what the job printed, less a report of Node's that has become its failure. */
export function outputOf(job: Job, execution: JobLog): string {
	return (job.annotations.exitCode === undefined ? crashOf(execution)?.output : undefined) ?? execution.output.text();
}

function crashOf({ ending, usesLibrary, output, killedFor }: JobLog): Crash | undefined {
	return ending.code === 1 && !usesLibrary && killedFor === undefined ? readCrash(output.text()) : undefined;
}

function describeExit(code: number, { output, usesLibrary }: JobLog): string {
	if (code === 13 && !usesLibrary) return 'Exited with code 13: a top-level await can never settle.';
	const error = usesLibrary ? undefined : output.text().match(/^\w*Error\b.*/gm)?.[0];
	return error
		? `Exited with code ${code}: ${error}`
		: `Exited with code ${code}. If that is meant, add @exitCode ${code}.`;
}

function isTitledOrFailed({ title, status }: TestResult): boolean {
	return title !== '' || status === 'failed';
}
