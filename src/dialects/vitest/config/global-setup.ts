// `test.globalSetup`, and the values that it provides.
import { join } from 'node:path';
import { slashed } from '../../../base/fs/paths.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import type { ConfigModules } from './config-modules.ts';
import { runnerVariables, withVariables } from './env.ts';
import type { Resolved } from './workspace.ts';

type Step = (project?: object) => unknown;

export class GlobalSetup {
	readonly #createModules: () => ConfigModules;
	#modules: ConfigModules | undefined;
	#lanes = 1;
	readonly #project: Resolved;
	readonly #files: string[];
	readonly #parent: GlobalSetup | undefined;
	readonly #own: Record<string, unknown>;

	constructor(project: Resolved, files: string[], createModules: () => ConfigModules, parent?: GlobalSetup) {
		this.#createModules = createModules;
		this.#project = project;
		this.#files = files;
		this.#parent = parent;
		this.#own = { ...project.test.provide };
	}

	/** Its own files, and the root's. */
	get files(): string[] {
		return [...(this.#parent?.files ?? []), ...this.#files];
	}

	/** What has run. It fills as the set-up does. */
	get loaded(): string[] {
		return [...(this.#modules?.files ?? [])];
	}

	get provided(): Record<string, unknown> {
		return { ...this.#parent?.provided, ...this.#own };
	}

	/** Returns the teardown. If a file fails, those before it are torn down at once. */
	async run(lanes: number): Promise<() => Promise<void>> {
		this.#lanes = lanes;
		const modules = this.#createModules();
		this.#modules = modules;
		const within = (work: () => Promise<void>): Promise<void> =>
			withVariables(runnerVariables(), () => modules.guard(work));
		const teardowns: Step[] = [];
		const tearDown = (): Promise<void> =>
			within(async () => {
				const errors: unknown[] = [];
				for (const teardown of teardowns) await (async () => teardown())().catch((error) => errors.push(error));
				if (errors.length) throw errors[0];
			});
		try {
			for (const file of this.#files) await within(() => this.#runFile(modules, file, teardowns));
		} catch (error) {
			// The set-up's own error is the one to report.
			await tearDown().catch(() => {});
			throw error;
		}
		return tearDown;
	}

	async #runFile(modules: ConfigModules, file: string, teardowns: Step[]): Promise<void> {
		const module = (await modules.import(file, join(this.#project.root, 'package.json'))) as Record<
			string,
			Step | undefined
		>;
		const hasDefault = typeof module.default === 'function';
		const [setup, teardown] = hasDefault ? [module.default] : [module.setup, module.teardown];
		if (typeof (setup ?? teardown) !== 'function') {
			throw new Error(`${displayPath(file)} must export a function: as its default, as setup, or as teardown.`);
		}
		if (teardown) teardowns.unshift(teardown);
		const returned = await setup?.(this.#describeProject());
		if (!teardown && typeof returned === 'function') teardowns.unshift(returned as Step);
	}

	/** The part of Vitest's `TestProject` that needs no Vite. */
	#describeProject(): object {
		const { name = '', root, mode, test } = this.#project;
		const config = {
			...test,
			name,
			root: slashed(root),
			mode,
			env: { ...test.env },
			watch: false,
			maxWorkers: this.#lanes,
		};
		const provide = (key: string, value: unknown): void => {
			this.#own[key] = structuredClone(value);
		};
		const members = { config, provide, getProvidedContext: () => this.provided, onTestsRerun: () => {} };
		return { ...members, name, globalConfig: config, vitest: members, isRootProject: () => !this.#parent };
	}
}
