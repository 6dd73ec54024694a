// What runs before the tests: `--setup`, `--import`, and the global set-up of a dialect's config.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { displayPath } from '../../base/fs/read-text.ts';
import type { SetUp } from '../../dialects/shared/config/reader.ts';
import { describeFailure } from '../../format/failure/failure.ts';
import type { Project } from '../options/project.ts';
import { settled } from '../shared/settled.ts';
import { UsageError } from '../shared/usage-error.ts';
import { importUserModule } from '../shared/user-module.ts';

type Step = () => unknown;

/** The set-ups of a session. Each runs once, before the first file that needs it. */
export class SetUps {
	/** One has failed. */
	hasFailed = false;
	readonly #done = new Set<unknown>();
	readonly #teardowns: [name: string, teardown: Step][] = [];

	get isEmpty(): boolean {
		return !this.#done.size;
	}

	/** Returns what went wrong. */
	async run(common: string | undefined, projects: readonly Project[]): Promise<string[]> {
		const paths = [common, ...projects.map(({ options }) => options.setup)].filter((path) => path !== undefined);
		const steps = paths.map((path): [unknown, string, SetUp] => [resolve(path), path, () => runSetup(path)]);
		for (const { dialect, root } of projects) {
			for (const owner of dialect ? [dialect.config, dialect] : []) {
				const name = `in ${displayPath(dialect?.configFile ?? root)}`;
				if (owner.setUp) steps.push([owner, name, owner.setUp.bind(owner)]);
			}
		}
		for (const [key, name, setUp] of steps) {
			if (this.#done.has(key)) continue;
			try {
				const teardown = await settled(setUp());
				this.#done.add(key);
				if (teardown) this.#teardowns.unshift([name, teardown]);
			} catch (error) {
				this.hasFailed = true;
				return [`The setup ${name} failed, so no test was run: ${describeFailure(error).text}`];
			}
		}
		return [];
	}

	async tearDown(): Promise<string[]> {
		const errors: string[] = [];
		for (const [name, teardown] of this.#teardowns.splice(0)) {
			try {
				await settled(teardown());
			} catch (error) {
				errors.push(`The teardown ${name.replace(/^(?!in )/, 'of ')} failed: ${describeFailure(error).text}`);
			}
		}
		return errors;
	}
}

/** Runs the setup module and its default export, and returns the teardown that this returned or the module exports. */
async function runSetup(path: string): Promise<Step | undefined> {
	const module = await importUserModule(path);
	const returned = typeof module.default === 'function' ? await module.default() : undefined;
	const teardown = typeof returned === 'function' ? returned : module.teardown;
	return typeof teardown === 'function' ? teardown : undefined;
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
