// Remembers where specifiers lead, since resolving costs more than the rest of linking.
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { realFile, stat } from '../../base/fs/files.ts';
import {
	nodeMeta,
	notFound,
	recoverImport,
	repairImport,
	resolveImport,
	usesTypeScriptRules,
} from '../../loader/resolve/resolve.ts';
import { projectOf } from '../../loader/resolve/tsconfig.ts';
import { checkManifests, store } from './sources.ts';

export interface Target {
	url: string;
	/** Absent for what is no file. */
	path?: string;
}

/** Files that share a directory and a set of rules share their resolutions. */
export interface Place {
	directory: string;
	rules: string;
}

const plainRules = {};
const ruleNames = new Map<object, string>();
const byImporter = new Map<string, Place>();
/** Node remembers its own answers by the importer's URL, so that gets a new query once an answer may be out of date. */
let generation = 0;
let resolveInNode: ImportMeta['resolve'] | undefined;

/** Returns a remembered target, unless a file has since appeared or vanished where it would matter. */
export function remember(kind: string, specifier: string, importer: string, find: () => Target): Target {
	const { directory, rules } = placeOf(importer);
	const findAnew = (isStale: boolean): Target => {
		if (isStale) generation++;
		checkManifests(directory);
		return find();
	};
	return store.resolution(rules + kind, specifier, directory, findAnew, ({ path }) => path);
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
	return importer ? remember('import ', specifier, importer, find) : find();
}

/** As `import.meta.resolve`, it also returns the URL of a file that does not exist. */
export function resolveUrl(specifier: string, parentUrl: string): string {
	const source = resolveImport(specifier, parentUrl);
	// Node would only confirm a real path, though it has rules of its own for a query and for backslashes.
	if (source && !/[?#%]/.test(source)) return source;
	resolveInNode ??= nodeMeta().resolve;
	const parent = generation && /^file:[^?#]*$/.test(parentUrl) ? `${parentUrl}?${generation}` : parentUrl;
	try {
		const url = resolveInNode(source ?? specifier, parent);
		const missing = url.startsWith('file:') && !realFile(fileURLToPath(url));
		return (missing && repairImport(url, parentUrl)) || url;
	} catch (error) {
		return recoverImport(error, parentUrl);
	}
}

export function placeOf(importer: string): Place {
	let place = byImporter.get(importer);
	if (!place) {
		const project = usesTypeScriptRules(importer) ? projectOf(importer) : plainRules;
		const [directory, rules] = [dirname(importer), ruleNames.get(project) ?? `${ruleNames.size} `];
		place = store.fact(`place ${rules}${directory}`, () => ({ directory, rules }));
		ruleNames.set(project, rules);
		byImporter.set(importer, place);
	}
	return place;
}
