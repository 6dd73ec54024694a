// `--watch`: a round for each batch of changes, and for each key.

import { count } from '../../../reporters/prose.ts';
import { inertLine } from '../../format/text/inert.ts';
import { selectFiles } from '../select/selection.ts';
import type { UsageError } from '../shared/usage-error.ts';
import type { Client, Resident } from './resident.ts';
import { restartCode } from './supervisor.ts';
import { type Command, listPaths, readKeys, say } from './terminal.ts';

export class Watcher implements Client {
	readonly #resident: Resident;
	#lastRound: string[] = [];
	#titleFilter: string | undefined;
	#hasErrors = false;
	#command: Command | undefined;

	constructor(resident: Resident) {
		this.#resident = resident;
	}

	get hasWork(): boolean {
		return this.#command !== undefined;
	}

	async start(): Promise<void> {
		const { session, suite, ending } = this.#resident;
		if (ending.aborted) return;
		ending.addEventListener(
			'abort',
			readKeys((command) => this.#obey(command)),
		);
		const { files, whyEmpty } = await selectFiles(session.options, session.pool.records);
		await this.#resident.discover(false);
		suite.owe(files.map(({ path }) => path));
		if (whyEmpty) say(whyEmpty);
		await this.#round();
	}

	async react(): Promise<void> {
		const resident = this.#resident;
		const causes = await this.#takeChanges();
		const command = this.#command;
		this.#command = undefined;
		if (resident.ending.aborted) return;
		if (command) {
			if (resident.triage.setupFailed) return resident.end(restartCode);
			resident.triage.echoes.reset();
			await this.#owe(command);
		}
		const files = new Set(resident.suite.due.map(({ path }) => path));
		if (command && !files.size)
			return say(/^(failed|update)$/.test(command.name) ? 'No test file is failing.' : 'No test file is selected.');
		if (!files.size || !(command || causes.length || resident.cancellations)) return;
		say(`\n${causes.length ? `${listPaths(causes)} changed. ` : ''}Running ${count(files.size, 'file')}.`);
		await this.#round(command);
	}

	survive(error: UsageError): void {
		this.#hasErrors = true;
		say(`tester: ${error.message}`);
		this.#prompt();
	}

	#obey(command: Command): void {
		const { failing, due } = this.#resident.suite;
		if (command.name === 'quit') this.#resident.end(this.#hasErrors || failing.size || due.length ? 1 : 0);
		else this.#command = command;
		this.#resident.wake();
	}

	async #owe(command: Command): Promise<void> {
		const { suite } = this.#resident;
		if (command.name === 'failed' || command.name === 'update') return suite.owe(suite.failing);
		await this.#resident.discover();
		if (command.name === 'again') return suite.owe(this.#lastRound.filter((path) => suite.paths.includes(path)));
		if (command.name === 'path' || command.name === 'all') suite.pathFilter = 'text' in command ? command.text : '';
		if (command.name !== 'path') this.#titleFilter = ('text' in command && command.text) || undefined;
		suite.owe(suite.paths);
	}

	/** Returns the changed files, if any test is to run for them. */
	async #takeChanges(): Promise<string[]> {
		const { suite, triage } = this.#resident;
		const { causes, tests, added, removed } = await this.#resident.takeChanges();
		if (tests.length) return causes;
		const edited = causes.filter(
			(path) => triage.known.has(path) && !triage.isWritten(path) && !removed.includes(path),
		);
		if (edited.length && !suite.due.length)
			say(`Not rerunning for ${listPaths(edited)}, since no test depends on what has changed.`);
		return added;
	}

	async #round(command?: Command): Promise<void> {
		const resident = this.#resident;
		const { suite, session } = resident;
		const { due } = suite;
		const paths = [...new Set(due.map(({ path }) => path))];
		this.#lastRound = paths;
		const round = {
			updateSnapshots: command?.name === 'update',
			isForced: command !== undefined,
			filter: this.#titleFilter,
		};
		const { errors, exitCode } = await resident.round(due, round, true);
		// A filter need not match in every file that a change reaches.
		this.#hasErrors = errors.length > 0 && exitCode !== 2;
		if (resident.ending.aborted) return;
		if (resident.cancellations) return say('A save has outdated this round.');
		const others = [...suite.failing].filter((path) => !paths.includes(path));
		if (others.length) say(`Still failing: ${listPaths(others)}`);
		this.#prompt();
		session.warmFor(suite.files);
	}

	#prompt(): void {
		const filters = Object.entries({ title: this.#titleFilter, path: this.#resident.suite.pathFilter });
		for (const [name, text] of filters) if (text) say(`Filtered by ${name}: ${inertLine(text)}`);
		say('Waiting for a change. Keys: Enter again, a all, f failed, u update their snapshots, t title, p path, q quit.');
	}
}
