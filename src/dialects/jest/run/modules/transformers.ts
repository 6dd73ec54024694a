// Runs a project's own transformers, and keeps what they return in our cache.

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { withoutFakes } from '../../../../base/fakes.ts';
import { load } from '../../../../base/lazy.ts';
import { asOwnWork } from '../../../../base/own-work.ts';
import { settings } from '../../../../context/settings.ts';
import { cacheEntry } from '../../../../loader/cache.ts';
import type { Store } from '../../../../modules/store.ts';
import type { JestSettings, JestTransform } from '../../settings.ts';

export interface Transformed {
	code: string;
	map?: string;
}

type Step<Result> = (source: string, path: string, options: object) => Result;

interface Transformer {
	createTransformer?(options: unknown): Transformer | Promise<Transformer>;
	getCacheKey?: Step<string>;
	process?: Step<{ code?: unknown; map?: unknown } | undefined>;
	processAsync?: Step<Promise<{ code?: unknown; map?: unknown } | undefined>>;
}

/** Knowing these from an earlier run spares loading a transformer whose results are all in the cache. */
interface Traits {
	isAsync: boolean;
	hasKey: boolean;
}

const inlineMap = /\n?\/\/[#@] sourceMappingURL=data:[^,\n]*base64,([\w+/=]*)\s*$/;
const { parse, stringify } = JSON;

export class Transformers {
	readonly #jest: JestSettings;
	readonly #store: Store;
	readonly #loaded: Map<string, Transformer>;
	readonly #traits: Map<string, Traits>;

	constructor(jest: JestSettings, store: Store) {
		this.#jest = jest;
		this.#store = store;
		this.#loaded = store.fact('transformers', () => new Map());
		this.#traits = store.fact('traits', () => new Map());
	}

	/** Loads those that may take a promise to start, which a `require` could not wait for. */
	async prepare(): Promise<void> {
		for (const transform of this.#jest.transforms) {
			if (transform.isPure || transform.imitation || this.#traits.has(transform.pattern)) continue;
			const entry = cacheEntry(`traits of ${transform.path}`, stringify(transform));
			const stored = withoutFakes(() => entry.read()?.toString());
			const known: Traits | undefined = stored && parse(stored);
			const traits = known && !known.isAsync ? known : await this.#start(transform);
			if (!known) withoutFakes(() => entry.write(Buffer.from(stringify(traits))));
			this.#traits.set(transform.pattern, traits);
		}
	}

	async #start(transform: JestTransform): Promise<Traits> {
		const loading = loadOrImport(transform.path);
		const exported = await loading;
		const creating = asOwnWork(() => create(exported, transform));
		const transformer = await creating;
		this.#loaded.set(transform.pattern, transformer);
		const isAsync = loading !== exported || creating !== transformer || !transformer.process;
		return { isAsync, hasKey: Boolean(transformer.getCacheKey) };
	}

	run(transform: JestTransform, path: string, source: string, isEsm: boolean): Transformed {
		const options = this.#optionsFor(transform, isEsm);
		const { stored, store } = this.#entry(transform, path, source, isEsm);
		if (stored) return stored;
		const transformer = this.#transformerOf(transform);
		if (!transformer.process) {
			throw new Error(`The transformer ${transform.path} has no process(), which require() needs for ${path}.`);
		}
		return store(asOwnWork(() => transformer.process?.(source, path, options)));
	}

	/** Fills the cache for an ES module whose transformer works only asynchronously. */
	async runAhead(transform: JestTransform, path: string, read: () => string): Promise<void> {
		const transformer = this.#loaded.get(transform.pattern);
		if (!transformer?.processAsync || transformer.process) return;
		const { stored, store } = asOwnWork(() => this.#entry(transform, path, read(), true));
		if (stored) return;
		const result = await transformer.processAsync(read(), path, this.#optionsFor(transform, true));
		asOwnWork(() => store(result));
	}

	#entry(
		transform: JestTransform,
		path: string,
		source: string,
		isEsm: boolean,
	): { stored?: Transformed; store(result: { code?: unknown; map?: unknown } | undefined): Transformed } {
		const { config, esm } = this.#jest;
		const ownKey = this.#keyOf(transform, path, source, isEsm);
		// Without `cache`, no result outlives the run.
		const key = stringify([
			transform.fingerprint,
			transform.options,
			config.cache || this.#jest.started,
			ownKey,
			config.rootDir,
			esm,
			process.env.NODE_ENV,
			process.env.BABEL_ENV,
		]);
		const entry = cacheEntry(`${path} ${transform.path} ${isEsm}`, `${key} ${process.version}\n${source}`);
		const stored = entry.read()?.toString();
		return {
			stored: stored && parse(stored),
			store(result) {
				if (typeof result?.code !== 'string') {
					throw new TypeError(`The transformer ${transform.path} must return { code } for ${path}.`);
				}
				const transformed = withOwnMap(result.code, result.map, path, source);
				entry.write(Buffer.from(stringify(transformed)));
				return transformed;
			},
		};
	}

	/** Returns what else decides the result. A transformer that does not say may have read any of the config. */
	#keyOf(transform: JestTransform, path: string, source: string, isEsm: boolean): unknown {
		if (transform.isPure) return '';
		const options = this.#optionsFor(transform, isEsm);
		const mayHaveKey = this.#traits.get(transform.pattern)?.hasKey !== false;
		const ask = (): unknown => this.#transformerOf(transform).getCacheKey?.(source, path, options);
		return (mayHaveKey && asOwnWork(ask)) || options.configString;
	}

	#transformerOf(transform: JestTransform): Transformer {
		const transformer =
			this.#loaded.get(transform.pattern) ?? (asOwnWork(() => create(load(transform.path), transform)) as Transformer);
		this.#loaded.set(transform.pattern, transformer);
		return transformer;
	}

	/** ts-jest starts anew for each object of config that it sees, so there is one for the worker's life. */
	#optionsFor(transform: JestTransform, isEsm: boolean): { configString: string; [key: string]: unknown } {
		const shared = this.#store.fact('transform options', () => {
			const config = { ...this.#jest.config, cache: false, cacheDirectory: join(settings.cache ?? '', 'jest') };
			return { config, configString: stringify(config), cacheFS: new Map(), instrument: false };
		});
		return {
			...shared,
			transformerConfig: transform.options,
			supportsDynamicImport: this.#jest.esm || isEsm,
			supportsExportNamespaceFrom: isEsm,
			supportsStaticESM: isEsm,
			supportsTopLevelAwait: isEsm,
		};
	}
}

