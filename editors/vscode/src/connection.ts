// The line to one `tester --serve`, which is started again when it is next needed.

import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { createInterface } from 'node:readline';
import {
	type Answer,
	type ListRequest,
	protocolVersion,
	type RunRequest,
	type ServeEvent,
	type ServeRequest,
} from '../../../src/runner/serve/protocol.ts';

export type Question = Omit<ListRequest, 'id'> | Omit<RunRequest, 'id'>;

/** `lost` tells a watching request that the runner has failed, and with it any round. */
export type Reply = Answer | { type: 'lost'; error: string };

export interface Listener {
	/** Gets the events that answer no request. */
	heard(event: Exclude<ServeEvent, Answer>): void;
	printed(text: string): void;
}

export class Connection {
	readonly #launch: () => Promise<ChildProcessWithoutNullStreams>;
	readonly #listener: Listener;
	readonly #open = new Map<number, { request: ListRequest | RunRequest; answer(event: Reply): void }>();
	#child: ChildProcessWithoutNullStreams | undefined;
	#isUp = false;
	#isClosed = false;
	#lastId = 0;

	constructor(launch: () => Promise<ChildProcessWithoutNullStreams>, listener: Listener) {
		this.#launch = launch;
		this.#listener = listener;
	}

	/** The last answer is always `done`. Returns the function that cancels. */
	ask(question: Question, answer: (event: Reply) => void): (keepWatching?: boolean) => void {
		const id = ++this.#lastId;
		const request = { ...question, id };
		this.#open.set(id, { request, answer });
		this.#send(request);
		this.start();
		return (keepWatching) => {
			if (this.#child) this.#send({ type: 'cancel', id, keepWatching });
			else if (!keepWatching) this.#take({ type: 'done', id });
		};
	}

	start(): void {
		if (this.#isUp || this.#isClosed) return;
		this.#isUp = true;
		this.#launch().then(
			(child) => this.#adopt(child),
			(error: Error) => this.#lose(error.message),
		);
	}

	/** The runner tears down and exits when its input ends, which it also does if the editor dies. */
	close(): void {
		this.#isClosed = true;
		this.#child?.stdin.end();
		for (const id of this.#open.keys()) this.#take({ type: 'done', id });
	}

	#adopt(child: ChildProcessWithoutNullStreams): void {
		this.#child = child;
		let fault: string | undefined;
		let printed = '';
		const print = (text: string): void => {
			printed = (printed + text).slice(-2000);
			this.#listener.printed(text);
		};
		child.stdin.on('error', () => {});
		child.stderr.setEncoding('utf8').on('data', print);
		createInterface({ input: child.stdout }).on('line', (line) => {
			const event = parse(line);
			if (!event) print(`${line}\n`);
			else if (event.type === 'hello' && event.protocol !== protocolVersion) {
				fault =
					"The project's plain-tester needs another version of this extension. Install the .vsix that came with it.";
				child.stdin.end();
			} else if (!fault && !this.#isClosed) this.#take(event);
		});
		child.on('error', (error) => {
			fault ??= `The runner could not be started: ${error.message}`;
		});
		// A process that the runner has left may hold the pipes open.
		child.on('exit', () => setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe.destroy()), 500));
		child.on('close', (code, signal) => this.#lose(fault ?? describeExit(code, signal, printed)));
		if (this.#isClosed) child.stdin.end();
		for (const { request } of this.#open.values()) this.#send(request);
	}

	#send(request: ServeRequest): void {
		this.#child?.stdin.write(`${JSON.stringify(request)}\n`);
	}

	#take(event: ServeEvent): void {
		if ('id' in event) {
			const open = this.#open.get(event.id);
			if (event.type === 'done') this.#open.delete(event.id);
			open?.answer(event);
			return;
		}
		this.#listener.heard(event);
		if (event.type !== 'error') return;
		for (const { request, answer } of this.#open.values())
			if (isWatching(request)) answer({ type: 'lost', error: event.message });
	}

	/** Watching requests stay open, for the next runner. */
	#lose(message: string): void {
		this.#child = undefined;
		this.#isUp = false;
		if (this.#isClosed) return;
		this.#take({ type: 'error', message });
		for (const [id, { request }] of this.#open)
			if (!isWatching(request)) this.#take({ type: 'done', id, error: message });
	}
}

function isWatching(request: ServeRequest): boolean {
	return request.type === 'run' && request.watch === true;
}

/** A shim or a preload may print a line of its own. */
function parse(line: string): ServeEvent | undefined {
	try {
		const event: ServeEvent = JSON.parse(line);
		return typeof event.type === 'string' ? event : undefined;
	} catch {
		return undefined;
	}
}

function describeExit(code: number | null, signal: string | null, printed: string): string {
	if (printed.includes('Unknown option --serve'))
		return "The project's plain-tester is too old for this extension. Update it.";
	return signal ? `The runner was killed by ${signal}.` : `The runner exited with code ${code}.\n${printed}`.trim();
}
