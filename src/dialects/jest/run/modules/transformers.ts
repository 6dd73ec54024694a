// Runs a project's own transformers, and keeps what they return in our cache.

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { withoutFakes } from '../../../../base/fakes.ts';
import { load } from '../../../../base/lazy.ts';
import { asOwnWork } from '../../../../base/own-work.ts';
import { noteInput } from '../../../../base/recorder.ts';
import { settings } from '../../../../context/settings.ts';
import { offTheClock } from '../../../../harness/api/front-end.ts';
import { cached, cacheEntry } from '../../../../loader/cache.ts';
import { ToolInputs } from '../../../../modules/inputs/tool-inputs.ts';
import type { Store } from '../../../../modules/store.ts';
import { askRunner } from '../../../shared/run/ask-runner.ts';
import { unpack } from '../../../shared/thread.ts';
import type { JestSettings, JestTransform } from '../../settings.ts';
import { Instrumenter, type Output } from './instrumenter.ts';

export interface Transformed {
	code: string;
	map?: string;
}

type Step<Result> = (source: string, path: string, options: object) => Result;

interface Transformer {
	createTransformer?(options: unknown): Transformer | Promise<Transformer>;
	canInstrument?: boolean;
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
	readonly #instrumenter: Instrumenter | undefined;
	readonly #inputs: ToolInputs;

	constructor(jest: JestSettings, store: Store) {
		this.#jest = jest;
		this.#store = store;
		this.#loaded = store.fact('transformers', () => new Map());
		this.#traits = store.fact('traits', () => new Map());
		this.#inputs = store.fact('tool inputs', () => new ToolInputs(jest.toolLog));
		const { instrumenter } = jest;
		this.#instrumenter = instrumenter
			? store.fact('instrumenter', () => new Instrumenter(jest, instrumenter))
			: undefined;
	}

	/** Tells whether Jest's coverage counts the file. No stand-in may compile it then. */
	measures(path: string): boolean {
		const instrumenter = this.#instrumenter;
		return instrumenter !== undefined && this.#store.fact(`measures ${path}`, () => instrumenter.measures(path));
	}

	/** Returns the code for a measured file that has no transformer. */
	instrument(path: string, source: string, isEsm: boolean): Transformed {
		const instrumenter = this.#counting(path);
		if (!instrumenter) return { code: source };
		return cached(`${path} counters`, `${this.#jest.version} ${this.#jest.config.rootDir} ${isEsm}\n${source}`, () => {
			const { code, map } = instrumenter.instrument(path, { code: source }, true, { supportsStaticESM: isEsm });
			return withOwnMap(code, map, path, source);
		});
	}

