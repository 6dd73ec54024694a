// The compiled code of an ES module, which lasts from one test file to the next.

import { dirname } from 'node:path';
import { isOurs } from '../../base/fs/paths.ts';
import { currentRecorder } from '../../base/recorder.ts';
import { type Body, type BodyOptions, compileCached } from '../../loader/bytecode.ts';
import { cached } from '../../loader/cache.ts';
import type { LoaderState } from '../../loader/registry/loader-state.ts';
import { nodeMeta } from '../../loader/resolve/resolve.ts';
import { withCompiler } from '../../loader/transform/cached.ts';
import type { FunctionForm, Request } from '../../loader/types.ts';
import type { CoverageSettings } from '../../protocol/coverage.ts';
import { evaluating } from '../audit/activity.ts';
import { flagsChanged, guardCompilationCache } from '../tuning.ts';
import { type Run, type Wiring, wire } from './function-module.ts';
import { resolveUrl, type Target } from './resolutions.ts';
import { requestsOf, SourceTextModule, type VmModule } from './vm-modules.ts';

export interface RunningGraph {
	readonly state: LoaderState;
	readonly mainUrl: string;
	readonly coverage: CoverageSettings | undefined;
	import(specifier: string, parent: Target, attributes?: Request['attributes']): Promise<VmModule>;
	require(path: string): unknown;
	refreshCoreExports(): void;
}

/** The graph of the test file that is running. Compiled code outlasts it, and so looks here at each use. */
export const running = {} as { graph: RunningGraph };

const metaHasMain = 'main' in nodeMeta();

export function importFrom(parent: Target): (specifier: string, _: unknown, attributes: object) => Promise<VmModule> {
	return (specifier, _referrer, attributes) =>
		running.graph.import(specifier, parent, attributes as Request['attributes']);
}

export function compileBody(code: string, parameters: readonly string[], options: BodyOptions): Body {
	return compileCached(code, parameters, options, flagsChanged());
}

export class ModuleCode {
	readonly target: Target;
	readonly #text: string;
	readonly #name: string;
	#form: FunctionForm | null | undefined;
	#wiring: Wiring | undefined;
	#run: Run | undefined;
	/** V8 rejects bytecode that was made under other flags. */
	#bytecode: { data: Buffer | undefined; flags: number } | undefined;
	#instances = 0;
	#requests: Request[] | undefined;

	constructor(target: Target, text: string, form?: FunctionForm | null) {
		this.target = target;
		this.#text = (target.path && currentRecorder()?.functions?.trace(target.path, text, true)) || text;
		this.#form = this.#text === text ? form : undefined;
		this.#name = `${target.path} as ${this.#text === text ? '' : 'traced '}function`;
	}

	/** Generated code, which has no file, is not worth an entry in the cache. */
	get form(): FunctionForm | null {
		if (this.#form === undefined) {
			const make = (): FunctionForm | null => withCompiler(({ toFunctionForm }) => toFunctionForm(this.#text));
			this.#form = this.target.path ? cached(this.#name, this.#text, make) : null;
		}
		return this.#form;
	}

	/** Returns nothing if the module cannot run in function form on top of these dependencies. */
	asFunction(dependencies: Wiring[]): { wiring: Wiring; run: Run } | undefined {
		const { form } = this;
		if (!form) return undefined;
		if (!this.#wiring?.dependencies.every((known, index) => known === dependencies[index])) {
			this.#wiring = wire(form, dependencies);
		}
		this.#run ??= this.#wiring && this.#compile(form);
		return this.#wiring && this.#run && { wiring: this.#wiring, run: this.#run };
	}

	/** Coverage needs code that was compiled while it was on, and so cannot reuse bytecode. */
	asModule(reusesBytecode: boolean): { module: VmModule; requests: Request[] } {
		const isRepeat = this.#instances++ > 0;
		guardCompilationCache(this.#text, isRepeat);
		if (this.#bytecode?.flags !== flagsChanged()) this.#bytecode = undefined;
		const module: VmModule = new SourceTextModule(this.#text, {
			identifier: this.target.url,
			cachedData: reusesBytecode ? this.#bytecode?.data : undefined,
			initializeImportMeta: (meta) => this.#fillMeta(meta),
			importModuleDynamically: importFrom(this.target),
		});
		if (reusesBytecode && isRepeat) this.#bytecode ??= { data: module.createCachedData?.(), flags: flagsChanged() };
		this.#requests ??= requestsOf(module);
		return { module, requests: this.#requests };
	}

	#compile({ body }: FunctionForm): Run | undefined {
		guardCompilationCache(body, false);
		try {
			// The body's first line is not counted.
			const evaluate = compileBody(body, [], {
				filename: this.target.url,
				lineOffset: -1,
				importModuleDynamically: importFrom(this.target),
			});
			const { path } = this.target;
			const makeMeta = (): ImportMeta => this.#fillMeta(Object.create(null));
			const run: Run = (imports, onUpdate) => evaluate(imports, makeMeta, onUpdate) as unknown[];
			return isOurs(path) ? (imports, onUpdate) => evaluating(path, () => run(imports, onUpdate)) : run;
		} catch {
			// The syntax is too new for this V8, which says so best about the module itself.
			this.#form = null;
			return undefined;
		}
	}

	#fillMeta(meta: ImportMeta): ImportMeta {
		const { url, path } = this.target;
		const resolve = (specifier: string): string => resolveUrl(String(specifier), url);
		if (path) Object.assign(meta, { dirname: dirname(path), filename: path });
		if (metaHasMain) Object.assign(meta, { main: url === running.graph.mainUrl });
		return Object.assign(meta, { resolve, url });
	}
}
