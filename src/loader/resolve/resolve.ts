// What TypeScript's resolution adds to Node's: `.js` for `.ts`, no extension, directories, and the options of tsconfig.json.

import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, posix, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isTypeScript, readSource, realFile, spelledLike, stat } from '../../base/fs/files.ts';
import { isInside, isInstalled, isOurs, slashed } from '../../base/fs/paths.ts';
import { load } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { findPackage, splitSpecifier } from '../../lookup/packages.ts';
import { findSource, findSourceOfBuilt, firstOf } from './find-source.ts';
import { findInPackageMap } from './package-maps.ts';
import { projectOf, type TsProject } from './tsconfig.ts';

/** JavaScript resolves exactly as under plain `node`, unless its project says `allowJs`. */
export function usesTypeScriptRules(importer: string): boolean {
	if (isTypeScript(importer)) return true;
	const isPackage = isInstalled(importer) || isOurs(importer);
	try {
		return !isPackage && projectOf(importer).options.allowJs === true;
	} catch {
		// JavaScript runs under plain `node` whatever is wrong with a tsconfig.json.
		return false;
	}
}

/** Returns the file that TypeScript's rules pick, or nothing to leave the specifier to Node. */
export function resolveTypeScript(
	specifier: string,
	importer: string,
	kind: 'import' | 'require' = 'import',
): string | undefined {
	if (isBuiltin(specifier) || !usesTypeScriptRules(importer)) return undefined;
	const path = findImported(specifier, importer, kind);
	return path && spelledLike(path, importer);
}

function findImported(specifier: string, importer: string, kind: 'import' | 'require'): string | undefined {
	// Compiled decorators and `using` import helpers, which are our dependency and not the project's.
	if (specifier.startsWith('@oxc-project/runtime/')) {
		return asOwnWork(() => createRequire(import.meta.filename).resolve(specifier));
	}
	const project = projectOf(importer);
	if (isPath(specifier)) {
		const path = resolve(dirname(importer), specifier);
		const find = (place: string): string | undefined =>
			findSource(place, project.options.moduleSuffixes, /(^|\/)\.{0,2}$/.test(slashed(specifier)));
		return find(path) ?? firstOf(inOtherRoots(path, project), find) ?? findDeclaration(path, project);
	}
	return (
		firstOf(project.matchPaths(specifier), (path) => findAliased(path, specifier, importer, project)) ??
		findInPackageMap(specifier, importer, kind, project.options.customConditions)
	);
}

export function isPath(specifier: string): boolean {
	return /^\.\.?(\/|$)/.test(slashed(specifier)) || isAbsolute(specifier);
}

/** `tsc` drops an import that only takes types and `const enum`s from a declaration file, which here must load. */
function findDeclaration(path: string, { options }: TsProject): string | undefined {
	if (options.isolatedModules || options.verbatimModuleSyntax) return undefined;
	const found = realFile(`${path.replace(/\.js$/, '')}.d.ts`) ?? realFile(join(path, 'index.d.ts'));
	// One that declares values stands for code that is missing.
	const declaresValues = /^(export )?(declare )?(default |abstract )?(const (?!enum)|let|var|function|class|enum)\b/m;
	return found && !declaresValues.test(readSource(found)) ? found : undefined;
}

/** The directories of `rootDirs` count as one. */
function inOtherRoots(path: string, { options, directory }: TsProject): string[] {
	const roots = (options.rootDirs ?? []).map((root) => resolve(directory, root));
	const [own] = roots.filter((root) => isInside(path, root)).sort((one, other) => other.length - one.length);
	return own ? roots.map((root) => join(root, path.slice(own.length))) : [];
}

/** `path` is a place where `paths` or `baseUrl` say that the specifier may be. */
function findAliased(path: string, specifier: string, importer: string, { options }: TsProject): string | undefined {
	const found = findSource(path, options.moduleSuffixes);
	if (!found || isTypeScript(found)) return found;
	// A pattern that fits every name may hit `prettier.js`, `firebase.json` or the package itself, minus its `exports`.
	const isMeant = options.paths?.[specifier] || (options.allowJs && !found.endsWith('.json'));
	const isChance = slashed(path).endsWith(`/${posix.normalize(specifier)}`) && (!isMeant || isInstalled(path));
	return isChance && findPackage(splitSpecifier(specifier)[0], dirname(importer)) ? undefined : found;
}

/** As `resolveTypeScript`, for an `import`, whose specifier may carry a query. */
export function resolveImport(specifier: string, parentUrl: string | undefined): string | undefined {
	if (!parentUrl?.startsWith('file:')) return undefined;
	const [, name = '', suffix = ''] = /^(.[^?#]*)(.*)$/s.exec(specifier) ?? [];
	const path = resolveTypeScript(name, fileURLToPath(parentUrl));
	return path && pathToFileURL(path).href + suffix;
}

/** As `repairPath`, for URLs. */
export function repairImport(url: string | undefined, parentUrl: string | undefined): string | undefined {
	if (!url?.startsWith('file:') || !parentUrl?.startsWith('file:')) return undefined;
	const path = repairPath(fileURLToPath(url), fileURLToPath(parentUrl));
	return path && pathToFileURL(path).href;
}

/** Returns the URL to try after a resolver has found no file, or else throws its error. Yarn's names the place as a path. */
export function recoverImport(error: unknown, parentUrl: string | undefined): string {
	const { url, data } = error as { url?: string; data?: { unqualifiedPath?: string } };
	const repaired = repairImport(data?.unqualifiedPath ? pathToFileURL(data.unqualifiedPath).href : url, parentUrl);
	if (!repaired) throw error;
	return repaired;
}

/** Gives a second chance to a path that Node arrived at but found no file behind, such as `lodash/get` or `#app/cart.js`. */
export function repairPath(path: string, importer: string): string | undefined {
	const found = usesTypeScriptRules(importer) ? (findSource(path) ?? findSourceOfBuilt(path)) : undefined;
	return found && spelledLike(found, importer);
}

/** Returns `import.meta` of an ES module that Node itself has loaded, and with it Node's own resolver. */
export function nodeMeta(): ImportMeta {
	return asOwnWork(() => load<{ meta: ImportMeta }>(join(import.meta.dirname, 'meta.js'))).meta;
}

/** `import.meta.resolve` does not mind a missing file, so this is the error that `import` would have met. */
export function notFound(url: string, parentUrl: string): Error {
	const path = fileURLToPath(url);
	const importer = parentUrl.startsWith('file:') ? fileURLToPath(parentUrl) : parentUrl;
	const [code, message] = stat(path)?.isDirectory()
		? ['ERR_UNSUPPORTED_DIR_IMPORT', `Directory import '${path}' is not supported resolving ES modules`]
		: ['ERR_MODULE_NOT_FOUND', `Cannot find module '${path}'`];
	return Object.assign(new Error(`${message} imported from ${importer}`), { code, url });
}