	#counting(path: string): Instrumenter | undefined {
		return this.#instrumenter?.addsCounters && this.measures(path) ? this.#instrumenter : undefined;
	}

	/** Loads those that may take a promise to start, which a `require` could not wait for. */
	async prepare(): Promise<void> {
		if (this.#instrumenter?.addsCounters) await this.#instrumenter.prepare();
		for (const transform of this.#jest.transforms) {
			if (transform.isPure || transform.imitation || this.#traits.has(transform.pattern)) continue;
			const entry = cacheEntry(`traits of ${transform.path}`, stringify([transform, this.#jest.toolLog]));
			const stored = withoutFakes(() => entry.read()?.toString());
			const known: Traits | undefined = stored && parse(stored);
			const traits = known && !known.isAsync ? known : await this.#start(transform);
			if (!known) withoutFakes(() => entry.write(Buffer.from(stringify(traits))));
			this.#traits.set(transform.pattern, traits);
		}
	}

	async #start(transform: JestTransform): Promise<Traits> {
		const loading = this.#recorded(() => loadOrImport(transform.path));
		const exported = await this.#awaited(loading);
		const creating = this.#recorded(() => create(exported, transform));
		const transformer = await this.#awaited(creating);
		this.#loaded.set(transform.pattern, transformer);
		const isAsync = loading !== exported || creating !== transformer || !transformer.process;
		return { isAsync, hasKey: Boolean(transformer.getCacheKey) };
	}

	run(transform: JestTransform, path: string, source: string, isEsm: boolean): Transformed {
		const options = this.#optionsFor(transform, path, isEsm);
		const { stored, store } = this.#entry(transform, path, source, isEsm);
		if (stored) return stored;
		// Jest has started the transformer long before, for the test file, where our stand-in may have spared that.
		return offTheClock(() => {
			const transformer = this.#transformerOf(transform);
			if (!transformer.process) {
				throw new Error(`The transformer ${transform.path} has no process(), which require() needs for ${path}.`);
			}
			return store(this.#recorded(() => transformer.process?.(source, path, options), path));
		});
	}

	/** Fills the cache for an ES module whose transformer works only asynchronously. */
	async runAhead(transform: JestTransform, path: string, read: () => string): Promise<void> {
		const transformer = this.#loaded.get(transform.pattern);
		if (!transformer?.processAsync || transformer.process) return;
		const { stored, store } = asOwnWork(() => this.#entry(transform, path, read(), true));
		if (stored) return;
		const result = await this.#awaited(
			this.#recorded(() => transformer.processAsync?.(read(), path, this.#optionsFor(transform, path, true)), path),
			path,
		);
		asOwnWork(() => store(result));
	}

	#recorded<Result>(action: () => Result, path?: string): Result {
		return asOwnWork(() => this.#inputs.record(action, path));
	}

	async #awaited<Result>(work: Result, path?: string): Promise<Awaited<Result>> {
		const end = this.#inputs.start();
		try {
			return await work;
		} finally {
			end(path);
		}
	}

	#entry(
		transform: JestTransform,
		path: string,
		source: string,
		isEsm: boolean,
	): { stored?: Transformed; store(result: { code?: unknown; map?: unknown } | undefined): Transformed } {
		const { config, esm, toolLog } = this.#jest;
		const inputs = this.#inputs;
		noteInput('tool', toolLog.path);
		const ownKey = this.#keyOf(transform, path, source, isEsm);
		const key = stringify([toolLog.generation, transform.options, ownKey, config.rootDir, esm]);
		const counting = this.#counting(path);
		const entry = cacheEntry(
			`${path} ${transform.path} ${isEsm} ${this.measures(path) && `${this.#jest.version} ${!counting}`}`,
			`${key} ${process.version}\n${source}`,
		);
		const stored = entry.read()?.toString();
		return {
			stored: stored && parse(stored),
			store: (result) => {
				if (typeof result?.code !== 'string') {
					throw new TypeError(`The transformer ${transform.path} must return { code } for ${path}.`);
				}
				let output: Output = { code: result.code, map: result.map || inlineMapOf(result.code) };
				if (counting && !this.#transformerOf(transform).canInstrument)
					output = counting.instrument(path, output, Boolean(output.map), this.#optionsFor(transform, path, isEsm));
				const transformed = withOwnMap(output.code, output.map, path, source);
				// What V8's counts become depends on where the code ends.
				if (!counting && this.measures(path)) transformed.code = output.code;
				if (!inputs.isLost) entry.write(Buffer.from(stringify(transformed)));
				return transformed;
			},
		};
	}

	/** Returns what else decides the result. A transformer that does not say may have read any of the config. */
	#keyOf(transform: JestTransform, path: string, source: string, isEsm: boolean): unknown {
		if (transform.isPure) return '';
		const options = this.#optionsFor(transform, path, isEsm);
		const mayHaveKey = this.#traits.get(transform.pattern)?.hasKey !== false;
		const ask = (): unknown => this.#transformerOf(transform).getCacheKey?.(source, path, options);
		return (mayHaveKey && this.#recorded(ask, path)) || options.configString;
	}

	#transformerOf(transform: JestTransform): Transformer {
		const { checker, transforms } = this.#jest;
		if (checker && transform.checksTypes) {
			const index = transforms.indexOf(transform);
			return {
				process: (source, path, options) =>
					unpack(askRunner(checker, [path, index, source, Object(options).supportsStaticESM])),
			};
		}
		const transformer =
			this.#loaded.get(transform.pattern) ??
			(this.#recorded(() => create(load(transform.path), transform)) as Transformer);
		this.#loaded.set(transform.pattern, transformer);
		return transformer;
	}

	/** ts-jest starts anew for each object of config that it sees, so there is one for the worker's life. */
	#optionsFor(
		transform: JestTransform,
		path: string,
		isEsm: boolean,
	): { configString: string; [key: string]: unknown } {
		const shared = this.#store.fact('transform options', () => {
			const config = { ...this.#jest.config, cache: false, cacheDirectory: join(settings.cache ?? '', 'jest') };
			return { config, configString: stringify(config), cacheFS: new Map() };
		});
		return {
			...shared,
			instrument: this.#counting(path) !== undefined,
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
		return load(path);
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

function findInlineMap(code: string): RegExpExecArray | null {
	return inlineMap.exec(code.slice(Math.max(0, code.lastIndexOf('//# sourceMappingURL=') - 1)));
}

function inlineMapOf(code: string): unknown {
	const encoded = findInlineMap(code)?.[1];
	return encoded ? parse(Buffer.from(encoded, 'base64').toString()) : undefined;
}

/** Coverage needs the map to name and hold the source. */
function withOwnMap(code: string, map: unknown, path: string, source: string): Transformed {
	if (!map) return { code };
	const encoded = findInlineMap(code);
	const { mappings, names = [] } = typeof map === 'string' ? parse(map) : map;
	const sources = [pathToFileURL(path).href];
	return {
		code: encoded ? code.slice(0, -encoded[0].length) : code,
		map: stringify({ version: 3, sources, sourcesContent: [source], names, mappings }),
	};
}
