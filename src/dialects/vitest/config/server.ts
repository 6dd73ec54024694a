// Answers the tests' questions: with the hooks of the config, and with one Vite for the whole run, as Vitest has.

import { bundlePath } from '../../../base/lazy.ts';
import type { ToolLog } from '../../../base/recorder.ts';
import { serve } from '../../shared/config/serve.ts';
import { Thread, unpack } from '../../shared/thread.ts';
import type { Answer, ModuleQuestion, Question } from '../vite/questions.ts';
import type { Test } from './config.ts';
import { runnerVariables, type Variables } from './env.ts';
import type { CoverageQuestion, ViteQuestion, ViteSetting } from './vite-thread.ts';

export class Server {
	/** Is absent until it is open. */
	address: string | undefined;
	/** What the plug-ins have set as they started. */
	variables: Variables = {};
	/** Is set once the provider of coverage is to measure. Its patterns start at `roots`. */
	measuring: { roots: string[]; settings: string } | undefined;
	readonly #test: Test;
	readonly #setting: () => Omit<ViteSetting, 'log'>;
	readonly #openLog: () => ToolLog;
	#log: ToolLog | undefined;
	#logged: Server['measuring'];
	#thread: Thread<ViteQuestion> | undefined;
	#queue: Promise<unknown> = Promise.resolve();

	/** `test` is the root's, whose hooks serve all projects. */
	constructor(test: Test, setting: () => Omit<ViteSetting, 'log'>, openLog: () => ToolLog) {
		this.#openLog = openLog;
		this.#test = test;
		this.#setting = setting;
	}

	/** What Vite has read. Cached answers belong to its generation. */
	get log(): ToolLog {
		if (!this.#log || this.#logged !== this.measuring) [this.#log, this.#logged] = [this.#openLog(), this.measuring];
		return this.#log;
	}

	/** Is called before each round. Plug-ins may remember what they have read, so a change there needs a new Vite. */
	recheck(): void {
		const before = this.#log?.generation;
		this.#log = undefined;
		if (before === undefined || before === this.log.generation) return;
		void this.#thread?.end();
		this.#thread = undefined;
	}

	/** Returns what closes it, and Vite. */
	async open(): Promise<() => Promise<void>> {
		const server = serve((question: Question) => this.#answer(question));
		this.address = server.address;
		await server.ready;
		// The provider will be needed, and starts beside the tests.
		if (this.measuring) this.#askVite({ hook: 'start' }).catch(() => {});
		return async () => {
			server.close();
			const thread = this.#thread;
			const answer = thread && (await this.#inTurn(() => thread.ask({ hook: 'close' })));
			this.#thread = undefined;
			await thread?.end();
			const exitCode = answer && unpack<number>(answer);
			if (exitCode) throw new Error(`A plug-in has set the exit code ${exitCode}.`);
		};
	}

	/** Runs the hooks with which plug-ins start. Otherwise, Vite starts at the first question. */
	async startVite(): Promise<void> {
		this.variables = unpack(await this.#askVite({ hook: 'start' })) ?? {};
	}

	async tell<Value>(question: CoverageQuestion): Promise<Value> {
		return unpack<Value>(await this.#askVite(question)) as Value;
	}

	/** For a global set-up, which runs while no test does. */
	readonly askSync = (question: ModuleQuestion): Answer => this.#freshThread().askSync(question);

	async #answer(question: Question): Promise<Answer> {
		if (!('values' in question)) return this.#askVite(question);
		return { value: this.#test[question.hook]?.(...question.values) !== false };
	}

	#askVite(question: ViteQuestion): Promise<Answer> {
		return this.#inTurn(() => this.#freshThread().ask(question));
	}

	#inTurn(ask: () => Promise<Answer>): Promise<Answer> {
		const answer = this.#queue.then(ask);
		this.#queue = answer.catch(() => {});
		return answer;
	}

	#freshThread(): Thread<ViteQuestion> {
		const env = { ...process.env, ...runnerVariables() };
		this.#thread ??= new Thread(
			bundlePath('vite-plugins'),
			{ ...this.#setting(), log: this.log, measuredRoots: this.measuring?.roots },
			{ env },
		);
		return this.#thread;
	}
}
