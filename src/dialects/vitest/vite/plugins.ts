import { bundlePath, load } from '../../../base/lazy.ts';
import { asOwnWork } from '../../../base/own-work.ts';
import { cacheEntry } from '../../../loader/cache.ts';
import { allHold } from '../../../modules/store.ts';
import type { PluginSettings } from '../settings.ts';
import { isStyleSheet } from './ids.ts';
import type { Answer, Question, Resolved, Setting, Transformed } from './plugin-thread.ts';

const { parse, stringify } = JSON;
const { wait, store } = Atomics;
interface Thread {
	ask(question: Question): Answer;
	/** Tells whether a file has changed that its plug-ins may remember. */
	isStale(): boolean;
	end(): void;
}

/** How long a hook may take, Vite's start included. */
const limit = 120_000;
let thread: Thread | undefined;

export class Plugins {
	readonly #setting: Setting;

	constructor(plugins: PluginSettings, root: string, environment: Setting['environment']) {
		this.#setting = { ...plugins, root, environment };
	}

	/** `own` is our own resolver, which stands where Vite's does: after the plug-ins that come first. */
	resolve(specifier: string, importer: string, own: () => string | undefined): string | undefined {
		const found = own();
		if (!this.#setting.names.length) return found;
		const question = { hook: 'resolveId', id: specifier, importer, found, setting: this.#setting } as const;
		return this.#ask<Resolved>(question, `${specifier} ${importer}`)?.id ?? found;
	}

	/** Returns nothing if no plug-in has anything to do with the module. `source` is absent if it is no file. */
	transform(id: string, source?: string, read?: (path: string) => void): Transformed | undefined {
		if (!this.#setting.names.length && !isStyleSheet(id)) return undefined;
		return this.#ask<Transformed>({ hook: 'transform', id, source, setting: this.#setting }, id, read);
	}

	#ask<Value>(question: Question, subject: string, read?: (path: string) => void): Value | undefined {
		const entry = cacheEntry(`${question.hook} ${question.setting.environment} ${subject}`, stringify(question));
		const stored: Answer | undefined = parse(entry.read()?.toString() ?? 'null') ?? undefined;
		const isFresh = stored && allHold(stored.watched);
		if (!isFresh && thread?.isStale()) thread.end();
		thread ??= isFresh ? undefined : startThread();
		const answer = (isFresh ? stored : thread?.ask(question)) as Answer;
		if (answer.error) throw Object.assign(new Error(answer.error.message), { stack: answer.error.stack });
		if (!isFresh && answer.lasts) entry.write(Buffer.from(stringify(answer)));
		for (const [path] of answer.watched) read?.(path);
		return answer.value as Value | undefined;
	}
}

function startThread(): Thread {
	const { Worker, MessageChannel, receiveMessageOnPort } = asOwnWork(() =>
		load<typeof import('node:worker_threads')>('node:worker_threads'),
	);
	const answered = new Int32Array(new SharedArrayBuffer(4));
	const { port1, port2 } = asOwnWork(() => new MessageChannel());
	const options = { workerData: { port: port2, answered }, transferList: [port2], execArgv: [] };
	const worker = asOwnWork(() => new Worker(bundlePath('vite-plugins'), options));
	asOwnWork(() => worker.unref());
	const read = new Map<string, string>();
	const end = (): void => {
		thread = undefined;
		asOwnWork(() => void worker.terminate());
	};
	const ask = (question: Question): Answer => {
		store(answered, 0, 0);
		port1.postMessage(question);
		if (wait(answered, 0, 0, limit) === 'timed-out') {
			end();
			throw new Error(`Vite's plug-ins gave no answer for ${question.id} within ${limit / 1000} s.`);
		}
		const answer: Answer = receiveMessageOnPort(port1)?.message;
		for (const [path, stamp] of answer.watched) if (stamp && !read.has(path)) read.set(path, stamp);
		return answer;
	};
	return { ask, end, isStale: () => !allHold([...read]) };
}
