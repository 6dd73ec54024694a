// The items of one root: its directories, its files, and the tests of those files that have been loaded.

import { realpathSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import { Position, Range, type TestController, type TestItem, type TestItemCollection, Uri } from 'vscode';
import type { DeclaredTest, Location, TestInfo } from '../../../reporters/types.ts';
import type { Target } from '../../../src/runner/serve/protocol.ts';
import { asLabel } from './text.ts';

export interface FileEntry {
	name: string;
	item: TestItem;
	/** By id, with the groups. */
	tests: Map<string, TestItem>;
	/** The runner has told its tests, so a result with another id is that of a hook. */
	hasOutline: boolean;
	/** It has been loaded since it last changed. */
	isCurrent: boolean;
}

export class Tree {
	readonly #controller: TestController;
	readonly #top: TestItemCollection;
	readonly #directory: string;
	readonly #realDirectory: string;
	readonly #files = new Map<string, FileEntry>();
	readonly #directories = new Map<string, TestItem>();
	readonly #places = new WeakMap<TestItem, { path: string; id?: string }>();

	constructor(controller: TestController, top: TestItemCollection, directory: string) {
		this.#controller = controller;
		this.#top = top;
		this.#directory = directory;
		this.#realDirectory = realpathSync(directory);
	}

	get files(): FileEntry[] {
		return [...this.#files.values()];
	}

	find(name: string): FileEntry | undefined {
		return this.#files.get(name);
	}

	fileAt({ fsPath }: Uri): FileEntry | undefined {
		return this.find(relative(this.#directory, fsPath).replaceAll(sep, '/'));
	}

	/** Returns nothing for an item of another tree. */
	targetOf(item: TestItem): Target | undefined {
		const { path, id } = this.#places.get(item) ?? {};
		if (path === undefined) return undefined;
		return { path, tests: id === undefined ? undefined : [{ id, line: item.range && item.range.start.line + 1 }] };
	}

	/** The runner names real paths, while the editor may have opened the root through a link. */
	uriOf(path: string): Uri {
		const isInside = path.startsWith(this.#realDirectory + sep);
		return Uri.file(isInside ? join(this.#directory, path.slice(this.#realDirectory.length)) : path);
	}

	setFiles(names: readonly string[]): void {
		const kept = new Set(names);
		for (const { name, item } of this.files) if (!kept.has(name)) this.#remove(name, item);
		for (const name of names) this.file(name);
	}

	/** Adds it if it is new. */
	file(name: string): FileEntry {
		let entry = this.#files.get(name);
		if (!entry) {
			entry = { name, item: this.#addPath(name, 1), tests: new Map(), hasOutline: false, isCurrent: false };
			entry.item.canResolveChildren = true;
			this.#files.set(name, entry);
		}
		return entry;
	}

	/** With `keepsOthers` it only adds, as for a file's second data set. Items stay the same objects, which keeps their results. */
	setTests(file: FileEntry, tests: readonly DeclaredTest[], keepsOthers: boolean): void {
		const seen = new Set<TestItem>();
		const fill = (parent: TestItem, members: readonly DeclaredTest[]): void => {
			for (const [index, member] of members.entries()) {
				const item = this.addTest(file, member, member.name, parent);
				// Rows of one table share a line.
				item.sortText = String(index).padStart(6, '0');
				seen.add(item);
				fill(item, member.children ?? []);
			}
		};
		fill(file.item, tests);
		for (const [id, item] of keepsOthers ? [] : file.tests) {
			if (seen.has(item)) continue;
			item.parent?.children.delete(item.id);
			file.tests.delete(id);
		}
		file.hasOutline = tests.length > 0;
	}

	addTest(file: FileEntry, { id, location }: TestInfo, name: string, parent = file.item): TestItem {
		let item = file.tests.get(id);
		if (item?.parent !== parent) {
			item?.parent?.children.delete(item.id);
			// The editor refuses an id with a NUL in it.
			item = this.#controller.createTestItem(JSON.stringify(id), asLabel(name), file.item.uri);
			parent.children.add(item);
			file.tests.set(id, item);
			this.#places.set(item, { path: file.name, id });
		}
		const isHere = location && this.uriOf(location.file).fsPath === file.item.uri?.fsPath;
		item.range = isHere ? rangeAt(location) : undefined;
		return item;
	}

	#addPath(path: string, rank: number): TestItem {
		const uri = Uri.file(join(this.#directory, path));
		const item = this.#controller.createTestItem(uri.toString(), asLabel(posix.basename(path)), uri);
		item.sortText = `${rank}${posix.basename(path)}`;
		this.#places.set(item, { path });
		this.#childrenOf(posix.dirname(path)).add(item);
		return item;
	}

	#childrenOf(directory: string): TestItemCollection {
		if (directory === '.' || directory === posix.dirname(directory)) return this.#top;
		const item = this.#directories.get(directory) ?? this.#addPath(directory, 0);
		this.#directories.set(directory, item);
		return item.children;
	}

	#remove(path: string, item: TestItem): void {
		const outer = posix.dirname(path);
		const parent = this.#directories.get(outer);
		(parent?.children ?? this.#top).delete(item.id);
		for (const known of [this.#files, this.#directories]) known.delete(path);
		if (parent && !parent.children.size) this.#remove(outer, parent);
	}
}

export function rangeAt({ line, column }: Location): Range {
	const position = new Position(Math.max(line - 1, 0), Math.max(column - 1, 0));
	return new Range(position, position);
}

export function itemsOf(collection: TestItemCollection): TestItem[] {
	return [...collection].map(([, item]) => item);
}
