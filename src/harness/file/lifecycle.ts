// Ties the harness to the process: when tests start, what an uncaught error does, and how the file ends.

import { pathToFileURL } from 'node:url';
import { readAnnotations } from '../../annotations/read.ts';
import { load } from '../../base/lazy.ts';
import { clearTimeout, exit, nextTurn, setImmediate, setTimeout } from '../../base/natives.ts';
import { nodeGlobalsKey } from '../../base/node-globals.ts';
import { forEachFile } from '../../base/per-file.ts';
import { harness } from '../../context/scope.ts';
import { notify, settings, testSource } from '../../context/settings.ts';
import { currentLoader, ensureLoader } from '../../loader/api.ts';
import { currentHost, lingerLimit, runnerKey } from '../../protocol/messages.ts';
import { exitCodes } from '../../protocol/results.ts';
import { active, fileStrayError } from '../run/activity.ts';
import { currentAttempt, ended, endedOwner, hasTimedOut, isA, SkipSignal, script } from '../run/attempt.ts';
import { beginOutput } from '../run/output.ts';
import { hasQueuedTests, mayLeaveOpen, runQueuedTests } from '../run/run-tests.ts';
import { dialect } from '../tree/dialect.ts';
import { root, suite } from '../tree/tree.ts';
import { refuseForeignExit } from './early-exit.ts';
import { describeHandles, killChildren, traceHandles } from './leftovers.ts';
import { hookProcess } from './process-hooks.ts';
import { refuseStalledCall, watchCalls } from './stalled-call.ts';
import { concludeFile, neverSettles } from './verdict.ts';

let entry: 'unwatched' | 'evaluating' | 'evaluated';
let tests: 'idle' | 'queued' | 'running';
let drained: boolean;
let loadFailed: boolean;
/** The harness itself has ended the file. */
let forced: boolean;
let exitChecked: boolean;
let verdict: number | undefined;
/** Is absent where the library only lends its assertions: in the runner's own process, and in a thread. */
let rehook: (() => void) | undefined;
let lingerTimer: NodeJS.Timeout | undefined;
forEachFile(() => {
	entry = 'unwatched';
	tests = 'idle';
	drained = loadFailed = forced = exitChecked = false;
	verdict = rehook = lingerTimer = undefined;
});
harness.skip = skip;

export function installHarness(): void {
	const host = currentHost();
	if (!host && (runnerKey in process || !isMainThread())) return;
	rehook = hookProcess({ uncaught: handleUncaught, drain: handleDrain, exit: handleExit, finalCode });
	beginOutput();
	if (host?.entry || settings.forceExit) setImmediate(watchEntry);
	if (!host && settings.file) checkAnnotations();
	watchCalls();
}

/** The runner does this for its jobs. */
function checkAnnotations(): void {
	const { errors = [], environment = 'node' } = readAnnotations(settings.file);
	for (const error of errors) script.failWith(error);
	if (environment !== 'node' && !(nodeGlobalsKey in process || 'document' in globalThis)) {
		script.failWith(`@environment ${environment} needs the runner, or node --import plain-tester/register.`);
	}
}

/** Starts the queue once the file has been evaluated, when all of its hooks and `only` marks are known. */
export function scheduleTests(): void {
	if (!rehook) throw new Error('Tests can be declared only in the main thread of a test file.');
	if (tests !== 'idle') return;
	tests = 'queued';
	clearTimeout(lingerTimer);
	if (entry === 'evaluated') setImmediate(startTests);
	else watchEntry();
}

/** Skips the running test, the `describe` that is being declared, or else the whole file. */
export function skip(reason: string): never {
	const attempt = currentAttempt();
	const signal = new SkipSignal(reason);
	if (suite.open !== root) throw signal;
	if (endedOwner(signal, attempt.test)) throw new Error('It is too late to skip this test.');
	attempt.skipReason = reason;
	if (attempt === script) endNow(exitCodes.skipped);
	throw signal;
}

/** Fails a dialect's file, none of whose tests then runs. */
export function failToLoad(thrown: unknown): void {
	loadFailed = true;
	script.fail(thrown);
}

function endNow(code: number = Number(process.exitCode ?? 0)): never {
	forced = true;
	killChildren();
	return exit(code);
}

/** Ends the file with all that it has left running, which a worker survives. */
function endFile(): void {
	forced = true;
	// Under the other runners, a command-line program that is tested may leave its exit code behind.
	if (settings.dialect) process.exitCode = undefined;
	const host = currentHost();
	if (host?.endFile) host.endFile();
	else endNow();
}

/** `process.chdir` is a stub in worker threads, and asking it costs less than loading `node:worker_threads`. */
function isMainThread(): boolean {
	return (
		!('disabled' in process.chdir) || load<typeof import('node:worker_threads')>('node:worker_threads').isMainThread
	);
}

/** It may be called inside a `describe`, where zone.js forbids `then`. */
async function watchEntry(): Promise<void> {
	if (entry !== 'unwatched') return;
	entry = 'evaluating';
	try {
		await entryEvaluation();
	} catch (error) {
		script.fail(error);
	}
	if (dialect.turnsLoop) await nextTurn();
	afterEntry();
}

