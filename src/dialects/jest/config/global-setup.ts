// `globalSetup` and `globalTeardown`, which run in the runner's own process.
import { displayPath } from '../../../base/fs/read-text.ts';
import type { SetUp } from '../../shared/config/reader.ts';
import { evaluate } from './config-file.ts';
import type { RunnerConfig } from './normalize.ts';

export class GlobalSetUps {
	/** Projects that name the same module share one run of it. */
	readonly #started = new Set<string>();
	readonly #ended = new Set<string>();

	/** The functions get Jest's two configs: that of the whole run, and the project's. */
	of({ globalSetup, globalTeardown }: RunnerConfig, ...configs: [whole: object, own: object]): SetUp | undefined {
		if (!globalSetup && !globalTeardown) return undefined;
		return async () => {
			this.#ended.clear();
			await callOnce(globalSetup, this.#started, configs);
			return () => {
				this.#started.clear();
				return callOnce(globalTeardown, this.#ended, configs);
			};
		};
	}
}

/** Jest sets the variable for its whole process. Plain tests in the same run must not inherit it. */
export async function inTestMode<Result>(action: () => Promise<Result>): Promise<Result> {
	if (process.env.NODE_ENV !== undefined) return action();
	process.env.NODE_ENV = 'test';
	try {
		return await action();
	} finally {
		if (process.env.NODE_ENV === 'test') delete process.env.NODE_ENV;
	}
}

async function callOnce(path: string | undefined, called: Set<string>, configs: object[]): Promise<void> {
	if (!path || called.has(path)) return;
	called.add(path);
	await inTestMode(async () => {
		const action = await evaluate(path);
		if (typeof action !== 'function') throw new Error(`${displayPath(path)} must export a function.`);
		await action(...configs);
	});
}
