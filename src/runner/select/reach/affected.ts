// Which tests a change may matter to. Imports tell that exactly; for all else, a test's source tells what it could do.

import { basename, dirname } from 'node:path';
import { isInside } from '../../../base/fs/paths.ts';
import { isScript } from '../discovery.ts';
import { stemsOf } from './names.ts';
import { type Reach, textOf } from './reach.ts';

export interface Change {
	path: string;
	kind: 'added' | 'edited' | 'removed';
}

const readsFiles =
	/['"`]((node:)?fs(\/promises)?|node:(sqlite|wasi|test))['"`]|\b(matchFile|toMatchFileSnapshot|decodeFile|loadEnvFile)\b|@nodeOptions/i;
const startsCode =
	/['"`](node:)?(child_process|worker_threads|cluster|execa|cross-spawn|nano-spawn|tinyexec|zx|shelljs|node-pty|piscina|tinypool)['"`]/;

/** Answers questions about the disk as it is now, so each batch of changes needs a new one. */
export class Impact {
	readonly #reaches: ReadonlyMap<string, Reach>;
	readonly #texts = new Map<string, string>();
	readonly #matches = new Map<RegExp, Map<string, boolean>>();

	/** `reaches` has an entry for each test file. */
	constructor(reaches: ReadonlyMap<string, Reach>) {
		this.#reaches = reaches;
	}

	isKnown(path: string): boolean {
		return [...this.#reaches.values()].some(({ files }) => files.has(path));
	}

	/** Tells whether the test could read or write files that it does not import. */
	#touchesFiles(reach: Reach): boolean {
		return reach.usesPackages || this.#holds(reach, readsFiles) || this.#holds(reach, startsCode);
	}

	affectedBy(changes: readonly Change[]): string[] {
		const known = new Set(changes.filter(({ path }) => this.isKnown(path)));
		return [...this.#reaches]
			.filter(([, reach]) => changes.some((change) => this.#affects(change, reach, known.has(change))))
			.map(([test]) => test);
	}

	#affects({ path, kind }: Change, reach: Reach, isKnown: boolean): boolean {
		if (reach.partial || reach.files.has(path)) return true;
		if ([...reach.directories].some((directory) => isInside(path, directory))) return true;
		if (this.#reaches.has(path) || (path.endsWith('.snap') && isKnown)) return false;
		if (this.#holds(reach, startsCode) || (reach.hasDialect && /[\\/]__mocks__[\\/]|\.(snap|d\.[cm]?ts)$/.test(path)))
			return true;
		if (!isKnown) return this.#touchesFiles(reach) || (kind !== 'edited' && this.#mayResolveTo(reach, path));
		// What one test imports or has as its data provider, another may read.
		const names = dirname(path) === process.cwd() ? [basename(path)] : [basename(path), basename(dirname(path))];
		return !isScript(path) && this.#touchesFiles(reach) && names.some((name) => this.#mentions(reach, name));
	}

	/** A file that comes or goes can change where an import leads, as `cart.ts` does beside `cart/index.ts`. */
	#mayResolveTo(reach: Reach, path: string): boolean {
		if (!isScript(path)) return false;
		const [name] = stemsOf(path);
		return [...reach.files].some((file) => stemsOf(file)[0] === name) || this.#mentions(reach, `/${name}`);
	}

	#mentions({ files }: Reach, text: string): boolean {
		return [...files].some((file) => this.#textOf(file).includes(text));
	}

	#holds({ files }: Reach, pattern: RegExp): boolean {
		const matches = this.#matches.get(pattern) ?? new Map<string, boolean>();
		this.#matches.set(pattern, matches);
		for (const file of files) {
			if (!matches.has(file)) matches.set(file, pattern.test(this.#textOf(file)));
			if (matches.get(file)) return true;
		}
		return false;
	}

	#textOf(path: string): string {
		const text = this.#texts.get(path) ?? (isScript(path) ? textOf(path) : '');
		this.#texts.set(path, text);
		return text;
	}
}
