// In which directories a `tester` is to run, and where each has it installed. It only reads files.

import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

export interface Root {
	directory: string;
	/** The `tester` script, or `yarn` under Plug'n'Play. It is absent if plain-tester is not installed. */
	command: string | undefined;
}

type Manifest = { name?: unknown; workspaces?: unknown } & Partial<Record<'dependencies' | 'devDependencies', object>>;

/** `packages` are the directories in the folder that have a package.json. A runner serves all that lies below its root. */
export function findRoots(folder: string, packages: readonly string[]): Root[] {
	const users = packages.filter(usesTester).sort();
	const roots = users
		.filter((directory) => !users.some((outer) => directory.startsWith(outer + sep)))
		.map((directory) => ({ directory, command: findCommand(directory) }));
	const [first] = roots;
	if (!first) {
		// The folder may be one package of a workspace that has it at its top.
		const isInherited = packages.includes(folder) && upwardFrom(folder).some(usesTester);
		return isInherited ? [{ directory: folder, command: findCommand(folder) }] : [];
	}
	const isWorkspace = readManifest(folder).workspaces !== undefined || existsSync(join(folder, 'pnpm-workspace.yaml'));
	const isShared =
		isWorkspace && first.command && first.command !== 'yarn' && roots.every(({ command }) => command === first.command);
	return isShared ? [{ directory: folder, command: first.command }] : roots;
}

export function findCommand(directory: string): string | undefined {
	for (const place of upwardFrom(directory)) {
		const home = readManifest(place).name === 'plain-tester' ? place : join(place, 'node_modules', 'plain-tester');
		const script = join(home, 'bin', 'tester.js');
		if (existsSync(script)) return realpathSync(script);
		if (existsSync(join(place, '.pnp.cjs'))) return 'yarn';
	}
	return undefined;
}

export function upwardFrom(directory: string): string[] {
	return dirname(directory) === directory ? [directory] : [directory, ...upwardFrom(dirname(directory))];
}

function usesTester(directory: string): boolean {
	const { name, dependencies, devDependencies } = readManifest(directory);
	const isNamed = name === 'plain-tester' || 'plain-tester' in { ...dependencies, ...devDependencies };
	return isNamed || existsSync(join(directory, 'node_modules', 'plain-tester'));
}

/** One that is missing or half typed names nothing. */
function readManifest(directory: string): Manifest {
	try {
		return JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8').trim()) ?? {};
	} catch {
		return {};
	}
}
