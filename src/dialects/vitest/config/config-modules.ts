// Runs a config or a global set-up as Vite does: with `import` beside `__dirname`, in any package, and without extensions.
import { createRequire, SourceMap } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isTypeScript, readSource, realFile } from '../../../base/fs/files.ts';
import { isInstalled } from '../../../base/fs/paths.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { load } from '../../../base/lazy.ts';
import type { Instance } from '../../../modules/runner/instance.ts';
import { evaluate, ModuleRunner, mixedParameters } from '../../../modules/runner/module-runner.ts';
import { type Namespace, withInterop } from '../../../modules/runner/namespace.ts';
import { Resolver } from '../resolver.ts';
import type { ViteSettings } from '../settings.ts';
import type { Versions } from '../versions.ts';
import { splitId, urlOf } from '../vite/ids.ts';
import { createEnv, createMeta } from '../vite/meta.ts';
import type { Plugins } from '../vite/plugins.ts';
import { Transformer } from '../vite/transformer.ts';
import { standInFor } from './stand-ins.ts';

export class ConfigModules {
	/** The paths of all that has been imported, packages included. */
	readonly files = new Set<string>();
	readonly #versions: Versions;
	readonly #root: string;
	readonly #isConfig: boolean;
	readonly #resolver: Resolver;
	readonly #transformer: Transformer;
	readonly #runner = new ModuleRunner();
	readonly #maps = new Map<string, string>();

	/** A global set-up has its project's settings. A config's own imports know nothing of them. */
	constructor(versions: Versions, root: string, project?: ViteSettings, plugins?: Plugins) {
		const vite = project ?? { conditions: ['node'] };
		this.#versions = versions;
		this.#root = root;
		this.#isConfig = !project;
		this.#resolver = new Resolver(vite, root, plugins);
		this.#transformer = new Transformer(vite, root, plugins);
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

	async import(specifier: string, importer: string, waiters: Instance[] = []): Promise<Namespace> {
		const standIn = this.#standIn(specifier, importer);
		if (standIn) return standIn;
		const id = this.#resolve(specifier, importer);
		if (this.#isForNode(id, specifier)) return withInterop(await importModule(urlOf(id)));
		return this.#runner.once(id, waiters, (instance) => this.#run(id, instance));
	}

	/** Vite bundles a config with the files that it names by their paths, and leaves all packages to Node. */
	#isForNode(id: string, specifier: string): boolean {
		if (!this.#isConfig) return this.#resolver.isExternal(id);
		if (isTypeScript(id) || id.endsWith('.json')) return false;
		return isInstalled(id) || id.endsWith('.cjs') || !(/^([.#]|file:)/.test(specifier) || isAbsolute(specifier));
	}

	#run(id: string, instance: Instance): Promise<undefined> {
		const [path] = splitId(id);
		const source = realFile(path) && readSource(path);
		const { name, code } = this.#transformer.transform(id, source);
		const { code: text, map } = typeof code === 'string' ? { code, map: undefined } : code;
		if (map) this.#maps.set(name, map);
		const native = createRequire(isAbsolute(path) ? path : pathToFileURL(`${this.#root}/`));
		const require = (specifier: string): unknown => {
			if (specifier.startsWith('.')) this.files.add(native.resolve(specifier));
			return (/^vite(st\/config)?$/.test(specifier) && this.#standIn(specifier, path)) || native(specifier);
		};
		const importing = (specifier: string): Promise<Namespace> => this.import(specifier, id, [instance]);
		const resolver = this.#resolver;
		return evaluate(instance, {
			body: load<typeof import('node:vm')>('node:vm').compileFunction(text, [...mixedParameters], { filename: name }),
			import: importing,
			importDynamically: importing,
			createMeta: () => createMeta(path, { root: this.#root, resolver, env: createEnv(), import: importing }),
			commonjs: { path, require: Object.assign(require, native) },
		});
	}

	#standIn(specifier: string, importer: string): Namespace | undefined {
		return standInFor(specifier, dirname(importer), this.#versions, () =>
			withInterop(load(this.#resolve(specifier, importer))),
		);
	}

	#resolve(specifier: string, importer: string): string {
		// A config that imports nothing is spared the loading of the resolver.
		const id = specifier === importer ? specifier : this.#resolver.resolve(specifier, importer);
		if (id === undefined) throw new Error(`Cannot find '${specifier}', which ${displayPath(importer)} imports.`);
		if (isAbsolute(id)) this.files.add(splitId(id)[0]);
		return id;
	}

	readonly #origin = (frame: string, place: string, line: string, column: string): string => {
		const path = place.replace(/^at (async )?/, '');
		const map = this.#maps.get(path);
		const origin = map && new SourceMap(JSON.parse(map)).findOrigin(Number(line), Number(column));
		return origin && 'lineNumber' in origin ? `${place}:${origin.lineNumber}:${origin.columnNumber}` : frame;
	};
}
