// One root: its runner, its tree, and what is wrong with it. A file is loaded only when someone looks at it.

import { basename } from 'node:path';
import { commands, type OutputChannel, type TestController, type TestItem, Uri, window, workspace } from 'vscode';
import type { Answer, ServeEvent } from '../../../src/runner/serve/protocol.ts';
import { Connection } from './connection.ts';
import { launch } from './launch.ts';
import type { Root } from './roots.ts';
import { asLabel, asNotification } from './text.ts';
import { type FileEntry, Tree } from './tree.ts';

export class Project {
	readonly root: Root;
	readonly tree: Tree;
	readonly connection: Connection;
	/** Holds the tree, where the workspace has several roots. */
	readonly item: TestItem | undefined;
	readonly #controller: TestController;
	readonly #log: OutputChannel;
	readonly #listings = new WeakMap<FileEntry, { told: Promise<void>; tell(): void }>();
	/** Stands in the tree for as long as the runner cannot work. */
	#problem: TestItem | undefined;

	constructor(root: Root, controller: TestController, log: OutputChannel, isOneOfSeveral: boolean) {
		this.root = root;
		this.#controller = controller;
		this.#log = log;
		if (isOneOfSeveral) {
			const uri = Uri.file(root.directory);
			const name = workspace.asRelativePath(uri);
			this.item = controller.createTestItem(uri.toString(), asLabel(name === uri.fsPath ? basename(name) : name), uri);
			controller.items.add(this.item);
		}
		this.tree = new Tree(controller, this.item?.children ?? controller.items, root.directory);
		this.connection = new Connection(() => launch(root), {
			heard: (event) => this.#hear(event),
			printed: (text) => log.append(text),
		});
		this.connection.start();
	}

	/** Loads the files that are on the screen, so that their tests get buttons. */
	listVisible(): void {
		const files = window.visibleTextEditors.flatMap(({ document }) => this.tree.fileAt(document.uri) ?? []);
		if (!this.#problem) for (const file of files) void this.list(file);
	}

	/** Resolves once the file has its tests. A run that is under way may tell them sooner than this request's turn comes. */
	list(file: FileEntry): Promise<void> {
		if (file.isCurrent) return this.#listings.get(file)?.told ?? Promise.resolve();
		file.isCurrent = true;
		let tell = (): void => {};
		const told = new Promise<void>((resolve) => {
			tell = resolve;
		});
		this.#listings.set(file, { told, tell });
		let isFirst = true;
		this.connection.ask({ type: 'list', targets: [{ path: file.name }] }, (event) => {
			if (event.type === 'declared' && event.job.file === file.name) {
				this.declare(event, isFirst);
				isFirst = false;
			} else if (event.type === 'done') {
				if (event.error) file.isCurrent = false;
				tell();
			}
		});
		return told;
	}

	/** A file that fails to load keeps its tests, since it is most likely being edited. */
	declare({ job, tests, failures = [] }: Extract<Answer, { type: 'declared' }>, isFirst: boolean): void {
		const file = this.tree.file(job.file);
		this.#clearProblem();
		file.isCurrent = true;
		file.item.error = failures[0]?.message;
		file.item.canResolveChildren = false;
		if (tests || (file.hasOutline && !failures.length)) this.tree.setTests(file, tests ?? [], !isFirst);
		this.#listings.get(file)?.tell();
	}

	notify(message: string): void {
		this.#log.appendLine(message);
		window.showErrorMessage(`plain-tester: ${asNotification(message)}`, 'Show Log').then((choice) => {
			if (choice) void commands.executeCommand('plainTester.showLog');
		});
	}

	#hear(event: Exclude<ServeEvent, Answer>): void {
		if (event.type === 'error') this.#showProblem(event.message);
		else if (event.type === 'outdated') {
			this.#outdate(event.files.flatMap((name) => this.tree.find(name) ?? []));
			// Only a run can tell which tests such a file has now.
			for (const file of event.edited.flatMap((name) => this.tree.find(name) ?? []))
				if (!file.hasOutline) this.tree.setTests(file, [], false);
			// What a file writes as it loads may outdate it, but only an edit has it loaded again at once.
			if (event.edited.length) this.listVisible();
		} else if (event.type === 'files') {
			this.#clearProblem();
			if (event.isFresh) this.#outdate(this.tree.files);
			this.tree.setFiles(event.files);
			this.listVisible();
		}
	}

	#outdate(files: FileEntry[]): void {
		for (const file of files) file.isCurrent = false;
		if (files.length) this.#controller.invalidateTestResults(files.map(({ item }) => item));
	}

	#clearProblem(): void {
		if (this.#problem) (this.item?.children ?? this.#controller.items).delete(this.#problem.id);
		this.#problem = undefined;
	}

	/** Only the first of a row gets a notification. */
	#showProblem(message: string): void {
		if (this.#problem) this.#log.appendLine(message);
		else {
			this.notify(message);
			this.#problem = this.#controller.createTestItem('problem', 'The tests cannot run');
			(this.item?.children ?? this.#controller.items).add(this.#problem);
		}
		this.#problem.error = message;
		this.#outdate(this.tree.files);
	}
}
