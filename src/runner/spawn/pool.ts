// The queue of jobs, and the lanes that work it off. In watch mode they outlive a round.

import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { discard } from '../../base/fs/patient.ts';
import { hasSoundSyncHooks } from '../../loader/node/sync-hooks.ts';
import type { TestResult } from '../../protocol/results.ts';
import { Records } from '../records.ts';
import { availableCpus } from '../shared/cpus.ts';
import { type Assignment, JobLog } from './job-log.ts';
import { Lane } from './lane.ts';
import { Losses } from './losses.ts';
import { Reaper } from './reaper.ts';
import { SpareCores } from './spare-cores.ts';
import { enforceLimits } from './watchdog.ts';

interface Ticket {
	assignment: Assignment;
	/** How many more times a worker may give the job back before it gets a process of its own. */
	workerTries: number;
	retired?: string;
	notice?: string;
	/** What had been reported when a worker gave the job back. */
	earlier?: TestResult[];
	resolve(log: JobLog | undefined): void;
}

const pollInterval = 50;
/** A worker that waits for the runner after each quick file loses more time than the file takes. */
const largestBatch = 32;

export class Pool {
	/** So many jobs run at once in any case. */
	readonly size: number;
	/** So many may, while cores are idle. */
	bound: number;
	readonly records: Records;
	/** Must be set before the first process starts, if jobs are to record their inputs. */
	recordsInputs = false;
	readonly #losses: Losses;
	readonly #scratch: string;
	readonly #reaper: Reaper;
	readonly #lanes: Lane[] = [];
	readonly #busy = new Set<Lane>();
	readonly #queue: Ticket[] = [];
	readonly #execPath = process.execPath;
	readonly #keepsWorkers: boolean;
	readonly #isCrowded: boolean;
	readonly #spareCores = new SpareCores();
	/** How many more jobs may start beyond `size` until the next tick. */
	#permits = 0;
	#clock: NodeJS.Timeout | undefined;
	#stopped = false;
	#hasWorkers = true;
	#diskVersion = 0;
	readonly #removeScratch = (): void => discard(this.#scratch);

