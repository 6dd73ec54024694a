// `--serve`: owns stdin and stdout, and loads none of the project's code. The server is its child, which it replaces
// when a config changes or after a crash. So no request is lost, and nothing that a config prints can pass for an event.

import type { ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import { restartCode, startChild, watchForEdit } from '../watch/supervisor.ts';
import type { Report, ServerMode } from './link.ts';
import { type ListRequest, protocolVersion, type RunRequest, type ServeEvent } from './protocol.ts';
import { readRequest } from './requests.ts';

/** Milliseconds that a teardown gets once the editor has gone. */
const teardownLimit = 10_000;

export class Relay {
	readonly #marker: string;
	/** The requests that are not done, which a new server gets again. */
	readonly #open = new Map<number, ListRequest | RunRequest>();
	/** Those of them that a server may end without having heard of their cancellation. */
	readonly #cancelled = new Set<number>();
	#child: ChildProcess | undefined;
	/** Is present until a server has come up. */
	#edits: ReturnType<typeof watchForEdit> | undefined;
	#resolve: ((code: number) => void) | undefined;
	/** How many servers in a row have not come up. */
	#failures = 0;
	#isEnding = false;

	/** `marker` names the variable that tells the child what it is. */
	constructor(marker: string) {
		this.#marker = marker;
	}

	/** Resolves when stdin has ended or a signal has come, and the server is gone. */
	run(): Promise<number> {
		const end = (): void => this.#end();
		for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, end);
		process.stdout.on('error', end);
		createInterface({ input: process.stdin })
			.on('line', (line) => line.trim() && this.#take(line))
			.on('close', end);
		emit({ type: 'hello', protocol: protocolVersion });
		this.#start();
		return new Promise((resolve) => {
			this.#resolve = resolve;
		});
	}

	#take(line: string): void {
		const reading = readRequest(line);
		if ('fault' in reading) {
			const { id, fault } = reading;
			emit(
				id === undefined || this.#open.has(id) ? { type: 'error', message: fault } : { type: 'done', id, error: fault },
			);
			return;
		}
		const { request } = reading;
		const { id } = request;
		if (request.type === 'cancel') {
			if (this.#child) this.#child.send(request, () => {});
			else if (!request.keepWatching && this.#open.delete(id)) emit({ type: 'done', id });
			if (!request.keepWatching && this.#open.has(id)) this.#cancelled.add(id);
		} else if (this.#open.has(id)) emit({ type: 'error', message: `The request ${id} is still open. Use a new id.` });
		else {
			this.#open.set(id, request);
			if (this.#child) this.#child.send(request, () => {});
			else this.#start();
		}
	}

	#start(): void {
		if (this.#child || this.#isEnding) return;
		const requests = [...this.#open.values()];
		const first = requests.find((each) => each.type === 'run' && !each.watch);
		const mode: ServerMode = first?.type === 'run' && first.coverage ? 'measure' : 'serve';
		// The config may be mended before the child has even said that it is broken.
		this.#ignoreEdits();
		this.#edits = watchForEdit();
		const child = startChild({ [this.#marker]: mode }, ['ignore', 2, 2]);
		this.#child = child;
		let reason: string | undefined;
		child.on('message', (report: Report | null) => {
			reason = report?.fatal ?? reason;
			if (report?.event) this.#pass(report.event);
		});
		child.on('error', (error) => {
			reason ??= `The runner could not be started: ${error.message}`;
		});
		child.on('close', (code, signal) => {
			const how = signal ? `was killed by ${signal}` : `exited with code ${code}`;
			this.#closed(code === restartCode ? undefined : (reason ?? `The runner ${how}.`));
		});
		for (const request of requests) child.send(request, () => {});
	}

	#pass(event: ServeEvent): void {
		if (event.type === 'done') this.#forget(event.id);
		emit(event);
		if (event.type !== 'files') return;
		this.#failures = 0;
		this.#ignoreEdits();
	}

	#ignoreEdits(): void {
		this.#edits?.close();
		this.#edits = undefined;
	}

	/** After a fault, the next request or edit starts a new server. Watching requests wait for that. */
	#closed(fault: string | undefined): void {
		this.#child = undefined;
		if (this.#isEnding) {
			this.#end();
			return;
		}
		if (fault !== undefined) emit({ type: 'error', message: fault });
		for (const [id, request] of this.#open) {
			if (this.#cancelled.has(id)) this.#pass({ type: 'done', id });
			else if (fault !== undefined && !(request.type === 'run' && request.watch))
				this.#pass({ type: 'done', id, error: fault });
		}
		if (fault === undefined) this.#start();
		else {
			// A config that writes a file and then fails would otherwise be started for ever.
			if (++this.#failures > 2) this.#ignoreEdits();
			this.#edits ??= watchForEdit();
			void this.#edits.mended.then(() => this.#start());
		}
	}

	#forget(id: number): void {
		this.#open.delete(id);
		this.#cancelled.delete(id);
	}

	#end(): void {
		const child = this.#child;
		if (!child) this.#resolve?.(0);
		else if (!this.#isEnding) {
			// Node emits no `close` for a child that its parent has disconnected.
			child.once('exit', () => this.#resolve?.(0));
			if (child.connected) child.disconnect();
			setTimeout(() => child.kill('SIGKILL'), teardownLimit);
		}
		this.#isEnding = true;
	}
}

function emit(event: ServeEvent): void {
	process.stdout.write(`${JSON.stringify(event)}\n`);
}
