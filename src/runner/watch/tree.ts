// Watches directories one by one: Node's recursive watch on Linux would crawl node_modules, and watch every file.
// A directory's watcher, unlike a file's, also outlasts the renaming by which editors save.
// Windows lets nobody rename a directory while one inside it is watched, so there one watcher serves a whole tree.
import { type Dirent, type FSWatcher, readdirSync, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { stat } from '../../base/fs/files.ts';
import { isInside, isWindows, upwardFrom } from '../../base/fs/paths.ts';
import type { Change } from '../select/reach/affected.ts';
import { entriesOf } from '../select/reach/names.ts';

/** Whether to watch the directories inside too, only the files, or only the files that this accepts. */
type Scope = 'tree' | 'files' | ((path: string) => boolean);

interface Directory {
	/** Is absent where a watcher further up reports for it. */
	watcher?: FSWatcher;
	isRecursive?: boolean;
	scope: Scope;
	identity: string;
	/** The names of its files, each with a stamp once it has been looked at. */
	files: Map<string, string | undefined>;
}

export interface Listener {
	/** Something may have happened to the path. `Tree.inspect` tells what. */
	touched(path: string): void;
	failed(directory: string, error: NodeJS.ErrnoException): void;
}

const unentered = /^(\.|node_modules$)/;

/** Wine, which sets this variable, reports nothing from the directories inside. */
const watchesWholeTrees = isWindows && !process.env.WINECONFIGDIR;

export class Tree {
	readonly #directories = new Map<string, Directory>();
	/** What `add` was asked for, which holds again when a directory is removed and comes back. */
	readonly #asked = new Map<string, Scope>();
	readonly #listener: Listener;
	readonly #start = Date.now();

	readonly #isRecursive: boolean;

	constructor(listener: Listener, isRecursive = watchesWholeTrees) {
		this.#isRecursive = isRecursive;
		this.#listener = listener;
	}

	add(path: string, scope: Scope): void {
		if (rank(scope) >= rank(this.#asked.get(path) ?? scope)) this.#asked.set(path, scope);
		this.#enter(path);
	}

	/** Starts watching the directory if it is to be watched, and returns the files found in doing so. */
	#enter(path: string): string[] {
		const isInherited = this.#directories.get(dirname(path))?.scope === 'tree' && !unentered.test(basename(path));
		const scope = isInherited ? 'tree' : this.#asked.get(path);
		const known = this.#directories.get(path);
		if (!scope || (known && rank(known.scope) >= rank(scope))) return [];
		let entries: Dirent[];
		const directory = known ?? { scope, identity: identityOf(path), files: new Map() };
		try {
			this.#watch(path, directory, scope);
			this.#directories.set(path, directory);
			entries = readdirSync(path, { withFileTypes: true });
		} catch (error) {
			const { code = '' } = error as NodeJS.ErrnoException;
			if (!['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM'].includes(code)) this.#listener.failed(path, error as Error);
			return [];
		}
		directory.scope = scope;
		return entries.flatMap((entry) => {
			const child = join(path, entry.name);
			if (entry.isDirectory()) return this.#enter(child);
			if (!known) directory.files.set(entry.name, undefined);
			return child;
		});
	}

	/** Returns how the path differs from when it was last seen. A directory stands for the files in it. */
	inspect(path: string): Change[] {
		const stats = stat(path);
		const parent = this.#directories.get(dirname(path));
		const watched = this.#directories.get(path);
		const changes: Change[] = [];
		if (watched && watched.identity !== identityOf(path)) changes.push(...this.#drop(path));
		if (stats?.isDirectory()) {
			const found = new Set(this.#enter(path));
			const gone = new Set(changes.map((change) => change.path));
			return [
				...changes.filter((change) => !found.has(change.path)),
				...[...found].map((file): Change => ({ path: file, kind: gone.has(file) ? 'edited' : 'added' })),
			];
		}

		const name = basename(path);
		if (!parent) return changes;
		if (!stats?.isFile()) return parent.files.delete(name) ? [{ path, kind: 'removed' }] : changes;
		const stamp = `${stats.ctimeMs} ${stats.mtimeMs} ${stats.size} ${stats.ino}`;
		const existed = parent.files.has(name);
		const isSame = parent.files.get(name) === stamp || (existed && isLongBefore(stats.ctimeMs, this.#start));
		parent.files.set(name, stamp);
		return isSame ? [] : [...changes, { path, kind: existed ? 'edited' : 'added' }];
	}

	close(): void {
		for (const { watcher } of this.#directories.values()) watcher?.close();
		this.#directories.clear();
	}

	#watch(path: string, directory: Directory, scope: Scope): void {
		const recursive = this.#isRecursive && scope === 'tree';
		const isServed = this.#isRecursive && upwardFrom(path).some((each) => this.#directories.get(each)?.isRecursive);
		if (isServed || (directory.watcher && !recursive)) return;
		const watcher = watch(path, { recursive }, (_event, name) => {
			// A directory's own removal comes under its own name, and events that were lost under none.
			if (name === basename(path)) this.#listener.touched(path);
			for (const child of name === null ? this.#allAt(path, recursive) : [join(path, name)]) this.#hear(child);
		});
		watcher.on('error', () => this.#listener.touched(path));
		directory.watcher?.close();
		Object.assign(directory, { watcher, isRecursive: recursive });
	}

	#hear(path: string): void {
		const scope = this.#directories.get(dirname(path))?.scope;
		if (scope && (typeof scope === 'string' || this.#asked.has(path) || scope(path))) this.#listener.touched(path);
	}

	/** Returns what is known to have been in the directory, and what is there now. */
	#allAt(root: string, recursive: boolean): string[] {
		const directories = [...this.#directories].filter(([path]) => (recursive ? isInside(path, root) : path === root));
		return directories.flatMap(([path, { files }]) => {
			const names = new Set([...files.keys(), ...entriesOf(path).map(({ name }) => name)]);
			return [...names].map((name) => join(path, name));
		});
	}

	#drop(root: string): Change[] {
		return [...this.#directories].flatMap(([path, { watcher, files }]) => {
			if (!isInside(path, root)) return [];
			watcher?.close();
			this.#directories.delete(path);
			return [...files.keys()].map((name): Change => ({ path: join(path, name), kind: 'removed' }));
		});
	}
}

function rank(scope: Scope): number {
	return scope === 'tree' ? 2 : scope === 'files' ? 1 : 0;
}

/** Windows also reports that a file was read. Some of its file systems keep times to two seconds. */
function isLongBefore(time: number, start: number): boolean {
	return isWindows && time < start - 2000;
}

/** A directory that is made anew often gets the number of the one just removed. */
function identityOf(directory: string): string {
	const stats = stat(directory);
	return stats?.isDirectory() ? `${stats.ino} ${stats.birthtimeMs}` : '';
}
