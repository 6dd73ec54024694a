// `globalSetup` and `globalTeardown`, which run in the runner's own process.
import { displayPath } from '../../../base/fs/read-text.ts';
import type { SetUp } from '../../shared/config/reader.ts';
import type { JestConfig, JestRunConfig } from '../settings.ts';
import type { Installation } from './installation.ts';

interface JestTransformPackage {
	createScriptTransformer(config: JestConfig): Promise<{
		requireAndTranspileModule(path: string, use: (exported: unknown) => Promise<void>): Promise<unknown>;
	}>;
}

export class GlobalSetUps {
	readonly #jest: Installation;
	readonly #run: JestRunConfig;
	/** Projects that name the same module share one run of it. */
	readonly #started = new Set<string>();
	readonly #ended = new Set<string>();

	constructor(jest: Installation, run: JestRunConfig) {
		this.#jest = jest;
		this.#run = run;
	}

	/** The modules go through the transformers of `project`. */
	of({ globalSetup, globalTeardown }: JestConfig | JestRunConfig, project: JestConfig): SetUp | undefined {
		if (!globalSetup && !globalTeardown) return undefined;
		return async () => {
			this.#ended.clear();
			await this.#callOnce(globalSetup, this.#started, project);
			return () => {
				this.#started.clear();
				return this.#callOnce(globalTeardown, this.#ended, project);
			};
		};
	}

	async #callOnce(path: string | undefined, called: Set<string>, project: JestConfig): Promise<void> {
		if (!path || called.has(path)) return;
		called.add(path);
		await inTestMode(async () => {
			const transformer = await this.#jest
				.load<JestTransformPackage>('@jest/transform')
				.createScriptTransformer(project);
			await transformer.requireAndTranspileModule(path, async (action) => {
				if (typeof action !== 'function') throw new Error(`${displayPath(path)} must export a function.`);
				await action(this.#run, project);
			});
		});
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