	/** `keepsWorkers` says that more jobs may come after the queue has run empty. */
	constructor(size: number, cache: string, node: string | undefined, keepsWorkers: boolean) {
		this.size = this.bound = size;
		this.records = new Records(cache);
		this.#losses = new Losses(this.records);
		this.#keepsWorkers = keepsWorkers;
		this.#isCrowded = size >= availableCpus();
		this.#scratch = makeScratch([tmpdir(), cache]);
		this.#reaper = new Reaper(this.#scratch);
		// A setup may exit before any test has run, and so before there is a reaper.
		process.once('exit', this.#removeScratch);
		// tinypool takes no other word for which Node to start.
		if (node) process.execPath = node;
	}

	/** Starts workers ahead of their first job, so that they boot while the runner plans. One that is running stays. */
	warm(count: number, conditions?: readonly string[]): void {
		if (!this.#hasWorkers) return;
		for (let index = 0; index < Math.min(count, this.size); index++)
			if (!this.#lane(index).isWarm) this.#lane(index).warm(conditions);
	}

	/** Queues a job, an urgent one first. Resolves with nothing if it is cancelled before it has run. */
	run(assignment: Assignment, urgent: boolean): Promise<JobLog | undefined> {
		// A retry belongs to a job from before the stop.
		if (!urgent) this.#stopped = false;
		// An edit or a set-up may be why the job has come.
		this.#diskVersion++;
		return new Promise((resolve) => {
			const workerTries = assignment.ownProcess || !this.#hasWorkers ? 0 : 2;
			this.#queue[urgent ? 'unshift' : 'push']({ assignment, workerTries, resolve });
			if (this.#busy.size < this.size) queueMicrotask(() => this.#dispatch());
		});
	}

	cancelWaiting(): void {
		this.#stopped = true;
		for (const { resolve } of this.#queue.splice(0)) resolve(undefined);
	}

	/** Cancels the waiting jobs and kills the running ones, whose `run` then resolves. */
	killAll(reason: string): void {
		this.cancelWaiting();
		for (const lane of this.#busy) lane.kill(reason);
	}

	/** Replaces the workers, which is needed after a change to what they read only once, such as tsconfig.json. */
	recycle(): void {
		for (const lane of this.#lanes) lane.cool();
	}

	/** Resolves when all processes have ended, so that the system counts their time as ours. */
	close(): Promise<unknown> {
		clearInterval(this.#clock);
		this.killAll('The run was ended.');
		for (const lane of this.#lanes.splice(0)) lane.close();
		process.execPath = this.#execPath;
		// Windows lets go of a journal only when its writer has ended.
		return this.#reaper.close().then(() => {
			process.off('exit', this.#removeScratch);
			this.#removeScratch();
		});
	}

	#lane(index: number): Lane {
		this.#lanes[index] ??= new Lane(index + 1, this.#scratch, this.#reaper, this.#isCrowded);
		this.#lanes[index].records = this.recordsInputs;
		return this.#lanes[index];
	}

	#dispatch(): void {
		for (let index = 0; index < this.bound && this.#queue.length; index++) {
			if (this.#busy.has(this.#lane(index))) continue;
			if (!this.#admits(this.#busy.size)) return;
			void this.#work(this.#lane(index));
		}
	}

	/** Each job beyond `size` needs a permit of its own, so the added lanes fall idle again when tests begin to compute. */
	#admits(running: number): boolean {
		return running < this.size || this.#permits-- > 0;
	}

	#tick(): void {
		enforceLimits([...this.#busy]);
		if (this.bound === this.size || !this.#queue.length) return;
		const loading = [...this.#busy].filter(({ batch }) => batch?.current?.isLoading).length;
		this.#permits = this.#spareCores.count(loading);
		this.#dispatch();
	}

	/** A batch grows for as long as its jobs prove quick, and shrinks as the queue does, so that lanes end together. */
	async #work(lane: Lane): Promise<void> {
		this.#busy.add(lane);
		this.#reaper.watch();
		this.#clock ??= setInterval(() => this.#tick(), pollInterval);
		for (let wanted = 1; this.#queue.length; ) {
			const tickets = this.#take(
				lane,
				Math.min(wanted, this.#queue.length / (1.5 * Math.max(this.size, this.#busy.size))),
			);
			const open = new Set(tickets);
			const logs = tickets.map(
				(ticket) => new JobLog(ticket.assignment, (ended) => this.#finish(ticket, ended) && open.delete(ticket)),
			);
			const [first] = logs as [JobLog];
			const isLast = logs.length === 1 && this.#queue.length <= this.size - this.#busy.size;
			if (!tickets[0]?.workerTries) await lane.runInProcess(first);
			else if (!lane.isWarm && this.#runsApart(tickets[0])) await this.#runApart(lane, tickets[0], first);
			else if (!lane.isWarm && isLast && !this.#keepsWorkers) await lane.runInLoneWorker(first);
			else await this.#runInWorker(lane, logs);
			if (!this.#hasWorkers) lane.cool();
			this.#putBack([...open]);
			wanted = !open.size && logs.at(-1)?.isQuick ? Math.min(4 * wanted, largestBatch) : 1;
			// Whoever waits for these jobs may want to cancel or retry before the next one starts.
			if (wanted === 1 || !first.assignment.batchable) await new Promise(setImmediate);
			if (!this.#admits(this.#busy.size - 1)) break;
		}
		this.#busy.delete(lane);
		if (!this.#busy.size) {
			clearInterval(this.#clock);
			this.#clock = undefined;
			this.#permits = 0;
			this.#spareCores.forget();
		}
	}

	async #runInWorker(lane: Lane, logs: JobLog[]): Promise<void> {
		await lane.runInWorker(logs, this.#diskVersion);
		for (const { assignment, started, processEnded, killedFor, restart, retired } of logs) {
			if (started && killedFor === undefined && !restart)
				this.#losses.note(assignment.settings.file, processEnded ? retired : undefined);
		}
		const next = logs.find(({ started }) => !started) ?? this.#queue[0];
		if (logs.some(({ processEnded }) => processEnded) && this.#runsApart(next)) lane.cool();
	}

	#runsApart(job: { assignment: Assignment } | undefined): boolean {
		return this.#losses.runsApart(job?.assignment.settings.file);
	}

	/** Runs one job in the cheapest process that ends with it. */
	#runApart(lane: Lane, ticket: Ticket, log: JobLog): Promise<void> {
		const { dialect, file } = ticket.assignment.settings;
		ticket.retired = this.#losses.spend(file);
		// A process of its own takes the least work, but cannot be started ahead.
		if (this.#isCrowded && !dialect && hasSoundSyncHooks()) {
			ticket.workerTries = 0;
			return lane.runInProcess(log);
		}
		const done = lane.runInLoneWorker(log);
		if (this.#queue.length) lane[this.#runsApart(this.#queue[0]) ? 'warmLone' : 'warm'](dialect?.nodeConditions);
		return done;
	}

	/** Jobs that would restart the lane's worker wait until it has no others. */
	#take(lane: Lane, most: number): Ticket[] {
		const suits = (ticket: Ticket): boolean => lane.suits(ticket.assignment.settings);
		const joins = (ticket?: Ticket): boolean =>
			ticket?.assignment.batchable === true && ticket.workerTries > 0 && suits(ticket);
		const start = lane.isWarm
			? Math.max(
					0,
					this.#queue.findIndex((ticket) => !ticket.workerTries || suits(ticket)),
				)
			: 0;
		let count = 1;
		while (count + 1 <= most && joins(this.#queue[start]) && joins(this.#queue[start + count])) count++;
		return this.#queue.splice(start, count);
	}

	/** Returns false for a job to be run again: a worker may give it back, or may have died while it was idle. */
	#finish(ticket: Ticket, log: JobLog): boolean {
		const { killedFor, started, restart, processEnded } = log;
		const inWorker = ticket.workerTries > 0;
		if (log.mayWrite) this.#diskVersion++;
		if (inWorker && processEnded) ticket.retired = log.retired ?? restart?.reason ?? 'its process ended';
		if (inWorker && killedFor === undefined && (!started || restart)) {
			ticket.workerTries = restart?.in === 'process' ? 0 : ticket.workerTries - 1;
			if (log.results.length) {
				ticket.earlier = [...(ticket.earlier ?? []), ...log.results];
				ticket.notice = `Its first tests ran twice. It had to start again, because ${restart?.reason}. With @isolate process it need not.`;
			}
			if (restart?.isForAll) this.#doWithoutWorkers(ticket, restart.reason);
			else if (!started && !restart && !ticket.workerTries) this.#doWithoutWorkers(ticket, 'they die as they start');
			return false;
		}
		keepFailures(ticket.earlier ?? [], log.results);
		if (ticket.notice) log.notices.push(ticket.notice);
		log.retired = ticket.retired;
		ticket.resolve(log);
		return true;
	}

	/** Workers rely on private parts of Node, which any version may change. */
	#doWithoutWorkers(ticket: Ticket, reason: string): void {
		ticket.retired = undefined;
		if (!this.#hasWorkers) return;
		this.#hasWorkers = false;
		ticket.notice = `Workers cannot be used with this Node (${reason}), so each file gets a process of its own, which is slower.`;
		for (const waiting of this.#queue) waiting.workerTries = 0;
	}

	#putBack(tickets: Ticket[]): void {
		if (!this.#hasWorkers) for (const ticket of tickets) ticket.workerTries = 0;
		this.#queue.unshift(...tickets);
		if (this.#stopped) this.cancelWaiting();
		else if (tickets.length) this.#dispatch();
	}
}

/** A test may pass the second time only because of what it did the first time. */
function keepFailures(earlier: TestResult[], results: TestResult[]): void {
	for (const failed of earlier.filter(({ status }) => status === 'failed')) {
		const twins = (list: TestResult[]): TestResult[] => list.filter(({ title }) => title === failed.title);
		const again = twins(results)[twins(earlier).indexOf(failed)];
		results[again ? results.indexOf(again) : results.length] = failed;
	}
}

function makeScratch([place, ...others]: string[]): string {
	try {
		return mkdtempSync(join(place ?? '.', 'plain-tester-run-'));
	} catch (error) {
		if (!others.length) throw error;
		return makeScratch(others);
	}
}
