// Runs the project's own Vitest, through its API: a reporter named on its command line would replace those of the config.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { type OwnFile, type OwnRequest, type OwnTest, requestVariable } from '../../shared/config/own-runner.ts';

interface Task {
	name: string;
	mode: string;
	tasks?: Task[];
	result?: { state?: string; duration?: number; errors?: { message?: string; stack?: string; diff?: string }[] };
}

type Specification = { moduleId: string } | [project: unknown, file: string];
type Finder = (names: string[]) => Promise<Specification[]>;

interface Vitest {
	state: { getFiles(): (Task & { filepath: string; projectName?: string })[] };
	/** Each of these has replaced the next. */
	globTestSpecifications?: Finder;
	globTestFiles: Finder;
	exit(): Promise<void>;
}

type Options = Record<string, unknown>;

interface Api {
	parseCLI?(words: string[]): { filter: string[]; options: Options };
	createVitest(mode: 'test', options: Options): Promise<Vitest>;
	startVitest(mode: 'test', names: string[], options: Options, overrides?: object): Promise<Vitest | undefined>;
}

async function drive({ words, projects, lists, report, coverage, judges }: OwnRequest): Promise<void> {
	const api: Api = await import(apiOf(process.argv[2] ?? ''));
	// Before 1.3 it keeps its parser to itself.
	const { filter, options: parsed } = api.parseCLI?.(['vitest', 'run', ...words]) ?? {
		filter: [],
		options: parseArgs({ args: words, strict: false }).values,
	};
	const { exclude, ...given }: Options = parsed;
	const options: Options = { ...given, run: true, watch: false, cliExclude: exclude && [exclude].flat() };
	if (projects) options.project = projects;
	if (Object(given.typecheck).only) options.typecheck = { enabled: true, ...Object(given.typecheck) };
	const filters = [...process.argv.slice(3), ...filter];
	if (lists) {
		Object.assign(process.env, { TEST: 'true', VITEST: 'true', NODE_ENV: process.env.NODE_ENV ?? 'test' });
		const vitest = await api.createVitest('test', options);
		const found = await (vitest.globTestSpecifications ?? vitest.globTestFiles).call(vitest, filters);
		const paths = found.map((each) => ('moduleId' in each ? each.moduleId : each[1]));
		process.stdout.write(`\n${JSON.stringify(paths)}\n`, () => process.exit());
		return;
	}
	const redirect = (holder: Options): void => {
		const { thresholds, ...rest } = Object(holder.coverage);
		const wanted = { enabled: true, reportsDirectory: coverage, reporter: ['json'], reportOnFailure: true };
		holder.coverage = { ...rest, ...wanted, ...(judges && thresholds && { thresholds }) };
	};
	// Options can add reports and thresholds to the config's, but take none away.
	const config = (given: { test?: Options }): void => {
		given.test ??= {};
		redirect(given.test);
	};
	const overrides = { plugins: [{ name: 'plain-tester:coverage', enforce: 'pre', config }] };
	if (coverage) redirect(options);
	const vitest = await api.startVitest('test', filters, options, coverage ? overrides : undefined);
	const testResults = (vitest?.state.getFiles() ?? []).map(
		(file): OwnFile => ({
			name: file.filepath,
			project: file.projectName,
			status: file.result?.state === 'fail' ? 'failed' : 'passed',
			message: failuresOutside(file).join('\n\n'),
			assertionResults: testsOf(file, []),
		}),
	);
	writeFileSync(report, JSON.stringify({ testResults }));
	await vitest?.exit();
}

/** Before version 1, `require` cannot find it. */
function apiOf(command: string): string {
	const manifest = createRequire(command).resolve('vitest/package.json');
	const entry = JSON.parse(readFileSync(manifest, 'utf8')).exports['./node'];
	return new URL(entry.default ?? entry.import, pathToFileURL(manifest)).href;
}

function testsOf({ tasks = [] }: Task, ancestorTitles: string[]): OwnTest[] {
	return tasks.flatMap((task) => {
		const { name, mode, result } = task;
		if (task.tasks) return testsOf(task, [...ancestorTitles, name]);
		const status = { pass: 'passed', fail: 'failed' }[String(result?.state)] ?? (mode === 'todo' ? mode : 'skipped');
		return { ancestorTitles, title: name, status, failureMessages: failuresOf(task), duration: result?.duration };
	});
}

function failuresOutside(task: Task): string[] {
	return task.tasks ? [...failuresOf(task), ...task.tasks.flatMap(failuresOutside)] : [];
}

function failuresOf({ result }: Task): string[] {
	return (result?.state === 'fail' ? (result.errors ?? []) : []).map(({ message = '', stack = '', diff }) => {
		const frames = stack.search(/^\s+at /m);
		const head = stack.includes(message) && frames ? stack.slice(0, frames < 0 ? undefined : frames) : message;
		return [head.trim(), diff, frames < 0 ? '' : stack.slice(frames)].filter(Boolean).join('\n\n');
	});
}

const request: OwnRequest = JSON.parse(process.env[requestVariable] ?? '');
delete process.env[requestVariable];
drive(request).catch((error: unknown) => {
	console.error(error);
	process.exit(1);
});
