// The `tester` command.

import { displayPath } from '../base/fs/read-text.ts';
import { load } from '../base/lazy.ts';
import { now } from '../base/natives.ts';
import { inertLine } from '../format/text/inert.ts';
import { runnerKey } from '../protocol/messages.ts';
import { readCommandLine } from '../runner/cli/arguments.ts';
import { helpText } from '../runner/cli/help.ts';
import { merge } from '../runner/cli/merge.ts';
import { cacheDirectory, type Options, resolveOptions } from '../runner/options/resolve.ts';
import { planJobs } from '../runner/plan/plan.ts';
import { findRuntime } from '../runner/plan/requirements.ts';
import { Records } from '../runner/records.ts';
import { type Round, Session } from '../runner/run/session.ts';
import { finishOptions, type Selection, selectFiles } from '../runner/select/selection.ts';
import { UsageError } from '../runner/shared/usage-error.ts';

const interruptedCode = 130;
/** Tells the process that does the watching or serving from the one that supervises it. */
const watcherVariable = 'TESTER_WATCHER';
const role = process.env[watcherVariable];
const serverMode = role === 'serve' || role === 'measure' ? role : undefined;

Object.defineProperty(process, runnerKey, { value: true, configurable: true });
let concluded = false;
// A setup, config or reporter that exits in mid-run must not make the run read as a success.
process.on('exit', (code) => {
	if (concluded || code !== 0) return;
	process.exitCode = 1;
	process.stderr.write('tester: the run was cut short, as by process.exit() in a setup, config or reporter.\n');
});
main(process.argv.slice(2)).then(exit, async (error: unknown) => {
	const isUsage = error instanceof UsageError;
	const text = isUsage ? error.message : String((error as Error).stack ?? error);
	process.stderr.write(`tester: ${text}\n`);
	if (serverMode) await (await import('../runner/serve/link.ts')).tellFatal(text);
	exit(isUsage ? 2 : 1);
});

async function main(argv: string[]): Promise<number> {
	const isWatcher = role !== undefined;
	// Even reading the command line may load a config.
	if (!isWatcher && argv.includes('--serve') && !argv.some((word) => /^(-[hv]|--help|--version)$/.test(word)))
		return new (await import('../runner/serve/relay.ts')).Relay(watcherVariable).run();
	const runnerInputs = isWatcher ? new (await import('../runner/watch/runner-inputs.ts')).RunnerInputs() : undefined;
	const { command, given, dialect, comparesCoverage } = await readCommandLine(argv);
	if (command === 'help') return print(helpText());
	if (command === 'version') return print(`${version()}\n`);
	delete process.env[watcherVariable];
	// Where the command line says enough, the supervisor leaves the config to the watcher.
	if (given.watch && command === 'run' && !given.list && !given.listTests && !isWatcher) return supervise();
	if (given.serve && (!serverMode || command !== 'run'))
		throw new UsageError('--serve takes no value, and no other command.');
	const asked = serverMode ? (await import('../runner/serve/link.ts')).servedOptions(given, serverMode) : given;
	const options = await resolveOptions(asked, dialect);
	if (command === 'merge')
		return merge([given.paths ?? []].flat(), options, Boolean(given.coverage) || given.coverageMin !== undefined);
	if (command === 'compare')
		return (await import('../runner/cli/compare.ts')).compare(options, interruptOnSignals(), comparesCoverage);
	if (command === 'info') return print(describeSetting(options));
	if (options.listTests) return listTests(await Session.open(options));
	if (options.list && !options.cached) return print(await listJobs(await finishOptions(options)));
	if (options.watch && !options.list && !isWatcher) return supervise();

	const session = await Session.open(options);
	try {
		const stop = interruptOnSignals(session);
		if (options.list) return await print(await listReasons(session, stop));
		if (options.watch && runnerInputs) {
			const resident = new (await import('../runner/watch/resident.ts')).Resident(session, runnerInputs);
			const Client = serverMode
				? (await import('../runner/serve/server.ts')).Server
				: (await import('../runner/watch/watcher.ts')).Watcher;
			return await resident.run(new Client(resident), stop);
		}
		const selection = options.failed || options.changed || options.related ? await select(session.options) : undefined;
		return (await session.run({ stop, selection })).exitCode;
	} finally {
		await session.close();
		// Code that is stored after a mere `--version` would lack all that a run needs.
		keepCompiledCode();
	}
}

