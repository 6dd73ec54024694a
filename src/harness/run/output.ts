// Hands results to the runner, or prints them when the script runs alone.

import { displayPath } from '../../base/fs/read-text.ts';
import { load } from '../../base/lazy.ts';
import { forEachFile } from '../../base/per-file.ts';
import { writeFully } from '../../base/write-fully.ts';
import { settings } from '../../context/settings.ts';
import { startDirectory } from '../../format/failure/stack.ts';
import { colorizeFailure, wantsColors } from '../../format/text/colorize.ts';
import { inertLine } from '../../format/text/inert.ts';
import { tapComment, tapPoint, tapVersion } from '../../format/text/tap.ts';
import { boundTitle } from '../../format/text/title.ts';
import { currentHost, type Host } from '../../protocol/messages.ts';
import type { TestResult } from '../../protocol/results.ts';
import { Clock } from './clock.ts';

const marks = { passed: '✓', failed: '✗', skipped: '-', todo: '-' } as const;

export let results: TestResult[];
let host: Host | undefined;
let printsTap: boolean;
/** The script's output since its last line break. */
let unfinishedLine: string;
forEachFile(() => {
	results = [];
	host = currentHost();
	printsTap = !host && process.env.TESTER_OUTPUT?.toLowerCase() === 'tap';
	unfinishedLine = '';
});

export function beginOutput(): void {
	if (host) host.send({ type: 'library' });
	else if (printsTap) beginTap();
}

/** Sets what has been printed so far apart from what the next test prints. */
export function beginTestOutput(): void {
	host?.cutOutput(false);
}

export function report(result: TestResult): void {
	result.title = boundTitle(result.title);
	results.push(result);
	const part = result.title ? host?.cutOutput(result.status === 'failed') : undefined;
	if (host) host.send({ type: 'result', result, part });
	else if (printsTap) printPoint(result);
	else printResult(result);
	Clock.forgetTold();
}

export function endOutput(code: number): void {
	if (host) host.send({ type: 'verdict', code, nodeTest: hasLoadedNodeTest() || undefined });
	else if (printsTap) print(`${takeUnfinishedLine()}1..${results.length}\n`);
	else if (results.length > 1) printFailedTitles();
}

function hasLoadedNodeTest(): boolean {
	return (process as { moduleLoadList?: string[] }).moduleLoadList?.includes('NativeModule test') === true;
}

/** The failures themselves may have scrolled away. */
function printFailedTitles(): void {
	for (const { title, status } of results) if (title && status === 'failed') print(`FAILED ${inertLine(title)}\n`);
}

function print(text: string): void {
	try {
		writeFully(1, text);
	} catch {
		// Nobody reads a closed stdout, and the exit code still tells the verdict.
	}
}

/** Whatever the script prints becomes a comment, so that it cannot pass for TAP. */
function beginTap(): void {
	print(tapVersion);
	const decoder = new TextDecoder();
	process.stdout.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
		const text = unfinishedLine + (typeof chunk === 'string' ? chunk : decoder.decode(chunk, { stream: true }));
		const end = text.lastIndexOf('\n') + 1;
		unfinishedLine = text.slice(end);
		if (end) print(tapComment(text.slice(0, end)));
		const callback = rest.at(-1);
		if (typeof callback === 'function') process.nextTick(callback);
		return true;
	};
}

function takeUnfinishedLine(): string {
	const comment = unfinishedLine && tapComment(unfinishedLine);
	unfinishedLine = '';
	return comment;
}

function printPoint(result: TestResult): void {
	const file = displayPath(settings.file, startDirectory);
	const name = [file, result.title].filter(Boolean).join(' > ');
	print(takeUnfinishedLine() + tapPoint(results.length, name, result));
}

function printResult({ title, status, reason, failures }: TestResult): void {
	const note = status === 'todo' ? ' (to do)' : status === 'skipped' ? ` (skipped${reason ? `: ${reason}` : ''})` : '';
	if (title) print(`${marks[status]} ${inertLine(title + note)}\n`);
	else if (status === 'skipped') print(`Skipped${reason ? `: ${inertLine(reason)}` : '.'}\n`);
	for (const { text } of failures) {
		const shown = wantsColors(isTerminal) ? colorizeFailure(text) : text;
		print(title ? `\n${shown.replace(/^(?=.)/gm, '  ')}\n\n` : `${shown}\n\n`);
	}
}

/** Asking `process.stdout` would create the stream, which a script that prints nothing never needs. */
function isTerminal(): boolean {
	return process.env.TERM !== 'dumb' && load<typeof import('node:tty')>('node:tty').isatty(1);
}
