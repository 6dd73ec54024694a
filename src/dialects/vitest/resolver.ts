// Where Vite takes an import to, and whether Vitest then runs that file itself or leaves it to Node.

import { isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ResolverFactory } from 'oxc-resolver';
import { readSource } from '../../base/fs/files.ts';
import { isOurs, slashed, unslashed } from '../../base/fs/paths.ts';
import { load } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { declaredFormat, detectFormat } from '../../loader/resolve/module-format.ts';
import type { Pattern, ViteSettings } from './settings.ts';
import { matches, splitId } from './vite/ids.ts';
import type { Plugins } from './vite/plugins.ts';

export const defaultExtensions: readonly string[] = ['mjs', 'js', 'mts', 'ts', 'jsx', 'tsx', 'json'];
const extensionAlias = {
	'.js': ['.js', '.ts', '.tsx'],
	'.jsx': ['.jsx', '.tsx'],
	'.mjs': ['.mjs', '.mts'],
	'.cjs': ['.cjs', '.cts'],
};

export class Resolver {
	readonly #vite: ViteSettings;
	readonly #root: string;
	readonly #plugins: Plugins | undefined;
	/** It remembers the disk, so a resolver lasts for one test file or one search. */
	#factory: ResolverFactory | undefined;
	#withPaths: ResolverFactory | undefined;

	constructor(vite: ViteSettings, root: string, plugins?: Plugins) {
		this.#vite = vite;
		this.#root = root;
		this.#plugins = plugins;
	}

	/** Returns the id, or nothing if there is no such module. */
	resolve(specifier: string, importer: string): string | undefined {
		// The compiler's helpers come with us, as they do with Vite.
		if (specifier.startsWith('@oxc-project/runtime/')) return this.#findFile(specifier, import.meta.filename);
		const name = this.unalias(specifier);
		if (/^(data|https?):/.test(name)) return name;
		const found = isBuiltin(name) ? `node:${name.replace(/^node:/, '')}` : this.#findFile(name, splitId(importer)[0]);
		return this.#plugins ? this.#plugins.resolve(name, importer, found) : found;
	}

	unalias(specifier: string): string {
		for (const { find, replacement } of this.#vite.alias ?? []) {
			if (typeof find !== 'string') {
				if (matches(find, specifier)) return specifier.replace(new RegExp(find.source, find.flags), replacement);
			} else if (specifier === find || specifier.startsWith(find.endsWith('/') ? find : `${find}/`)) {
				return replacement + specifier.slice(find.length);
			}
		}
		return specifier;
	}

	isInPackage(path: string): boolean {
		return this.#moduleDirectories().some((directory) => slashed(path).includes(directory));
	}

	/** Node gets the files of packages, where it can run them. */
	isExternal(id: string): boolean {
		if (/^(node|data|https?):/.test(id) || isOurs(id)) return true;
		const { inline = [], external = [] } = this.#vite;
		const path = slashed(id);
		const lists = (item: string | Pattern): boolean =>
			typeof item === 'string'
				? this.#moduleDirectories().some((directory) => path.includes(directory + item))
				: matches(item, path);
		if (inline === true || inline.some(lists)) return false;
		if (external.some(lists)) return true;
		if (!this.isInPackage(id)) return false;
		if (extname(id) !== '.js') return /\.([mc]js|node|wasm)$/.test(id);
		if (id.endsWith('.cjs.js') || declaredFormat(id) === 'module') return true;
		if (/\.(\w+-)?esm?(-\w+)?\.js$|\/esm?\//.test(path)) return false;
		const source = readSource(id);
		return !/(^|[;}])\s*(import|export)\b\s*[\w{*'"]/m.test(source) || detectFormat(source) === 'commonjs';
	}

	#moduleDirectories(): string[] {
		const names = ['node_modules', ...(this.#vite.moduleDirectories ?? [])];
		return names.map((name) => `/${name.replace(/^\/|\/$/g, '')}/`);
	}

	#findFile(specifier: string, importer: string): string | undefined {
		const [given, query] = splitId(specifier);
		const name = given.startsWith('file:') ? fileURLToPath(given) : unslashed(given.replace(/^\/@fs(?=\/)/, ''));
		const isBare = !name.startsWith('.') && !isAbsolute(name);
		const isDeduped = isBare && this.#vite.dedupe?.some((item) => `${name}/`.startsWith(`${item}/`));
		const directory = isDeduped || !isAbsolute(importer) ? this.#root : dirname(importer);
		const candidates = [
			...(name.startsWith('/') && !name.startsWith(this.#root) ? [join(this.#root, name)] : []),
			name,
			...(name.startsWith('/') && this.#vite.publicDir ? [join(this.#vite.publicDir, name)] : []),
		];
		this.#factory ??= asOwnWork(() => this.#createFactory());
		const { tsconfigPaths } = this.#vite;
		if (isBare && tsconfigPaths && !isDeduped && isAbsolute(importer)) {
			this.#withPaths ??= this.#createFactory(tsconfigPaths === 'included' ? 'auto-strict' : 'auto');
			const { path } = this.#withPaths.resolveFileSync(importer, name);
			if (path) return path + query;
		}
		for (const candidate of candidates) {
			const { path } = this.#factory.sync(directory, candidate);
			if (path) return path + query;
		}
		return undefined;
	}

	#createFactory(tsconfig?: 'auto' | 'auto-strict'): ResolverFactory {
		const { conditions = ['node', 'development|production'], mainFields = [], extensions } = this.#vite;
		const mode = process.env.NODE_ENV === 'production' ? 'production' : 'development';
		return new (load<typeof import('oxc-resolver')>('oxc-resolver').ResolverFactory)({
			conditionNames: [...conditions.map((name) => name.replace('development|production', mode)), 'import'],
			mainFields: [...mainFields, 'main'],
			extensions: extensions ?? defaultExtensions.map((name) => `.${name}`),
			extensionAlias,
			tsconfig,
			symlinks: !this.#vite.preserveSymlinks,
		});
	}
}

export function notFound(specifier: string, importer: string): Error {
	const kind = /^[./]/.test(specifier) ? 'module' : 'package';
	const error = new Error(`Cannot find ${kind} '${specifier}' imported from ${importer}`);
	return Object.assign(error, { code: 'ERR_MODULE_NOT_FOUND' });
}
