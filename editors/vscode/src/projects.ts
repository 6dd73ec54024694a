// Keeps a project for each root of the workspace.

import { dirname } from 'node:path';
import { type OutputChannel, RelativePattern, type TestController, type WorkspaceFolder, workspace } from 'vscode';
import { Project } from './project.ts';
import { findCommand, findRoots, type Root } from './roots.ts';

/** The editor's watchers may leave node_modules out, so a missing install is looked for this often, in milliseconds. */
const installInterval = 2000;

export class Projects {
	all: Project[] = [];
	readonly #controller: TestController;
	readonly #log: OutputChannel;
	readonly #timer = setInterval(() => this.#awaitInstall(), installInterval);
	#scans = 0;

	constructor(controller: TestController, log: OutputChannel) {
		this.#controller = controller;
		this.#log = log;
	}

	/** Starts the runners anew if the roots have changed, or in any case if it is forced. */
	async scan(isForced: boolean): Promise<void> {
		if (isForced) this.#replace([]);
		const scan = ++this.#scans;
		const found = (await Promise.all((workspace.workspaceFolders ?? []).map(rootsIn))).flat();
		// One folder of the workspace may lie in another.
		const roots = [...new Map(found.map((root) => [root.directory, root])).values()];
		const isSame = JSON.stringify(roots) === JSON.stringify(this.all.map(({ root }) => root));
		if (scan === this.#scans && !isSame) this.#replace(roots);
	}

	dispose(): void {
		this.#scans++;
		clearInterval(this.#timer);
		for (const { connection } of this.all) connection.close();
	}

	#replace(roots: Root[]): void {
		for (const { connection } of this.all) connection.close();
		this.#controller.items.replace([]);
		this.all = roots.map((root) => new Project(root, this.#controller, this.#log, roots.length > 1));
	}

	#awaitInstall(): void {
		if (this.all.some(({ root }) => !root.command && findCommand(root.directory))) void this.scan(false);
	}
}

async function rootsIn(folder: WorkspaceFolder): Promise<Root[]> {
	const manifests = await workspace.findFiles(
		new RelativePattern(folder, '**/package.json'),
		'**/{node_modules,.*}/**',
	);
	return findRoots(
		folder.uri.fsPath,
		manifests.map(({ fsPath }) => dirname(fsPath)),
	);
}
