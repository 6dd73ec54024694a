// Gathers what happens to the watched files into batches.
import { basename, dirname, join } from 'node:path';
import { realPath, stat } from '../../base/fs/files.ts';
import type { Options } from '../options/resolve.ts';
import type { Change } from '../select/reach/affected.ts';
import { isProjectFile, matchOwnOutput } from '../select/reach/reach.ts';
import { listPaths, say } from './terminal.ts';
import { Tree } from './tree.ts';

/** Logs, and the swap files, backups and locks of editors. They count only where a test is known to use one. */
const litter = /^\..*\.sw[a-px]$|~$|^\.?#|^4913$|___jb_\w+___$|\.(kate-swp|crswap|tsbuildinfo|log)$|^\.DS_Store$/;
/** Milliseconds from an event to its batch: for a plain save, and for what may be half of one or one of many. */
const delays = { saved: 1, unsettled: 50 };

export interface Arrival extends Change {
	duringRound: boolean;
}

export class Inbox {
	readonly #tree: Tree;
	readonly #followed = new Set<string>();
	readonly #places = new Set<string>();
	/** For each path, whether it was first touched during a round. */
	readonly #touched = new Map<string, boolean>();
	readonly #isOwnOutput: (path: string) => boolean;
	readonly #notify: (path: string) => void;
	#hasWarned = false;
	#roundEnd = 0;

	constructor(options: Options, notify: (path: string) => void) {
		this.#isOwnOutput = matchOwnOutput(options);
		this.#notify = notify;
		this.#tree = new Tree({
			touched: (path) => this.#touch(path),
			failed: (directory, error) => this.#warn(directory, error),
		});
		for (const path of [
			'.',
			...options.paths,
			...options.directories.map(({ plain }) => plain.root),
			...(options.watch ?? []),
		].filter(stat)) {
			const real = realPath(path);
			if (stat(real)?.isDirectory()) this.#watch(real, 'tree');
			else this.follow([real]);
		}
	}

	get isEmpty(): boolean {
		return !this.#touched.size;
	}

	/** Runs a round, and marks what comes meanwhile. */
	async during<Result>(round: () => Promise<Result>): Promise<Result> {
		this.#roundEnd = Infinity;
		try {
			return await round();
		} finally {
			// What the tests wrote last is still on its way.
			await new Promise(setImmediate);
			this.#roundEnd = Date.now();
		}
	}

	/** Makes sure that the files are watched, wherever they lie. */
	follow(files: Iterable<string>): void {
		for (const file of files) {
			if (this.#followed.has(file)) continue;
			this.#followed.add(file);
			this.#watch(dirname(file), 'files');
		}
	}

	/** Waits for the files to settle, and returns what has changed. */
	async take(): Promise<Arrival[]> {
		const pause = (delay: number): Promise<void> => new Promise((done) => setTimeout(done, delay));
		const isSettled = (path: string): boolean =>
			litter.test(basename(path)) || (this.#followed.has(path) && Boolean(stat(path)?.size));
		await pause(delays.saved);
		if (this.#touched.size > 4 || ![...this.#touched.keys()].every(isSettled)) await pause(delays.unsettled);
		const touched = [...this.#touched];
		this.#touched.clear();
		return touched
			.flatMap(([path, duringRound]) => this.#tree.inspect(path).map((change) => ({ ...change, duringRound })))
			.filter(({ path }) => !this.#isIgnored(path));
	}

	close(): void {
		this.#tree.close();
	}

	/** The directories above matter as far up as there is a package.json or a tsconfig.json. */
	#watch(directory: string, scope: 'tree' | 'files'): void {
		if (this.#places.has(`${scope} ${directory}`)) return;
		this.#places.add(`${scope} ${directory}`);
		this.#tree.add(directory, scope);
		const above: string[] = [];
		for (let path = directory; path !== dirname(path); path = dirname(path)) above.push(dirname(path));
		const top = above.findLastIndex((path) => stat(join(path, 'package.json')) ?? stat(join(path, 'tsconfig.json')));
		for (const path of above.slice(0, top + 1)) this.#tree.add(path, isProjectFile);
	}

	#isIgnored(path: string): boolean {
		return this.#isOwnOutput(path) || (litter.test(basename(path)) && !this.#followed.has(path));
	}

	#touch(path: string): void {
		if (this.#isIgnored(path)) return;
		this.#touched.set(path, this.#touched.get(path) ?? this.#isFromRound(path));
		this.#notify(path);
	}

	/** Only Linux delivers an event at once. Elsewhere, the file's own time tells when it was written. */
	#isFromRound(path: string): boolean {
		if (this.#roundEnd === Infinity) return true;
		return process.platform !== 'linux' && (stat(path)?.ctimeMs ?? Infinity) < this.#roundEnd;
	}

	#warn(directory: string, { code }: NodeJS.ErrnoException): void {
		if (this.#hasWarned) return;
		this.#hasWarned = true;
		const limit = code === 'ENOSPC' ? 'fs.inotify.max_user_watches' : 'the limit of open files';
		say(`Cannot watch ${listPaths([directory]) || '.'} (${code}), so changes may go unnoticed. Raise ${limit}.`);
	}
}