/** Importing an ES module that is being evaluated only waits for it, top-level `await` included. */
function entryEvaluation(): Promise<unknown> {
	const known = currentHost()?.entry;
	if (known) return known;
	const keepsLinks = `${process.execArgv} ${process.env.NODE_OPTIONS}`.includes('--preserve-symlinks');
	return settings.file && !process.mainModule && !keepsLinks
		? importModule(pathToFileURL(settings.file).href)
		: nextTurn();
}

function afterEntry(): void {
	entry = 'evaluated';
	// Without tests, nothing says when the script is done.
	if (tests === 'queued' || settings.dialect) startTests();
	else if (tests === 'idle' && settings.forceExit) lingerTimer = setTimeout(endNow, lingerLimit).unref();
}

function startTests(): void {
	tests = 'running';
	// What one test imports must be loaded anew for another that mocks a module. Under plain `node` that takes our loader.
	if (!settings.dialect)
		(currentLoader() ?? (testSource().includes('Mock.module') ? ensureLoader() : undefined))?.trackImports();
	(settings.dialect ? runDialect() : runQueuedTests()).then(afterTests, (error: unknown) => {
		script.fail(error);
		endNow(exitCodes.error);
	});
}

async function runDialect(): Promise<void> {
	const { beforeRun, run = runQueuedTests, afterRun } = dialect;
	try {
		if (!loadFailed) await beforeRun?.();
		if (!loadFailed) await run();
	} catch (error) {
		failToLoad(error);
	}
	if (afterRun) await script.call(afterRun);
}

function afterTests(): void {
	tests = 'idle';
	rehook?.();
	const hasMore = hasQueuedTests() && !settings.dialect;
	if (hasMore) scheduleTests();
	if (hasMore || entry !== 'evaluated') return;
	if ((settings.forceExit && !dialect.lingers) || loadFailed || hasTimedOut) {
		endFile();
	} else {
		currentHost()?.send({ type: 'idle' });
		const isIdle = mayLeaveOpen && !ended.length && !settings.dialect;
		lingerTimer = (isIdle ? setTimeout(endFile, 0) : setTimeout(endLingering, lingerLimit)).unref();
	}
}

function endLingering(): void {
	const fact = `The file is still alive ${lingerLimit / 1000} s after its last test, held by: ${describeHandles()}.`;
	if (settings.forceExit || (mayLeaveOpen && !settings.dialect)) {
		const remedy = 'Close what the tests opened, or add --force-exit.';
		notify(`${fact} It is ended now. ${settings.forceExit ? remedy : 'What would close it may not have run.'}`);
		endFile();
		return;
	}
	const { lines, site } = traceHandles();
	script.failWith(
		[fact, ...lines, 'Close what the tests opened, as with tearDown(), or add @forceExit.'].join('\n'),
		site,
	);
	endNow(exitCodes.error);
}

function handleUncaught(thrown: unknown, handled: boolean, isRejection: boolean): void {
	if (isA(thrown, SkipSignal) && tests === 'running') {
		currentAttempt().abandon();
	} else if (dialect.stray) {
		dialect.stray(thrown, currentAttempt(), { handled, isRejection });
	} else if (!handled || process.mainModule?.loaded === false) {
		// No handler can make up for the rest of a top level that never ran.
		fileStrayError(thrown);
		// Outside the tests, an error ends the file as it ends any script.
		if (tests !== 'running') endNow(exitCodes.error);
	}
}

/** Returns whether the harness has more to do, now that the event loop is empty. */
function handleDrain(): boolean {
	const waiting = [...active].filter((attempt) => attempt.isWaiting);
	if (entry === 'unwatched') {
		watchEntry();
	} else if (process.listenerCount('beforeExit')) {
		drained = true;
		return false;
	} else if (waiting.length) {
		for (const attempt of waiting) {
			attempt.failWith(neverSettles);
			attempt.abandon();
		}
	} else if (tests === 'queued' && !settings.dialect) {
		// The top level may be waiting for something that a test does.
		startTests();
	} else {
		drained = true;
		return false;
	}
	setImmediate(() => {});
	return true;
}

function handleExit(runListeners: () => void): void {
	const code = Number(process.exitCode ?? 0);
	checkExit(code, false);
	try {
		runListeners();
	} catch (error) {
		script.fail(error);
	}
	process.exitCode = conclude(Number(process.exitCode ?? 0));
}

function finalCode(code: number): number {
	checkExit(code, true);
	return conclude(code);
}

/** A file with tests needs no more than this, since its verdict tells those that an exit has left unfinished. */
function checkExit(code: number, isCall: boolean): void {
	const isExpected = drained || forced || exitChecked;
	exitChecked = true;
	if (isExpected) return;
	const isScript = !suite.tests.length || (tests === 'idle' && entry !== 'evaluated');
	if (settings.dialect) {
		if (tests !== 'idle' || entry === 'evaluated') return;
		script.failWith(`process.exit(${code}) was called while the file was loading.`, new Error());
	} else if (isScript && code % 256 === 0 && !settings.checksOutcome) {
		refuseForeignExit(code, isCall);
	}
}

function conclude(code: number): number {
	if (verdict !== undefined) return verdict || code;
	verdict = exitCodes.error;
	clearTimeout(lingerTimer);
	if (drained && entry === 'evaluating' && !script.failures.length) {
		script.failWith('A top-level await can never settle: nothing is left in the event loop to resolve it.');
	}
	if (drained && !script.failures.length) refuseStalledCall();
	verdict = concludeFile({ code, drained, unfinished: tests !== 'idle' });
	keepCompiledCode();
	return verdict;
}
