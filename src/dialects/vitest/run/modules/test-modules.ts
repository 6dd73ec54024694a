// The modules of one test file under Vitest: the project's own run here, with its mocks, and packages run in Node.

import { createRequire } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { readSource } from '../../../../base/fs/files.ts';
import { nextTurn } from '../../../../base/natives.ts';
import { currentRecorder } from '../../../../base/recorder.ts';
import { settings } from '../../../../context/settings.ts';
import { ensureLoader } from '../../../../loader/api.ts';
import { nearestManifest } from '../../../../lookup/manifest.ts';
import { Instance } from '../../../../modules/runner/instance.ts';
import { evaluate, ModuleRunner, mixedParameters } from '../../../../modules/runner/module-runner.ts';
import { guardMissing, type Namespace, withInterop } from '../../../../modules/runner/namespace.ts';
import { Store } from '../../../../modules/store.ts';
import { jsdomPackageKey } from '../../../../protocol/launch.ts';
import { askRunner } from '../../../shared/run/ask-runner.ts';
import { ModuleFunction } from '../../../shared/run/module-function.ts';
import { notFound, Resolver } from '../../resolver.ts';
import type { ViteSettings, VitestSettings } from '../../settings.ts';
import { assetUrl } from '../../vite/asset-url.ts';
import { splitId, urlOf } from '../../vite/ids.ts';
import { applyDefines, createEnv, createMeta } from '../../vite/meta.ts';
import { Plugins } from '../../vite/plugins.ts';
import { Transformer } from '../../vite/transformer.ts';
import { createClient, createHotContext } from './client.ts';
import { findManualMock } from './manual-mocks.ts';

export type Factory = (importOriginal: () => Promise<Namespace>) => unknown;

export interface Provided {
	/** The exports of the modules that we stand in for, such as `vitest`. */
	api: Record<string, object>;
	/** Fills `into` with a mock of each export. With `spy`, they keep what they do. */
	automock(original: Namespace, into: Namespace, spy: boolean): void;
}

interface Mock {
	specifier: string;
	importer: string;
	how: Factory | { spy?: boolean } | undefined;
	instance?: Instance;
	/** The file in `__mocks__` that stands for the module, once it has been looked for. */
	manual?: string | false;
}

export class TestModules {
	readonly #vite: ViteSettings;
	readonly #provided: Provided;
	readonly #root = settings.root ?? process.cwd();
	readonly #store: Store;
	readonly #resolver: Resolver;
	readonly #transformer: Transformer;
	readonly #provider: Plugins | undefined;
	readonly #runner = new ModuleRunner();
	readonly #mocks = new Map<string, Mock>();
	readonly #pending = new Set<Promise<unknown>>();
	readonly #client = createClient();
	readonly #env = createEnv();
	readonly #definedOnMeta: object;
	#hasOffered = false;

