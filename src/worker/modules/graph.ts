// The ES modules of one test file. Each is a new instance, made from code that has been compiled before.

import { extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { withoutMark } from '../../base/fs/files.ts';
import { restartIn } from '../../host/restart.ts';
import { internals } from '../../loader/node/commonjs.ts';
import { impliesJson } from '../../loader/node/hooks.ts';
import { isAsset, stubOf } from '../../loader/registry/assets.ts';
import { bridgeTo } from '../../loader/registry/bridge.ts';
import { commonjsFacade, exportNames } from '../../loader/registry/facade.ts';
import { LoaderState, realScheme, revised, standInSource, virtualStandIn } from '../../loader/registry/loader-state.ts';
import { declaredFormat, detectFormat } from '../../loader/resolve/module-format.ts';
import { notFound } from '../../loader/resolve/resolve.ts';
import type { Compiled, Request } from '../../loader/types.ts';
import { type CoverageSettings, isCounted } from '../../protocol/coverage.ts';
import { loadCoreModule } from '../audit/core-modules.ts';
import { foreseeRestart } from './foresight.ts';
import { FunctionModule, type Run, type Wiring, wireLeaf } from './function-module.ts';
import { takenExports } from './kept-packages.ts';
import { copyExports, wireCommonjs, wireCore, wireNamespace } from './leaves.ts';
import { libraryEntry, libraryValues, libraryWiring } from './library.ts';
import { ModuleCode, type RunningGraph } from './module-code.ts';
import { importDelay } from './pace.ts';
import { resolveTarget, type Target } from './resolutions.ts';
import { compiledOf, derive, offerAt, recheckDirectories, type Source, sourceOf, untilRechecked } from './sources.ts';
import { hasTopLevelAwait, instantiate, link, type VmModule, withSourceLine } from './vm-modules.ts';

/** An ES module has `code` at first, and becomes either direct or real when it is linked. */
interface Instance {
	target: Target;
	code?: ModuleCode;
	compiled?: Compiled;
	direct?: FunctionModule;
	real?: { module: VmModule; requests: Request[] };
}

type Unlinked = Pick<Instance, 'target' | 'code' | 'compiled'>;

export class Graph implements RunningGraph {
	readonly state: LoaderState = new LoaderState({
		resolve: (specifier, parentUrl) => resolveTarget(specifier, { url: parentUrl, path: fileURLToPath(parentUrl) }).url,
		importReal: async (url) => (await this.import(url, { url: realScheme })).namespace,
	});
	readonly mainUrl: string;
	readonly coverage: CoverageSettings | undefined;
	readonly #instances = new Map<string, Instance>();
	/** Node does not resolve the same `import()` twice, so it succeeds even after the file is gone. */
	readonly #imported = new Map<string, Target>();
	readonly #directs = new Map<Wiring, FunctionModule>();
	readonly #coreRefreshers: (() => void)[] = [];

	constructor(main: string, coverage?: CoverageSettings) {
		this.mainUrl = pathToFileURL(main).href;
		this.coverage = coverage;
	}

	/** Loads and links a module with all that it imports, and runs none of it. */
	prepare(target: Target): { evaluate(): unknown; awaits(): boolean } {
		const instance = this.#link(this.#instanceOf(target));
		const module = instance.direct ?? realModuleOf(instance);
		return {
			evaluate: () => module.evaluate(),
			awaits: () => !instance.direct && hasTopLevelAwait(module as VmModule),
		};
	}

	async import(specifier: string, parent: Target, attributes: Request['attributes'] = {}): Promise<VmModule> {
		recheckDirectories();
		const { module, isNew } = explainingSyntax(() => {
			const key = `${parent.url} ${specifier}`;
			const target = this.#imported.get(key) ?? this.#resolve(specifier, parent);
			if (target.path) this.#imported.set(key, target);
			const instance = this.#link(this.#instanceOf(this.#targetOf({ specifier, attributes }, parent, target)));
			const real = realModuleOf(instance);
			return { module: real, isNew: (instance.direct ?? real).status === 'linked' };
		});
		// The importer always goes on first.
		await (isNew ? importDelay() : undefined);
		await module.evaluate();
		return module;
	}

	/** Returns what `require()` yields for an ES module. */
	require(path: string): unknown {
		const url = revised(this.state, pathToFileURL(path).href);
		const namespace = this.#evaluateNow(this.#instanceOf({ url, path }));
		if ('module.exports' in namespace) return namespace['module.exports'];
		if (!('default' in namespace) || '__esModule' in namespace) return namespace;
		const from = JSON.stringify(url);
		const marked = `export * from ${from}; export { default } from ${from}; export const __esModule = true;`;
		return this.#evaluateNow({ target: { url }, code: new ModuleCode({ url }, marked) });
	}

	/** Does for this graph what `syncBuiltinESMExports()` does for Node's. */
	refreshCoreExports(): void {
		for (const refresh of this.#coreRefreshers) refresh();
		for (const direct of this.#directs.values()) direct.refreshImports();
	}

	#evaluateNow(instance: Instance): object {
		const refuse = (code: string, message: string): never => {
			throw Object.assign(new Error(`${message} ${instance.target.path}`), { code });
		};
		const onCycle = (): never => refuse('ERR_REQUIRE_CYCLE_MODULE', 'Cannot require() ES Module in a cycle.');
		const module = explainingSyntax(() => realModuleOf(this.#link(instance, onCycle)));
		if (instance.real && module.status !== 'errored' && hasTopLevelAwait(module)) {
			const advice = 'require() cannot be used on an ESM graph with top-level await. Use import() instead.';
			refuse('ERR_REQUIRE_ASYNC_MODULE', advice);
		}
		module.evaluate().catch(() => {});
		if (module.status === 'errored') throw module.error;
		return module.namespace;
	}

	/** No real module is linked until all is loaded, so that a failed import leaves no half-made graph behind. */
	#link(root: Instance, onCycle?: () => never): Instance {
		const seen = new Set<Instance>();
		const unlinked: [real: NonNullable<Instance['real']>, dependencies: Instance[]][] = [];
		const visitAll = (requests: Request[], { target }: Instance): Instance[] =>
			requests.map((request) => visit(this.#dependency(request, target)));
		const visit = (instance: Instance): Instance => {
			if (seen.has(instance)) return instance;
			seen.add(instance);
			const { code } = instance;
			if (code && !instance.direct && !instance.real) {
				const isCovered = isCounted(this.coverage, code.target.path);
				// A module further up a cycle is not direct yet, so all of that cycle becomes real.
				if (!isCovered) this.#makeDirect(instance, code, (requests) => visitAll(requests, instance));
				if (!instance.direct) instance.real = code.asModule(!isCovered);
			}
			const { direct, real } = instance;
			if (onCycle && (direct?.isBusy() || real?.module.status === 'evaluating')) onCycle();
			if (real?.module.status === 'unlinked') unlinked.push([real, visitAll(real.requests, instance)]);
			return instance;
		};
		visit(root);
		for (const [{ module, requests }, dependencies] of unlinked) {
			const modules = dependencies.map(({ direct, real }) => direct?.realModule() ?? (real?.module as VmModule));
			link(module, requests, modules);
		}
		return root;
	}

	/** Leaves the instance as it is if it cannot run in function form. */
	#makeDirect(instance: Instance, code: ModuleCode, visitAll: (requests: Request[]) => Instance[]): void {
		if (!code.form) return;
		const dependencies = visitAll(code.form.requests);
		const wirings = dependencies.map(({ direct }) => direct?.wiring);
		const made = wirings.includes(undefined) ? undefined : code.asFunction(wirings as Wiring[]);
		if (made) instance.direct = new FunctionModule(instance.target.url, made.wiring, made.run, this.#directs);
	}

	/** Most imports lead to the same code as they did for the last file. */
	#dependency(request: Request, parent: Target): Instance {
		const { bypass, revisions, copies } = this.state;
		const edges = bypass || revisions || copies.size ? undefined : untilRechecked<Request, Unlinked>();
		const known = edges?.get(request);
		if (!known) {
			const instance = this.#instanceOf(this.#targetOf(request, parent));
			const { target, code, compiled } = instance;
			if (edges && code?.target.path) edges.set(request, { target, code, compiled });
			return instance;
		}
		const { target, code, compiled } = known;
		let instance = this.#instances.get(target.url);
		if (!instance) {
			instance = { target, code, compiled };
			this.#instances.set(target.url, instance);
			this.state.noteLoaded(target.url, compiled);
		}
		return instance;
	}

	#resolve(specifier: string, parent: Target): Target {
		const url = virtualStandIn(this.state, specifier, parent.url);
		return url ? { url } : resolveTarget(specifier, parent);
	}

	#targetOf({ specifier, attributes }: Request, parent: Target, known?: Target): Target {
		let target = known ?? this.#resolve(specifier, parent);
		const substitute = parent.url === realScheme ? undefined : this.state.substitutes.get(target.url);
		if (this.state.revisions) {
			this.state.noteImport(substitute ?? target.url, parent.url);
			target = { ...target, url: revised(this.state, target.url) };
		}
		const importer = { url: parent.url, compiled: this.#instances.get(parent.url)?.compiled };
		const standIn = substitute ?? bridgeTo(target.url, specifier, importer, (path) => offerAt(path, this.state.bypass));
		if (standIn) return { url: standIn };
		const wanted = target.path?.endsWith('.json') ? 'json' : undefined;
		const given = wanted && impliesJson(target.url, parent.url) ? wanted : attributes.type;
		let odd = given !== wanted;
		for (const name in attributes) odd ||= name !== 'type' && Object.hasOwn(attributes, name);
		if (odd) restartIn('process', `Node must judge the import attributes of ${specifier}`);
		return target;
	}

	#instanceOf(target: Target): Instance {
		let instance = this.#instances.get(target.url);
		if (!instance) {
			instance = target.path ? this.#fromFile(target, target.path) : this.#fromUrl(target);
			this.#instances.set(target.url, instance);
		}
		return instance;
	}

	#fromUrl(target: Target): Instance {
		const { url } = target;
		if (!url.startsWith('node:')) {
			const text = standInSource(url) ?? scriptIn(url) ?? restartIn('process', `it imports ${url.slice(0, 40)}`);
			return { target, code: new ModuleCode(target, text) };
		}
		const exports = loadCoreModule(url);
		const wiring = wireCore(exports);
		const instance = this.#leaf(target, wiring, () => copyExports(wiring, exports));
		instance.direct?.evaluate();
		this.#coreRefreshers.push(() => instance.direct?.replaceExports(copyExports(wiring, exports)));
		return instance;
	}

	#fromFile(target: Target, path: string): Instance {
		const { url } = target;
		if (path === libraryEntry) return this.#leaf(target, libraryWiring, libraryValues);
		const taken = takenExports(path);
		if (taken?.isModule) {
			const wiring = wireNamespace(taken.exports as object);
			return this.#leaf(target, wiring, () => wiring.own.map((name) => Reflect.get(taken.exports as object, name)));
		}
		const source = sourceOf(path);
		if (!source) throw notFound(url, this.mainUrl);
		const isMain = url === this.mainUrl;
		const { bypass } = this.state;
		const compiled = compiledOf(path, source, this.state.copies.has(path), bypass);
		const stub = this.state.stubsAssets && isAsset(path) ? stubOf(path, source.text) : undefined;
		const format = stub ? 'commonjs' : (compiled?.format ?? derive(source, 'format', () => formatOf(path, source)));
		this.state.noteLoaded(url, format === 'module' ? compiled : undefined);

		if (format === 'module') {
			const code = derive(compiled ?? source, url, () => {
				foreseeRestart(path, source.text);
				return new ModuleCode(target, compiled?.code ?? withoutMark(source.text), compiled?.form);
			});
			return { target, code, compiled };
		}
		const run = (): unknown => internals._load(path, isMain ? null : undefined, isMain);
		if (compiled && isMain) return this.#leaf(target, wireLeaf(['default']), () => [run()]);
		if (compiled && !stub) {
			return { target, code: new ModuleCode({ url }, commonjsFacade(path, compiled, isMain, bypass)) };
		}
		if (format === 'json') {
			const value = run();
			const wiring = derive(source, url, () => wireLeaf(['default']));
			return this.#leaf(target, wiring, () => [value]);
		}
		const wiring = derive(source, url, () => wireCommonjs(exportNames(path, stub ?? source.text)));
		return this.#leaf(target, wiring, () => copyExports(wiring, run()));
	}

	#leaf(target: Target, wiring: Wiring, run: Run): Instance {
		return { target, direct: new FunctionModule(target.url, wiring, run, this.#directs) };
	}
}

export function formatOf(path: string, source: Source): 'module' | 'commonjs' | 'json' {
	const extension = extname(path);
	if (extension === '.json') return 'json';
	if (!/^(\.[cm]?js)?$/.test(extension)) restartIn('process', `Node must judge how to import ${path}`);
	return declaredFormat(path) ?? detectFormat(source.text);
}

function scriptIn(url: string): string | undefined {
	const [, base64, body] =
		/^data:(?:text|application)\/javascript(?:;charset=utf-8)?(;base64)?,([^?#]*)$/i.exec(url) ?? [];
	return body && (base64 ? Buffer.from(decodeURIComponent(body), 'base64').toString() : decodeURIComponent(body));
}

function realModuleOf({ direct, real }: Instance): VmModule {
	const module = direct?.realModule() ?? (real?.module as VmModule);
	if (module.status === 'unlinked') instantiate(module);
	return module;
}

function explainingSyntax<Result>(action: () => Result): Result {
	try {
		return action();
	} catch (error) {
		throw withSourceLine(error);
	}
}