async function supervise(): Promise<number> {
	return (await import('../runner/watch/supervisor.ts')).supervise(watcherVariable);
}

async function select(options: Options): Promise<Selection> {
	const selection = await selectFiles(options, new Records(cacheDirectory(options)));
	if (selection.whyEmpty) process.stderr.write(`${selection.whyEmpty}\n`);
	return selection;
}

/** The first Ctrl+C completes the reports, and the second ends everything at once. */
function interruptOnSignals(session?: Session): AbortSignal {
	const controller = new AbortController();
	let first = 0;
	const interrupt = (): void => {
		// npm passes on the signal that the terminal has already sent to the whole group.
		if (first && now() - first > 100) {
			session?.pool.close();
			process.exit(interruptedCode);
		}
		first ||= now();
		controller.abort();
	};
	for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, interrupt);
	return controller.signal;
}

async function listJobs(options: Options): Promise<string> {
	const { files } = await select(options);
	const jobs = await planJobs(files, options);
	const linesOf = ({ file, variant, together = [file] }: (typeof jobs)[number]): string[] =>
		together.map((name) => `${name}${variant ? ` [${variant}]` : ''}\n`);
	return jobs.flatMap(linesOf).join('');
}

async function listTests(session: Session): Promise<number> {
	const { describeFaults, describeTests } = await import('../runner/cli/list-tests.ts');
	const stop = interruptOnSignals(session);
	let faults = '';
	try {
		const listings = await session.list((await select(session.options)).files, { stop, withSetUps: true });
		if (stop.aborted) return interruptedCode;
		await print(describeTests(listings));
		faults = describeFaults(listings);
	} finally {
		for (const error of await session.close()) faults += `${error}\n`;
		process.stderr.write(faults);
	}
	return faults ? 1 : 0;
}

async function listReasons(session: Session, stop: AbortSignal): Promise<string> {
	let text = '';
	const explain: Round['explain'] = ({ file, variant }, reason) => {
		if (reason !== undefined) text += `${file}${variant ? ` [${variant}]` : ''}: ${inertLine(reason)}\n`;
	};
	await session.run({ stop, selection: await select(session.options), explain });
	return text;
}

function describeSetting(options: Options): string {
	const runtime = findRuntime(options.node);
	const facts = {
		'plain-tester': version(),
		Node: `${runtime.version} (${runtime.binary})`,
		Platform: `${process.platform} ${process.arch}`,
		Jobs: options.jobs,
		Isolation: options.isolate,
		Config: options.configured?.file ?? 'none',
		Dialect: describeChoice(options),
		Cache: cacheDirectory(options),
	};
	return Object.entries(facts)
		.map(([name, value]) => `${`${name}:`.padEnd(14)}${value}\n`)
		.join('');
}

function describeChoice({ directories }: Options): string {
	const choices = directories.flatMap(({ choice }) => choice ?? []);
	const names = choices.map(({ name, configFile }) => (configFile ? `${name} (${displayPath(configFile)})` : name));
	return [...new Set(names)].join(', ') || 'none';
}

function version(): string {
	return load<{ version: string }>('../package.json').version;
}

function print(text: string): Promise<number> {
	process.stdout.on('error', () => {});
	return new Promise((resolve) => process.stdout.write(text, () => resolve(0)));
}

/** What a setup or config file has left open must not keep the command alive. */
function exit(code: number): void {
	concluded = true;
	process.stderr.on('error', () => {}).write('', () => process.exit(code));
}
