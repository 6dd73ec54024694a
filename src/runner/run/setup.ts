// What runs before the tests: `--setup`, `--import`, and the global set-up of a dialect's config.

import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { displayPath } from '../../base/fs/read-text.ts';
import type { SetUp } from '../../dialects/shared/config/reader.ts';
import { describeFailure } from '../../format/failure/failure.ts';
import type { Project } from '../options/project.ts';
import { type Start, withStart } from '../options/start.ts';
import { settled } from '../shared/settled.ts';
import { UsageError } from '../shared/usage-error.ts';
import { importUserModule } from '../shared/user-module.ts';

type Step = () => unknown;

type Pending = [owner: unknown, name: string, setUp: SetUp, start: Start | undefined];

interface Teardown {
	/** The path of a `setup`, or what of a dialect's config has the set-up. */
	owner: unknown;
	name: string;
	run: Step;
}

/** The set-ups of a session. Each runs once, before the first file that needs it. */
export class SetUps {
	/** One has failed. */
	hasFailed = false;
	/** Is false once a `setup` has not asked how many jobs may run. It may have prepared something for each core only. */
	knowBound = true;
	readonly #done = new Set<unknown>();
	#teardowns: Teardown[] = [];

	/** Returns what went wrong. A dialect's set-ups run only for the `kept` projects, whose files are not all handed over. */
	async run(
		common: string | undefined,
		projects: readonly Project[],
		kept: ReadonlySet<Project>,
		lanes: number,
	): Promise<string[]> {
		const owners: Pick<Project, 'start'>[] = [{}, ...projects];
		const steps = [common, ...projects.map(({ options }) => options.setup)].flatMap((name, index): Pending[] => {
			if (name === undefined) return [];
			const path = resolve(name);
			return [[path, name, () => this.#runSetup(path, lanes), name === common ? undefined : owners[index]?.start]];
		});
		for (const { dialect, root, start } of kept) {
			if (!dialect) continue;
			const name = `in ${displayPath(dialect.configFile ?? root)}`;
			for (const owner of [dialect.config, dialect]) {
				const setUp = owner.setUp?.bind(owner);
				if (setUp) steps.push([owner, name, setUp, start]);
			}
		}
		for (const [owner, name, setUp, start] of steps) {
			if (this.#done.has(owner)) continue;
			try {
				const run = await withStart(start, () => settled(setUp(lanes)));
				this.#done.add(owner);
				if (run) this.#teardowns.unshift({ owner, name, run: () => withStart(start, run) });
			} catch (error) {
				this.hasFailed = true;
				return [`The setup ${name} failed, so no test was run: ${describeFailure(error).text}`];
			}
		}
		return [];
	}

	async tearDown(which: 'all' | 'dialects' = 'all'): Promise<string[]> {
		const errors: string[] = [];
		const due = this.#teardowns.filter(({ owner }) => which === 'all' || typeof owner !== 'string');
		this.#teardowns = this.#teardowns.filter((each) => !due.includes(each));
		for (const { owner, name, run } of due) {
			try {
				this.#done.delete(owner);
				await settled(run());
			} catch (error) {
				errors.push(`The teardown ${name.replace(/^(?!in )/, 'of ')} failed: ${describeFailure(error).text}`);
			}
		}
		return errors;
	}

	/** Runs the setup module and its default export, and returns the teardown that this returned or the module exports. */
	async #runSetup(path: string, lanes: number): Promise<Step | undefined> {
		let hasAsked = false;
		const run = {
			get threads(): number {
				hasAsked = true;
				return lanes;
			},
		};
		const module = await importUserModule(path);
		const returned = typeof module.default === 'function' ? await module.default(run) : undefined;
		this.knowBound &&= hasAsked;
		const teardown = typeof returned === 'function' ? returned : module.teardown;
		return typeof teardown === 'function' ? teardown : undefined;
	}
}

/** Throws if the project's `setup` or `import` names what is not there. */
export function checkSetup(project: Project): void {
	const { setup } = project.options;
	if (setup !== undefined && !existsSync(setup)) throw new UsageError(`--setup: there is no file ${setup}.`);
	importsOf(project);
}

const imports = new WeakMap<Project, string[]>();

/** Turns files into URLs, which mean the same in every directory, and leaves the names of packages as they are. */
export function importsOf(project: Project): string[] {
	const resolved = imports.get(project) ?? project.options.import.map((name) => resolveImport(name, project.root));
	imports.set(project, resolved);
	return resolved;
}

function resolveImport(name: string, root: string): string {
	if (existsSync(name)) return pathToFileURL(resolve(name)).href;
	try {
		if (!name.startsWith('file:')) createRequire(join(root, 'package.json')).resolve(name);
	} catch (error) {
		if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') {
			throw new UsageError(`--import: there is no file or package ${name}.`);
		}
	}
	return name;
}
