// Answers an editor's requests, one at a time. It runs in the child of `relay.ts`, and runs nothing unasked.

import type { Reporter } from '../../../reporters/types.ts';
import type { Round } from '../run/session.ts';
import type { TestFile } from '../select/claims.ts';
import { nameOf } from '../select/discovery.ts';
import { UsageError } from '../shared/usage-error.ts';
import type { Client, Resident } from '../watch/resident.ts';
import { restartCode } from '../watch/supervisor.ts';
import { tellRelay as send } from './link.ts';
import type { ListRequest, RunRequest, ServeRequest } from './protocol.ts';
import { choose, withSilentPartners } from './targets.ts';

interface Task {
	request: ListRequest | RunRequest;
	/** It came after a setup had failed, which only a new process can try again. */
	retriesSetUp: boolean;
	/** For a watching request that has had its first round: the test files that have been outdated since the last. */
	outdated?: Set<string>;
}

export class Server implements Client {
	readonly #resident: Resident;
	readonly #tasks = new Map<number, Task>();
	readonly #measures: boolean;
	#hasRun = false;
	#current: { id: number; cancel: AbortController } | undefined;

	constructor(resident: Resident) {
		this.#resident = resident;
		this.#measures = resident.session.options.coverageMin !== undefined;
	}

	get hasWork(): boolean {
		return this.#next() !== undefined;
	}

	async start(): Promise<void> {
		process.on('message', (request: ServeRequest) => this.#take(request));
		await this.#resident.discover();
		this.#resident.takeStock([]);
		this.#sendFiles(true);
	}

	async react(): Promise<void> {
		await this.#takeChanges();
		const task = this.#next();
		if (!task || this.#resident.ending.aborted) return;
		const { request } = task;
		if (request.type === 'run' && this.#needsNewProcess(request, task)) return this.#resident.end(restartCode);
		const cancel = new AbortController();
		this.#current = { id: request.id, cancel };
		let error: string | undefined;
		try {
			await (request.type === 'list' ? this.#list(request, cancel.signal) : this.#run(request, task, cancel.signal));
		} catch (thrown) {
			if (!(thrown instanceof UsageError)) throw thrown;
			error = thrown.message;
		} finally {
			this.#current = undefined;
		}
		if (this.#resident.ending.aborted) return;
		if (!task.outdated || !this.#tasks.has(request.id)) this.#finish(request.id, error);
		else if (error) send({ type: 'error', message: error });
		this.#resident.session.warmFor(this.#resident.suite.files);
	}

	survive({ message }: UsageError): void {
		send({ type: 'error', message });
	}

	#take(request: ServeRequest): void {
		const { id } = request;
		if (request.type !== 'cancel') this.#tasks.set(id, { request, retriesSetUp: this.#resident.triage.setupFailed });
		else if (this.#current?.id === id) {
			if (!request.keepWatching) this.#tasks.delete(id);
			this.#current.cancel.abort();
		} else if (this.#tasks.has(id) && !request.keepWatching) this.#finish(id);
		this.#resident.wake();
	}

	#finish(id: number, error?: string): void {
		this.#tasks.delete(id);
		send({ type: 'done', id, error });
	}

	/** Someone waits for a request that does not watch, so those come first. */
	#next(): Task | undefined {
		const tasks = [...this.#tasks.values()];
		const once = tasks.find(({ request }) => request.type === 'list' || !request.watch);
		return once ?? tasks.find(({ outdated }) => !outdated || outdated.size);
	}

	/** A provider of coverage changes how modules are compiled for good, and counts add up over the rounds of a process. */
	#needsNewProcess({ coverage = false, watch }: RunRequest, { retriesSetUp, outdated }: Task): boolean {
		if (retriesSetUp && !outdated) return true;
		return !watch && (coverage !== this.#measures || (coverage && this.#hasRun));
	}

	async #takeChanges(): Promise<void> {
		const { suite } = this.#resident;
		const wasLost = suite.isLost;
		const { changed, tests, added, removed } = await this.#resident.takeChanges();
		if (added.length || removed.length || (wasLost && !suite.isLost)) this.#sendFiles(false);
		const known = new Set(changed.length ? suite.paths : []);
		const edited = changed.filter((path) => known.has(path));
		const files = [...new Set([...tests, ...edited])];
		if (files.length) send({ type: 'outdated', files: files.map(nameOf), edited: edited.map(nameOf) });
		for (const { outdated } of this.#tasks.values()) for (const path of [...tests, ...added]) outdated?.add(path);
	}

	#sendFiles(isFresh: boolean): void {
		send({ type: 'files', files: this.#resident.suite.paths.map(nameOf), isFresh });
	}

	/** A file may have been made a moment ago, or where nothing is watched. */
	async #choose({ targets }: Task['request']): Promise<ReturnType<typeof choose>> {
		const { suite } = this.#resident;
		if (suite.isLost || choose(suite.files, targets).unknown !== undefined) {
			await this.#resident.discover();
			this.#sendFiles(false);
		}
		const chosen = choose(suite.files, targets);
		if (chosen.unknown === undefined) return chosen;
		throw new UsageError(`${chosen.unknown} is no test file of this project, and holds none.`);
	}

	async #list(request: ListRequest, cancel: AbortSignal): Promise<void> {
		const { session, suite, ending } = this.#resident;
		const files = withSilentPartners((await this.#choose(request)).files, suite.files);
		const stop = AbortSignal.any([ending, cancel]);
		const listings = await session.list(files, { stop, withSetUps: false });
		for (const { tests, failures, ...job } of stop.aborted ? [] : listings)
			send({ type: 'declared', id: request.id, job, tests, failures });
	}

	async #run(request: RunRequest, task: Task, stop: AbortSignal): Promise<void> {
		const resident = this.#resident;
		const { outdated } = task;
		const { files, picks } = outdated ? choose(resident.suite.files, request.targets) : await this.#choose(request);
		if (request.watch) task.outdated = new Set();
		const due = outdated ? files.filter(({ path }) => outdated.has(path)) : files;
		if (outdated && !due.length) return;
		if (!outdated) resident.triage.echoes.reset();
		this.#hasRun = true;
		const round = { ...roundOf(request, due), stop, picks, isForced: true };
		await resident.round(withSilentPartners(due, resident.suite.files), round, request.watch === true);
		if (resident.cancellations) for (const { path } of due) task.outdated?.add(path);
	}
}

function roundOf({ id, debug, coverage, updateSnapshots }: RunRequest, files: TestFile[]): Partial<Round> {
	const reporter: Reporter = {
		begin: () => send({ type: 'begin', id, files: [...new Set(files.map(({ file }) => file))] }),
		testsDeclared: (job, tests) => send({ type: 'declared', id, job, tests }),
		testStarted: (job, test) => send({ type: 'testStarted', id, job, test }),
		testFinished: (job, test) => send({ type: 'testFinished', id, job, test }),
		jobFinished: ({ tests: _tests, ...job }) => send({ type: 'jobFinished', id, job }),
		end: ({ results: _results, ...summary }) => send({ type: 'end', id, summary }),
	};
	return {
		reporter,
		updateSnapshots,
		onDebugger: debug ? (url) => send({ type: 'debugger', id, url }) : undefined,
		onCovered: coverage ? (map) => send({ type: 'coverage', id, map }) : undefined,
	};
}
