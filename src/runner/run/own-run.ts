// Runs the project's own runner, and reads its report as our results.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { CoverageMapData } from 'istanbul-lib-coverage';
import type { JobResult } from '../../../reporters/types.ts';
import { realPath, stat } from '../../base/fs/files.ts';
import { slashed } from '../../base/fs/paths.ts';
import { discard } from '../../base/fs/patient.ts';
import { load } from '../../base/lazy.ts';
import { now } from '../../base/natives.ts';
import type { OwnFile, OwnReport } from '../../dialects/shared/config/own-runner.ts';
import { boundTitle } from '../../format/text/title.ts';
import { lingerLimit } from '../../protocol/messages.ts';
import { failedScript, plainFailure, type Status, type TestResult } from '../../protocol/results.ts';
import type { Call } from '../options/call.ts';
import type { Options } from '../options/resolve.ts';
import { findRuntime } from '../plan/requirements.ts';
import { nameOf } from '../select/discovery.ts';
import type { RunOptions } from '../shared/run-options.ts';
import { Capture } from '../spawn/capture.ts';
import { killTree } from '../spawn/reaper.ts';

export interface OwnOrder {
	files?: string[];
	names?: string[];
	projects?: string[];
	/** Its counts are wanted, and no reports or thresholds of its own. */
	givesCoverage?: boolean;
	judges?: boolean;
	updateSnapshots?: boolean;
	stop: AbortSignal;
}

export interface OwnRun {
	/** `variant` is the name of the file's project. */
	results: JobResult[];
	/** 1 if a signal ended it. */
	exitCode: number;
	output: string;
	/** Milliseconds. */
	duration: number;
	coverage?: CoverageMapData;
}

const statuses: Record<string, Status | undefined> = { passed: 'passed', failed: 'failed', todo: 'todo' };

export async function runOwn(call: Call, options: Options, order: OwnOrder): Promise<OwnRun> {
	const { givesCoverage, updateSnapshots, stop, ...chosen } = order;
	const scratch = mkdtempSync(join(tmpdir(), 'plain-tester-own-'));
	try {
		const request = {
			...chosen,
			report: join(scratch, 'report.json'),
			coverage: givesCoverage ? join(scratch, 'coverage') : undefined,
		};
		const { args, env, whole } = call.ownCommand(request, { ...askedOf(options), updateSnapshots });
		const start = now();
		const { spawn } = load<typeof import('node:child_process')>('node:child_process');
		const child = spawn(findRuntime(options.node).binary, fitted(args, call.source.nodeOptions.length, scratch), {
			cwd: call.source.root,
			env,
			stdio: ['ignore', 'pipe', 'pipe'],
		});
		const output = new Capture(2 ** 16);
		const kill = (): void => killTree(child);
		let lingering: NodeJS.Timeout | undefined;
		let wasEnded = false;
		const end = (): void => {
			wasEnded = true;
			output.add(Buffer.from('\nIt was still alive after its report, and has been ended.\n'));
			kill();
		};
		for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes: Buffer) => output.add(bytes));
		// What a test has left open can keep the runner alive for ever after it has written its report.
		const poll = setInterval(() => {
			if (stat(request.report)?.size && call.reader.own.mayLinger) lingering ??= setTimeout(end, lingerLimit);
		}, 500);
		stop.addEventListener('abort', kill);
		const code = await new Promise<number | null>((resolve, reject) => {
			// A server that a test has left behind may hold the pipes open.
			child.on('exit', (code) => setTimeout(resolve, 500, code).unref());
			child.on('close', resolve).on('error', reject);
		}).finally(() => {
			stop.removeEventListener('abort', kill);
			clearInterval(poll);
			clearTimeout(lingering);
		});
		const report = readJson<OwnReport>(request.report);
		if (report) call.reader.own.passOn?.(JSON.stringify(report), whole);
		return {
			results: report?.testResults.map(resultOf) ?? [],
			exitCode: wasEnded ? Number(report?.success !== true) : (code ?? 1),
			output: stripVTControlCharacters(output.text()),
			duration: now() - start,
			coverage: request.coverage === undefined ? undefined : readJson(join(request.coverage, 'coverage-final.json')),
		};
	} finally {
		discard(scratch);
	}
}

/** A command line on Windows ends at 32,767 characters, so a longer one goes through a script. `count` words are Node's. */
function fitted(args: string[], count: number, scratch: string): string[] {
	if (args.join('" "').length < 30_000) return args;
	const script = join(scratch, 'start.cjs');
	const words = JSON.stringify(args.slice(count));
	writeFileSync(script, `process.argv = [process.argv[0]].concat(${words});\nrequire('node:module').runMain();\n`);
	return [...args.slice(0, count), script];
}

/** Returns what the user has asked for in our words. Our filter is a text, and theirs a pattern. */
function askedOf({ configured, given, line }: Options): RunOptions {
	const { filter, jobs, timeout, environment, stopOnFail, passWithNoTests } = { ...configured?.options, ...given };
	const pattern = line?.forPlainTests.includes('filter') ? undefined : filter?.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
	return { filter: pattern, jobs, timeout, environment, stopOnFail, passWithNoTests } as RunOptions;
}

function readJson<Value>(path: string): Value | undefined {
	return stat(path)?.size ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

function resultOf({ name, project, status, message, assertionResults }: OwnFile): JobResult {
	const textOf = (text: string): string =>
		stripVTControlCharacters(text)
			.replace(/^\s+at (.*(node_modules|node:|<anonymous>\)).*\n?)/gm, '')
			.replace(/^\s+at /gm, 'at ')
			// A browser has the file from Vite's server.
			.replace(/(?<=^at .*)http:\/\/localhost:\d+(\S+?)(\?\S*?)?(?=:\d+:\d+)/gm, '$1')
			.replaceAll(process.cwd() + sep, '')
			.replaceAll(`${slashed(process.cwd())}/`, '')
			.trim();
	const tests = assertionResults.map(
		(test): TestResult => ({
			title: boundTitle([...test.ancestorTitles, test.title || '(no title)'].filter(Boolean).join(' > ')),
			status: statuses[test.status] ?? 'skipped',
			failures: test.status === 'failed' ? test.failureMessages.map((text) => plainFailure(textOf(text))) : [],
			duration: test.duration ?? 0,
		}),
	);
	const hasFailedTest = tests.some((test) => test.status === 'failed');
	// Jest's message repeats the failures of the tests, each under a dot.
	const isOutside =
		message && !(hasFailedTest && message.includes('●') && !message.includes('Test suite failed to run'));
	if (status === 'failed' && (isOutside || !hasFailedTest)) tests.push(failedScript(textOf(message || 'It failed.')));
	const duration = tests.reduce((sum, test) => sum + test.duration, 0);
	return { file: nameOf(realPath(name)), variant: project || undefined, tests, output: '', notices: [], duration };
}
