// `--watch`: one session, and a round for each batch of changes.

import { existsSync } from 'node:fs';
import { count } from '../../../reporters/prose.ts';
import { inertLine } from '../../format/text/inert.ts';
import type { Session } from '../run/session.ts';
import type { Change } from '../select/reach/affected.ts';
import { selectFiles } from '../select/selection.ts';
import { UsageError } from '../shared/usage-error.ts';
import { Inbox } from './inbox.ts';
import type { RunnerInputs } from './runner-inputs.ts';
import { subjectsOf } from './runner-inputs.ts';
import { Suite } from './suite.ts';
import { interruptedCode, restartCode } from './supervisor.ts';
import { type Command, listPaths, readKeys, say } from './terminal.ts';
import { Triage } from './triage.ts';

/** A test may write what it imports before that is known, so no more than this many rounds in a row are cancelled. */
const mostCancellations = 3;

export class Watcher {
	readonly #session: Session;
	readonly #suite: Suite;
	readonly #triage: Triage;
	readonly #inbox: Inbox;
	readonly #ending = new AbortController();
	/** Is present while a round runs. A save of one of its files cancels it. */
	#running: { cancel: AbortController; files: Set<string> } | undefined;
	#cancellations = 0;
	#lastRound: string[] = [];
	#titleFilter: string | undefined;
	#hasErrors = false;
	#command: Command | undefined;
	#exitCode: number | undefined;
	#wake: (() => void) | undefined;

	constructor(session: Session, runner: RunnerInputs) {
		const { options } = session;
		const missing = options.watch?.find((path) => !existsSync(path));
		if (missing) throw new UsageError(`--watch: there is no file or directory ${missing}.`);
		this.#session = session;
		this.#suite = new Suite(options);
		this.#triage = new Triage(session, this.#suite, runner);
		this.#inbox = new Inbox(options, (path) => this.#notice(path));
	}