function loadOrImport(path: string): unknown {
	try {
		return asOwnWork(() => load(path));
	} catch (error) {
		if (!/^ERR_REQUIRE_(ASYNC_MODULE|ESM)$/.test(Object(error).code)) throw error;
		return importModule(pathToFileURL(path).href);
	}
}

function create(exported: unknown, { path, options }: JestTransform): Transformer | Promise<Transformer> {
	const transformer: Transformer = Object(Object(exported).default ?? exported);
	if (transformer.createTransformer) return transformer.createTransformer(options);
	if (transformer.process || transformer.processAsync) return transformer;
	throw new TypeError(`${path} is no transformer: it exports neither process() nor createTransformer().`);
}

/** The map may stand beside the code or at its end, and coverage needs it to name and hold the source. */
function withOwnMap(code: string, given: unknown, path: string, source: string): Transformed {
	const encoded = inlineMap.exec(code.slice(Math.max(0, code.lastIndexOf('//# sourceMappingURL=') - 1)));
	const map = given || (encoded && Buffer.from(encoded[1] ?? '', 'base64').toString());
	if (!map) return { code };
	const { mappings, names = [] } = typeof map === 'string' ? parse(map) : map;
	const sources = [pathToFileURL(path).href];
	return {
		code: encoded ? code.slice(0, -encoded[0].length) : code,
		map: stringify({ version: 3, sources, sourcesContent: [source], names, mappings }),
	};
}
