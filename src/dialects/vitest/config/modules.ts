// Runs a config or a global set-up as Vite does: with `import` beside `__dirname`, in any package, and without extensions.
import { createRequire, isBuiltin, SourceMap } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isTypeScript, realFile } from '../../../base/fs/files.ts';
import { isInstalled } from '../../../base/fs/paths.ts';
import { displayPath, readText } from '../../../base/fs/read-text.ts';
import { load } from '../../../base/lazy.ts';
import { compile } from '../../../loader/transform/cached.ts';
import { findModule } from '../../../runner/shared/find-module.ts';
import type { Versions } from './packages.ts';
import { standInFor } from './stand-ins.ts';

type Exports = Record<string, unknown>;

const parameters = ['__vite_ssr__', '__filename', '__dirname', 'module', 'exports', 'require'];

export class Modules {
	/** The paths of all that has been imported, packages included. */
	readonly files = new Set<string>();
	readonly #versions: Versions;
	readonly #redirect: (specifier: string, importer: string) => string[] | undefined;
	readonly #instances = new Map<string, Exports>();
	readonly #maps = new Map<string, string>();

	/** `redirect` applies the project's aliases, which a config's own imports know nothing of. */
	constructor(
		versions: Versions,
		redirect: (specifier: string, importer: string) => string[] | undefined = () => undefined,
	) {
		this.#versions = versions;
		this.#redirect = redirect;
	}

	/** The stack of what `work` throws gets the lines of the sources. */
	async guard<Value>(work: () => Value | Promise<Value>): Promise<Value> {
		try {
			return await work();
		} catch (error) {
			if (error instanceof Error) error.stack = error.stack?.replace(/([^(\s][^(\n]*?):(\d+):(\d+)/g, this.#origin);
			throw error;
		}
	}

	async import(specifier: string, importer: string): Promise<Exports> {
		if (isBuiltin(specifier)) return importModule(specifier);
		const standIn = this.#standIn(specifier, importer);
		if (standIn) return standIn;
		const path = this.#resolve(specifier, importer);
		if (path.endsWith('.json')) {
			const value = JSON.parse(readText(path));
			return { ...value, default: value };
		}
		const isOwn = /^[.#]/.test(specifier) || isAbsolute(specifier) || this.#redirect(specifier, importer);
		const isForNode = isInstalled(path) || !isOwn || path.endsWith('.cjs');
		if (isForNode && !isTypeScript(path)) return withInterop(await importModule(pathToFileURL(path).href));
		return this.#instances.get(path) ?? this.#run(path);
	}

	async #run(path: string): Promise<Exports> {
		const namespace: Exports = {};
		this.#instances.set(path, namespace);
		const define = (name: string, get: () => unknown): unknown =>
			Object.defineProperty(namespace, name, { get, enumerable: true, configurable: true });
		const exportAll = (source: Exports): void => {
			for (const name of Object.keys(source))
				if (name !== 'default' && !(name in namespace)) define(name, () => source[name]);
		};
		const importing = (specifier: unknown): Promise<Exports> => this.import(String(specifier), path);
		const resolve = (specifier: string): string =>
			specifier.startsWith('.') ? new URL(specifier, url).href : pathToFileURL(this.#resolve(specifier, path)).href;
		const url = pathToFileURL(path).href;
		const meta = { url, filename: path, dirname: dirname(path), env: process.env, resolve };
		const context = { import: importing, importDynamically: importing, export: define, exportAll, meta };
		const native = createRequire(path);
		const require = (specifier: string): unknown => {
			if (specifier.startsWith('.')) this.files.add(native.resolve(specifier));
			return (/^vite(st\/config)?$/.test(specifier) && this.#standIn(specifier, path)) || native(specifier);
		};

		const { code, map } = compile(path, readText(path), { imitate: { compiler: 'vite' } });
		if (map) this.#maps.set(path, map);
		const module = { exports: {} as Exports };
		const body = load<typeof import('node:vm')>('node:vm').compileFunction(code, parameters, { filename: path });
		await body(context, path, dirname(path), module, module.exports, Object.assign(require, native));
		const assigned = module.exports;
		if (typeof assigned === 'function' || assigned instanceof Promise || Object.keys(assigned).length) {
			exportAll(assigned);
			define('default', () => (assigned.__esModule ? assigned.default : assigned));
		}
		return namespace;
	}

	#standIn(specifier: string, importer: string): Exports | undefined {
		return standInFor(specifier, dirname(importer), this.#versions, () =>
			withInterop(load(this.#resolve(specifier, importer))),
		);
	}

	#resolve(specifier: string, importer: string): string {
		const name = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
		for (const candidate of [...(this.#redirect(name, importer) ?? []), name]) {
			const path = (isAbsolute(candidate) && realFile(candidate)) || findModule(candidate, dirname(importer));
			if (!path) continue;
			this.files.add(path);
			return path;
		}
		throw new Error(`Cannot find '${specifier}', which ${displayPath(importer)} imports.`);
	}

	readonly #origin = (frame: string, place: string, line: string, column: string): string => {
		const path = place.replace(/^at (async )?/, '');
		const map = this.#maps.get(path);
		const origin = map && new SourceMap(JSON.parse(map)).findOrigin(Number(line), Number(column));
		return origin && 'lineNumber' in origin ? `${place}:${origin.lineNumber}:${origin.columnNumber}` : frame;
	};
}

/** A package that was compiled to CommonJS has its default export one level down. */
function withInterop(namespace: Exports): Exports {
	return Object(namespace.default).__esModule && 'default' in Object(namespace.default)
		? Object(namespace.default)
		: namespace;
}