	/** Resolves with the exit code, once the setup has been torn down. */
	async run(interrupt: AbortSignal): Promise<number> {
		interrupt.addEventListener('abort', () => this.#end(interruptedCode));
		// The supervisor has been killed.
		process.once('disconnect', () => this.#end(interruptedCode));
		const restoreTerminal = readKeys((command) => this.#obey(command));
		try {
			await this.#firstRound();
			while (this.#exitCode === undefined) {
				if (this.#command || !this.#inbox.isEmpty) await this.#react().catch((error) => this.#survive(error));
				else await this.#sleep();
			}
		} finally {
			restoreTerminal();
			this.#inbox.close();
		}
		const errors = await this.#session.close();
		errors.forEach(say);
		return this.#exitCode || Number(errors.length > 0);
	}

	#sleep(): Promise<void> {
		return new Promise((resolve) => {
			this.#wake = resolve;
		});
	}

	#notice(path: string): void {
		const isOutdated = this.#running?.files.has(path) && !this.#triage.isWritten(path);
		if (isOutdated && this.#cancellations < mostCancellations) this.#running?.cancel.abort();
		this.#wake?.();
	}

	#obey(command: Command): void {
		const { failing, due } = this.#suite;
		if (command.name === 'quit') this.#end(this.#hasErrors || failing.size || due.length ? 1 : 0);
		else this.#command = command;
		this.#wake?.();
	}

	#end(exitCode: number): void {
		this.#exitCode ??= exitCode;
		this.#ending.abort();
		this.#wake?.();
	}

	async #firstRound(): Promise<void> {
		const { options } = this.#session;
		const { files, whyEmpty } = await selectFiles(options, this.#session.pool.records);
		this.#inbox.follow((await this.#suite.discover()).added);
		this.#suite.owe(files.map(({ path }) => path));
		if (whyEmpty) say(whyEmpty);
		await this.#round();
	}

	async #react(): Promise<void> {
		const suite = this.#suite;
		const causes = this.#inbox.isEmpty ? [] : await this.#takeChanges();
		const command = this.#command;
		this.#command = undefined;
		if (this.#exitCode !== undefined) return;
		if (command) {
			if (this.#triage.setupFailed) return this.#end(restartCode);
			this.#triage.echoes.reset();
			await this.#owe(command);
		}
		const files = new Set(suite.due.map(({ path }) => path));
		if (command && !files.size)
			return say(/^(failed|update)$/.test(command.name) ? 'No test file is failing.' : 'No test file is selected.');
		if (!files.size || !(command || causes.length || this.#cancellations)) return;
		say(`\n${causes.length ? `${listPaths(causes)} changed. ` : ''}Running ${count(files.size, 'file')}.`);
		await this.#round(command);
	}

	async #owe(command: Command): Promise<void> {
		const suite = this.#suite;
		if (command.name === 'failed' || command.name === 'update') return suite.owe(suite.failing);
		await this.#discover();
		if (command.name === 'again') return suite.owe(this.#lastRound.filter((path) => suite.paths.includes(path)));
		if (command.name === 'path' || command.name === 'all') suite.pathFilter = 'text' in command ? command.text : '';
		if (command.name !== 'path') this.#titleFilter = ('text' in command && command.text) || undefined;
		suite.owe(suite.paths);
	}

	/** Marks the tests that are to run, and returns the changed files if there are any such tests. */
	async #takeChanges(): Promise<string[]> {
		const suite = this.#suite;
		const batch = await this.#inbox.take();
		const configs = batch.filter((change) => this.#triage.changesOptions(change));
		if (configs.length) return this.#restart(configs.map(({ path }) => path));

		const mayAlterSuite = batch.some(({ kind }) => kind !== 'edited') || suite.isStale(batch.map(({ path }) => path));
		const { added, removed } = mayAlterSuite ? await this.#discover() : { added: [], removed: [] };
		const matters = ({ path }: Change): boolean => !removed.includes(path) || this.#triage.known.has(path);
		const { causes, tests, restarts, muted } = await this.#triage.weigh(batch.filter(matters));
		if (restarts) return this.#restart(causes);
		if (muted.length) say(`Not rerunning for ${listPaths(muted)}, which the run itself seems to write.`);
		const edited = causes.filter(
			(path) =>
				this.#triage.known.has(path) &&
				!this.#triage.isWritten(path) &&
				!muted.includes(path) &&
				!removed.includes(path),
		);
		if (edited.length && !tests.length && !suite.due.length)
			say(`Not rerunning for ${listPaths(edited)}, since no test depends on what has changed.`);
		suite.owe(tests);
		return tests.length ? causes : added;
	}

	#restart(causes: string[]): [] {
		say(`\n${listPaths(causes)} changed. Starting anew.`);
		this.#end(restartCode);
		return [];
	}

	async #discover(): ReturnType<Suite['discover']> {
		const found = await this.#suite.discover();
		this.#suite.owe(found.added);
		this.#inbox.follow(found.added);
		return found;
	}

	async #round(command?: Command): Promise<void> {
		const suite = this.#suite;
		const { options } = this.#session;
		const selection = suite.beginRound();
		const paths = [...new Set(selection.files.map(({ path }) => path))];
		const facts = paths.flatMap((path) => suite.runs.get(path)?.dependences.flatMap(({ facts }) => facts) ?? []);
		const files = new Set([...paths, ...facts.flatMap(([question, path]) => (question === 'module' ? path : []))]);
		const cancel = new AbortController();
		this.#running = { cancel, files };
		this.#lastRound = paths;
		try {
			const { errors, stopped, exitCode } = await this.#inbox.during(() =>
				this.#session.run({
					stop: AbortSignal.any([this.#ending.signal, cancel.signal]),
					selection,
					keepOpen: true,
					updateSnapshots: command?.name === 'update',
					isForced: command !== undefined,
					filter: this.#titleFilter,
					onFinished: (job, finished) => {
						suite.record(job, finished);
						for (const path of subjectsOf(finished.dependence?.inputs ?? [], 'module')) files.add(path);
					},
				}),
			);
			// A filter need not match in every file that a change reaches.
			this.#hasErrors = errors.length > 0 && exitCode !== 2;
			this.#cancellations = cancel.signal.aborted && stopped ? this.#cancellations + 1 : 0;
			if (!stopped) for (const path of paths) suite.owed.delete(path);
		} finally {
			this.#running = undefined;
			this.#triage.roundEnded(paths);
		}
		if (this.#exitCode !== undefined) return;
		this.#inbox.follow(this.#triage.known);
		if (this.#cancellations) return say('A save has outdated this round.');
		const others = [...suite.failing].filter((path) => !paths.includes(path));
		if (others.length) say(`Still failing: ${listPaths(others)}`);
		this.#prompt();
		if (options.isolate === 'worker' && !options.inspectBrk) this.#session.pool.warm(suite.paths.length);
	}

	#survive(error: unknown): void {
		if (!(error instanceof UsageError)) throw error;
		this.#hasErrors = true;
		say(`tester: ${error.message}`);
		this.#prompt();
	}

	#prompt(): void {
		const filters = Object.entries({ title: this.#titleFilter, path: this.#suite.pathFilter });
		for (const [name, text] of filters) if (text) say(`Filtered by ${name}: ${inertLine(text)}`);
		say('Waiting for a change. Keys: Enter again, a all, f failed, u update their snapshots, t title, p path, q quit.');
	}
}