	constructor({ vite, server = '', stubsAssets, coverage }: VitestSettings, provided: Provided) {
		this.#vite = vite;
		this.#provided = provided;
		this.#store = new Store(
			JSON.stringify([this.#root, vite, coverage, ensureLoader().bypass, settings.environment?.name]),
			settings.file,
		);
		const side = settings.environment ? 'client' : 'ssr';
		const plugins = vite.plugins && new Plugins(vite.plugins, side, (question) => askRunner(server, question));
		this.#provider = coverage && new Plugins(coverage, side, (question) => askRunner(server, question));
		if (stubsAssets) ensureLoader().stubAssets();
		this.#resolver = new Resolver(vite, this.#root, plugins);
		this.#transformer = new Transformer(vite, this.#root, plugins, ensureLoader().bypass);
		this.#definedOnMeta = applyDefines(vite.define ?? {});
	}

	/** Runs a test or set-up file, named by its path or as a package. */
	async importFile(specifier: string): Promise<Namespace> {
		const id = this.#idOf(specifier, join(this.#root, 'package.json'), true);
		return this.#actual(id, [], false);
	}

	/** Compiles a module for the recorder, and does not run it. */
	async probe(path: string): Promise<void> {
		await currentRecorder()?.functions?.probe(() => this.#compile(path, readSource(path)));
	}

	mock(specifier: string, importer: string, how?: Mock['how']): void {
		this.#mocks.set(this.#idOf(specifier, importer), { specifier, importer, how });
	}

	unmock(specifier: string, importer: string): void {
		this.#mocks.delete(this.#idOf(specifier, importer));
	}

	async importActual(specifier: string, importer: string): Promise<Namespace> {
		return (
			(this.#provided.api[specifier] as Namespace) ??
			this.#actual(this.#idOf(specifier, importer, true), this.#waiters(importer))
		);
	}

	async importMock(specifier: string, importer: string): Promise<Namespace> {
		const id = this.#idOf(specifier, importer);
		return this.#mocked(id, this.#mocks.get(id) ?? { specifier, importer, how: undefined }, this.#waiters(importer));
	}

	/** Has the project's modules run anew at their next import. Mocks stay as they are. */
	reset(): void {
		this.#runner.instances.clear();
	}

	/** Waits for every `import()`, and for those that they start. */
	async settled(): Promise<void> {
		do {
			await Promise.allSettled(this.#pending);
			await nextTurn();
		} while (this.#pending.size);
	}

	#resolve(specifier: string, importer: string): string | undefined {
		const kind = this.#vite.plugins || this.#vite.tsconfigPaths ? importer : '';
		return this.#store.resolution(kind, specifier, dirname(importer), () =>
			this.#resolver.resolve(specifier, importer),
		);
	}

	/** What cannot be resolved can still be mocked, under the name that was given. */
	#idOf(specifier: string, importer: string, mustExist = false): string {
		const id = this.#resolve(specifier, importer);
		if (id === undefined && mustExist) throw notFound(specifier, importer);
		return id ?? (specifier.startsWith('.') ? join(dirname(importer), specifier) : this.#resolver.unalias(specifier));
	}

	#import(specifier: string, importer: string, waiters: Instance[]): Namespace | Promise<Namespace> {
		const own = specifier === '/@vite/client' ? this.#client : this.#provided.api[specifier];
		if (own) return own as Namespace;
		const mock = this.#mocks.size ? this.#mocks.get(this.#idOf(specifier, importer)) : undefined;
		const id = this.#idOf(specifier, importer, !mock);
		return mock ? this.#mocked(id, mock, waiters) : this.#actual(id, waiters);
	}

	/** A factory that is running may be what imports, since its code lies in the file that made the mock. */
	#waiters(importer: string): Instance[] {
		const factories = [...this.#mocks.values()].filter((mock) => mock.importer === importer && mock.instance?.isBusy);
		return [this.#runner.instances.get(importer), ...factories.map(({ instance }) => instance)].filter(
			(item) => !!item,
		);
	}

	#actual(id: string, waiters: Instance[], isExternal?: false): Namespace | Promise<Namespace> {
		return this.#runner.once(id, waiters, (instance) => {
			const isForNode = isExternal ?? this.#store.fact(`external ${id}`, () => this.#resolver.isExternal(id));
			return isForNode ? this.#runInNode(id) : this.#run(id, instance);
		});
	}

	#mocked(id: string, mock: Mock, waiters: Instance[]): Namespace | Promise<Namespace> {
		const { how, specifier } = mock;
		const mayBeManual = typeof how !== 'function' && !how?.spy;
		mock.manual ??= (mayBeManual && findManualMock(this.#root, id, specifier, this.#resolver.isInPackage(id))) || false;
		// What a mock is made from gets the original.
		const maker = mock.manual ? this.#runner.instances.get(mock.manual) : mock.instance;
		if (maker?.waitsForAny(waiters)) return this.#actual(id, waiters);
		if (mock.manual) return this.#actual(mock.manual, waiters);
		if (mock.instance) return mock.instance.awaitedBy(waiters);
		const instance = new Instance();
		mock.instance = instance;
		const original = async (): Promise<Namespace> =>
			this.#actual(this.#idOf(mock.specifier, mock.importer, true), [instance]);
		return instance.start(waiters, async () => {
			if (typeof how === 'function') return guardMissing(await callFactory(how, original, specifier), specifier);
			this.#provided.automock(await original(), instance.namespace, how?.spy === true);
			return undefined;
		});
	}

	async #runInNode(id: string): Promise<Namespace> {
		// The page's own jsdom would refuse the objects of a second copy.
		const jsdom = Reflect.get(globalThis, jsdomPackageKey);
		if (id === jsdom?.path) return { ...jsdom.exports, default: jsdom.exports };
		if (!id.startsWith('node:')) this.#offerApi();
		const loaded = await importModule(urlOf(id));
		return this.#vite.interopDefault === false || id.endsWith('.mjs') ? loaded : withInterop(loaded);
	}

	/** A package of matchers imports `vitest` through Node, and must get ours. */
	#offerApi(): void {
		if (this.#hasOffered) return;
		this.#hasOffered = true;
		const loader = ensureLoader();
		// The files of one package find the same packages, so they share these resolutions.
		const importer = join(nearestManifest(dirname(settings.file))?.directory ?? dirname(settings.file), 'package.json');
		for (const [name, exports] of Object.entries(this.#provided.api)) {
			if (this.#resolve(name, importer)) loader.substitute(loader.resolve(name, importer), exports);
		}
	}

	#run(id: string, instance: Instance): Promise<undefined> {
		const [path] = splitId(id);
		const waiters = [instance];
		const importDynamically = (specifier: string): Promise<Namespace> =>
			this.#track((async () => this.#import(specifier, id, [instance, ...this.#waiters(id)]))());
		const make = (source?: string): ModuleFunction => this.#compile(id, source);
		const body = this.#store.ofFile(id, path, make, () => make());
		return evaluate(instance, {
			body,
			import: (specifier) => this.#import(specifier, id, waiters),
			importDynamically,
			createMeta: () => this.#metaOf(path, importDynamically),
			locate: settings.environment && ((name, isComputed) => this.#locate(name, isComputed, path)),
			commonjs: { path, require: body.mayRequire && createRequire(isAbsolute(path) ? path : settings.file) },
		});
	}

	#compile(id: string, source?: string): ModuleFunction {
		const isSource = splitId(id)[0] !== settings.file || source?.includes('import.meta.vitest');
		const provider = isSource ? this.#provider : undefined;
		const measured = provider && source !== undefined && this.#transformer.measured(provider, id, source);
		const { name, code } = measured || this.#transformer.transform(id, source);
		return new ModuleFunction(name, code, mixedParameters);
	}

	#metaOf(path: string, importDynamically: (specifier: string) => Promise<Namespace>): object {
		const source = { root: this.#root, resolver: this.#resolver, env: this.#env, import: importDynamically };
		const meta = Object.assign(createMeta(path, source), this.#definedOnMeta);
		if (settings.environment) meta.hot = createHotContext();
		// Tests that stand in a source file run only when that file is the test file.
		return path === settings.file ? Object.assign(meta, { vitest: this.#provided.api.vitest }) : meta;
	}

	/** For a browser, Vite turns a path beside a module into an address on its server. */
	#locate(name: string, isComputed: boolean, importer: string): [string, unknown] {
		if (/^\w+:/.test(name)) return [name, undefined];
		const beside = name.startsWith('/') ? join(this.#root, name) : join(dirname(importer), name);
		const [path, query] = splitId((!name.startsWith('.') && this.#resolve(name, importer)) || beside);
		const address = assetUrl(path, query, this.#root, this.#vite);
		const base = isComputed ? urlOf(importer) : Reflect.get(globalThis, 'location');
		return [address.startsWith('data:') ? address : address + query, base];
	}

	#track<Value>(promise: Promise<Value>): Promise<Value> {
		this.#pending.add(promise);
		return promise.finally(() => this.#pending.delete(promise));
	}
}

async function callFactory(factory: Factory, original: () => Promise<Namespace>, specifier: string): Promise<object> {
	let exports: unknown;
	try {
		exports = await factory(original);
	} catch (cause) {
		const hint =
			cause instanceof ReferenceError ? ' It runs before the rest of its file: make what it uses in vi.hoisted().' : '';
		throw new Error(`[vitest] There was an error when mocking a module: the factory for '${specifier}' threw.${hint}`, {
			cause,
		});
	}
	if (typeof exports === 'object' && exports && !Array.isArray(exports)) return exports;
	throw new TypeError(
		`The factory of vi.mock('${specifier}') must return an object. Put a default export under the key 'default'.`,
	);
}
