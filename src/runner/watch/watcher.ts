// `--watch`: one session, and a round for each batch of changes.
import { existsSync } from 'node:fs';
import { count } from '../../../reporters/prose.ts';
import type { Session } from '../run/session.ts';
import type { Change } from '../select/reach/affected.ts';
import { selectFiles } from '../select/selection.ts';
import { UsageError } from '../shared/usage-error.ts';
import { Inbox } from './inbox.ts';
import { Suite } from './suite.ts';
import { interruptedCode, restartCode } from './supervisor.ts';
import { type Command, listPaths, readKeys, say } from './terminal.ts';
import { Triage } from './triage.ts';

export class Watcher {
	readonly #session: Session;
	readonly #suite: Suite;
	readonly #triage: Triage;
	readonly #inbox: Inbox;
	readonly #ending = new AbortController();
	#hasErrors = false;
	#command: Command | undefined;
	#exitCode: number | undefined;
	#wake: (() => void) | undefined;

	constructor(session: Session) {
		const { options } = session;
		const missing = options.watch?.find((path) => !existsSync(path));
		if (missing) throw new UsageError(`--watch: there is no file or directory ${missing}.`);
		this.#session = session;
		this.#suite = new Suite(options);
		this.#triage = new Triage(options, this.#suite);
		this.#inbox = new Inbox(options, () => this.#wake?.());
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

	#obey(command: Command): void {
		const { failing, owed } = this.#suite;
		if (command === 'quit') this.#end(this.#hasErrors || failing.size || owed.size ? 1 : 0);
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
		if (this.#exitCode !== undefined || !(command || causes.length)) return;
		if (command) {
			if (this.#triage.runner.partial) return this.#end(restartCode);
			this.#triage.echoes.reset();
			if (command === 'all') await this.#discover();
			suite.owe(command === 'all' ? suite.paths : suite.failing);
			if (!suite.owed.size) return say('No test file is failing.');
		}
		say(`\n${causes.length ? `${listPaths(causes)} changed. ` : ''}Running ${count(suite.owed.size, 'file')}.`);
		await this.#round(command === 'update');
	}

	/** Marks the tests that are to run, and returns the changed files if there are any such tests. */
	async #takeChanges(): Promise<string[]> {
		const suite = this.#suite;
		const batch = await this.#inbox.take();
		const configs = batch.filter((change) => this.#triage.changesOptions(change));
		if (configs.length) return this.#restart(configs.map(({ path }) => path));

		const mayAlterSuite = batch.some(({ kind }) => kind !== 'edited') || suite.isStale(batch.map(({ path }) => path));
		const { added, removed } = mayAlterSuite ? await this.#discover() : { added: [], removed: [] };
		const matters = ({ path }: Change): boolean =>
			!removed.includes(path) || [...suite.reaches().values()].some(({ files }) => files.has(path));
		const { causes, tests, renew, muted } = this.#triage.weigh(batch.filter(matters));
		if (renew === 'process') return this.#restart(causes);
		if (renew === 'workers') this.#session.pool.recycle();
		if (muted.length) say(`Not rerunning for ${listPaths(muted)}, which the run itself seems to write.`);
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

	async #round(updateSnapshots = false): Promise<void> {
		const suite = this.#suite;
		const { options, setUps } = this.#session;
		const selection = suite.beginRound();
		const paths = new Set(selection.files.map(({ path }) => path));
		try {
			const { errors, stopped, exitCode } = await this.#inbox.during(() =>
				this.#session.run({
					stop: this.#ending.signal,
					selection,
					keepOpen: true,
					updateSnapshots,
					onFinished: (job, finished) => this.#inbox.follow(suite.record(job, finished).files),
				}),
			);
			// A filter need not match in every file that a change reaches.
			this.#hasErrors = errors.length > 0 && exitCode !== 2;
			if (!stopped) suite.owed.clear();
		} finally {
			this.#triage.roundEnded([...paths], setUps.hasFailed);
		}
		if (this.#exitCode !== undefined) return;
		this.#inbox.follow(this.#triage.runner.files);
		const others = [...suite.failing].filter((path) => !paths.has(path));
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
		say('Waiting for a change. Keys: a all, f failed, u update their snapshots, q quit.');
	}
}
