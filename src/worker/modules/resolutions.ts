// Remembers where specifiers lead, since resolving costs more than the rest of linking.
import { basename, dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { realFile, stat } from '../../base/fs/files.ts';
import {
	nodeMeta,
	notFound,
	repairImport,
	resolveImport,
	resolveTypeScript,
	usesTypeScriptRules,
} from '../../loader/resolve/resolve.ts';
import { projectOf } from '../../loader/resolve/tsconfig.ts';
import { checkManifests, directoryStamp } from './sources.ts';

export interface Target {
	url: string;
	/** Absent for what is no file. */
	path?: string;
}

interface Remembered {
	target: Target;
	/** The directories whose entries decided the outcome, each with its stamp. */
	witnesses: [string, string | undefined][];
}

/** Files that share a directory and a set of rules share their resolutions. */
export type Resolutions = Map<string, Remembered>;

const plainRules = {};
const byRules = new WeakMap<object, Map<string, Resolutions>>();
const byImporter = new Map<string, Resolutions>();
/** Node remembers its own answers by the importer's URL, so that gets a new query once an answer may be out of date. */
let generation = 0;
let resolveInNode: ImportMeta['resolve'] | undefined;

/** Returns a remembered target, unless a file has since appeared or vanished where it would matter. */
export function remember(kind: string, specifier: string, importer: string, find: () => Target): Target {
	const resolutions = resolutionsOf(importer);
	const key = kind + specifier;
	const known = resolutions.get(key);
	if (known?.witnesses.every(([directory, stamp]) => stamp !== undefined && directoryStamp(directory) === stamp)) {
		return known.target;
	}
	if (known) generation++;
	checkManifests(dirname(importer));
	const target = find();
	const directories = new Set(target.path ? [dirname(target.path)] : []);
	if (specifier.startsWith('.')) directories.add(dirname(resolve(dirname(importer), specifier)));
	else if (target.path)
		for (const directory of nearerHomes(specifier, importer, target.path)) directories.add(directory);
	resolutions.set(key, { target, witnesses: [...directories].map((path) => [path, directoryStamp(path)]) });
	return target;
}

/** Returns the directories in which a package of that name would win over the one that was found. */
function nearerHomes(specifier: string, importer: string, found: string): string[] {
	const scope = /^@[^/]+/.exec(specifier)?.[0] ?? '';
	const homes: string[] = [];
	for (let directory = dirname(importer); ; directory = dirname(directory)) {
		if (basename(directory) !== 'node_modules') homes.push(join(directory, 'node_modules', scope));
		if (found.startsWith(directory + sep) || dirname(directory) === directory) return homes;
	}
}

/** Resolves as the hooks of `register` do, with Node's own resolver at the bottom. */
export function resolveTarget(specifier: string, parent: Target): Target {
	const find = (): Target => {
		const url = resolveUrl(specifier, parent.url);
		if (!url.startsWith('file:')) return { url };
		const path = fileURLToPath(url);
		if (!stat(path)?.isFile()) throw notFound(url, parent.url);
		return { url, path };
	};
	const { path: importer } = parent;
	return importer
		? remember('import ', specifier, importer, () => findPlainSource(specifier, importer) ?? find())
		: find();
}

/** Most imports name a source file in so plain a way that they need no round trip through URLs. */
function findPlainSource(specifier: string, importer: string): Target | undefined {
	const isPlain = /^\.[^?#%]*$/.test(specifier);
	const path = isPlain ? (resolveTypeScript(specifier, importer) ?? findNamedFile(specifier, importer)) : undefined;
	const url = path && pathToFileURL(path).href;
	return url && !url.includes('%') ? { url, path } : undefined;
}

/**
 * Returns the file that a relative specifier spells out with one of these endings, if that is its real path.
 * Node would find the same, but takes several times as long.
 */
export function findNamedFile(specifier: string, importer: string, endings = ['']): string | undefined {
	if (!/^\.\.?\/([\w.@-]+\/)*[\w.@-]*\w$/.test(specifier)) return undefined;
	const path = join(dirname(importer), specifier);
	for (const ending of endings) {
		const found = realFile(path + ending);
		if (found) return found === path + ending ? found : undefined;
	}
	return undefined;
}

/** As `import.meta.resolve`, it also returns the URL of a file that does not exist. */
export function resolveUrl(specifier: string, parentUrl: string): string {
	const source = resolveImport(specifier, parentUrl);
	// Node would only confirm a real path, though it has rules of its own for a query and for backslashes.
	if (source && !/[?#%]/.test(source)) return source;
	resolveInNode ??= nodeMeta().resolve;
	const url = resolveInNode(
		source ?? specifier,
		generation && /^file:[^?#]*$/.test(parentUrl) ? `${parentUrl}?${generation}` : parentUrl,
	);
	const missing = url.startsWith('file:') && !realFile(fileURLToPath(url));
	return (missing && repairImport(url, parentUrl)) || url;
}

export function resolutionsOf(importer: string): Resolutions {
	let resolutions = byImporter.get(importer);
	if (!resolutions) {
		const rules = usesTypeScriptRules(importer) ? projectOf(importer) : plainRules;
		const byDirectory = byRules.get(rules) ?? new Map<string, Resolutions>();
		resolutions = byDirectory.get(dirname(importer)) ?? new Map();
		byRules.set(rules, byDirectory.set(dirname(importer), resolutions));
		byImporter.set(importer, resolutions);
	}
	return resolutions;
}
