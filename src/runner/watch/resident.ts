// A session that stays: it follows the disk, knows which tests a change outdates, and runs rounds in warm workers.
// Watch mode and `--serve` are its two clients, and decide what runs when.

import { existsSync } from 'node:fs';
import type { Summary } from '../../../reporters/types.ts';
import type { Round, Session } from '../run/session.ts';
import type { TestFile } from '../select/claims.ts';
import type { Change } from '../select/reach/affected.ts';
import { UsageError } from '../shared/usage-error.ts';
import { Inbox } from './inbox.ts';
import { type RunnerInputs, subjectsOf } from './runner-inputs.ts';
import { Suite } from './suite.ts';
import { interruptedCode, restartCode } from './supervisor.ts';
import { listPaths, say } from './terminal.ts';
import { Triage } from './triage.ts';

/** A test may write what it imports before that is known, so no more than this many rounds in a row are cancelled. */
const mostCancellations = 3;

export interface Client {
	start(): Promise<void>;
	/** It is to react although no file has changed. */
	readonly hasWork: boolean;
	react(): Promise<void>;
	survive(error: UsageError): void;
}

/** What a batch of changes has come to, all as absolute paths. */
export interface News {
	/** The files that have changed. */
	changed: string[];
	/** Those of them that count. */
	causes: string[];
	/** The test files whose results they outdate. */
	tests: string[];
	/** The test files that have come and gone. */
	added: string[];
	removed: string[];
}

const noNews: News = { changed: [], causes: [], tests: [], added: [], removed: [] };

export class Resident {
	readonly session: Session;
	readonly suite: Suite;
	readonly triage: Triage;
	/** How many rounds in a row a save has cancelled. */
	cancellations = 0;
	readonly #inbox: Inbox;
	readonly #ending = new AbortController();
	/** Is present while a round runs that a save of one of its files cancels. */
	#running: { cancel: AbortController; files: Set<string> } | undefined;
	#exitCode: number | undefined;
	#wake: (() => void) | undefined;

	constructor(session: Session, runner: RunnerInputs) {
		const { options } = session;
		const missing = options.watch?.find((path) => !existsSync(path));
		if (missing) throw new UsageError(`--watch: there is no file or directory ${missing}.`);
		this.session = session;
		this.suite = new Suite(options);
		this.triage = new Triage(session, this.suite, runner);
		this.#inbox = new Inbox(options, (path) => this.#notice(path));
	}

	/** Aborts when the process is to end. */
	get ending(): AbortSignal {
		return this.#ending.signal;
	}

	/** Resolves with the exit code, once the setup has been torn down. */
	async run(client: Client, interrupt: AbortSignal): Promise<number> {
		interrupt.addEventListener('abort', () => this.end(interruptedCode));
		// The supervisor has been killed, or has let go.
		process.once('disconnect', () => this.end(interruptedCode));
		if (process.connected === false) this.end(interruptedCode);
		const survive = (error: unknown): void => {
			if (!(error instanceof UsageError)) throw error;
			client.survive(error);
		};
		try {
			await client.start();
			while (this.#exitCode === undefined) {
				if (client.hasWork || !this.#inbox.isEmpty) await client.react().catch(survive);
				else await this.#sleep();
			}
		} finally {
			this.#ending.abort();
			this.#inbox.close();
		}
		const errors = await this.session.close();
		errors.forEach(say);
		return this.#exitCode || Number(errors.length > 0);
	}

	wake(): void {
		this.#wake?.();
	}

	end(exitCode: number): void {
		this.#exitCode ??= exitCode;
		this.#ending.abort();
		this.wake();
	}

	/** Marks the tests that the latest changes outdate as owed. It may end the process, for a new one to take over. */
	async takeChanges(): Promise<News> {
		const { suite, triage } = this;
		if (this.#inbox.isEmpty) return noNews;
		const batch = await this.#inbox.take();
		const configs = batch.filter((change) => triage.changesOptions(change));
		if (configs.length) return this.#restart(configs.map(({ path }) => path));

		const changed = batch.map(({ path }) => path);
		const mayAlterSuite = batch.some(({ kind }) => kind !== 'edited') || !suite.refresh(changed);
		const { added, removed } = mayAlterSuite ? await this.discover() : noNews;
		const matters = ({ path }: Change): boolean => !removed.includes(path) || triage.known.has(path);
		const { causes, tests, restarts, muted } = await triage.weigh(batch.filter(matters));
		if (restarts) return this.#restart(causes);
		if (muted.length) say(`Not rerunning for ${listPaths(muted)}, which the run itself seems to write.`);
		suite.owe(tests);
		return { changed, causes: causes.filter((path) => tests.length || !muted.includes(path)), tests, added, removed };
	}

	/** Looks for test files anew, and owes those that have come, unless `owes` is false. */
	async discover(owes = true): ReturnType<Suite['discover']> {
		const found = await this.suite.discover();
		if (owes) this.suite.owe(found.added);
		this.#inbox.follow(found.added);
		return found;
	}

	/** With `yieldsToSaves`, a save of one of its files cancels the round, and `cancellations` then counts it. */
	async round(tests: TestFile[], round: Partial<Round>, yieldsToSaves: boolean): Promise<Summary> {
		const { suite } = this;
		const selection = suite.beginRound(tests);
		const paths = [...new Set(tests.flatMap(({ path, lines }) => (lines?.length === 0 ? [] : path)))];
		const facts = paths.flatMap((path) => suite.runs.get(path)?.dependences.flatMap(({ facts }) => facts) ?? []);
		const files = new Set([...paths, ...facts.flatMap(([question, path]) => (question === 'module' ? path : []))]);
		const cancel = new AbortController();
		if (yieldsToSaves) this.#running = { cancel, files };
		try {
			const summary = await this.#inbox.during(() =>
				this.session.run({
					...round,
					stop: AbortSignal.any([this.ending, cancel.signal, ...(round.stop ? [round.stop] : [])]),
					selection,
					keepOpen: true,
					onFinished: (job, finished) => {
						suite.record(job, finished);
						for (const path of subjectsOf(finished.dependence?.inputs ?? [], 'module')) files.add(path);
					},
				}),
			);
			this.cancellations = cancel.signal.aborted && summary.stopped ? this.cancellations + 1 : 0;
			if (!summary.stopped) for (const path of paths) suite.owed.delete(path);
			return summary;
		} finally {
			this.#running = undefined;
			this.takeStock(paths);
		}
	}

	/** Watches all that the runner and the tests are now known to depend on. `paths` are the test files that have just run. */
	takeStock(paths: string[]): void {
		this.triage.roundEnded(paths);
		if (!this.ending.aborted) this.#inbox.follow(this.triage.known);
	}

	#sleep(): Promise<void> {
		return new Promise((resolve) => {
			this.#wake = resolve;
		});
	}

	#notice(path: string): void {
		const isOutdated = this.#running?.files.has(path) && !this.triage.isWritten(path);
		if (isOutdated && this.cancellations < mostCancellations) this.#running?.cancel.abort();
		this.wake();
	}

	#restart(causes: string[]): News {
		say(`\n${listPaths(causes)} changed. Starting anew.`);
		this.end(restartCode);
		return noNews;
	}
}
