// The logic of Node's `resolve` and `load` hooks, free of whether they run in this thread or in their own.
import type { LoadFnOutput, ResolveFnOutput, ResolveHookContext } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isTypeScript, readSource } from '../../base/fs/files.ts';
import { isAsset, stubOf } from '../registry/assets.ts';
import { bridgeTo, type Offer, offerOf } from '../registry/bridge.ts';
import { commonjsFacade } from '../registry/facade.ts';
import { standInSource, virtualStandIn } from '../registry/loader-state.ts';
import { repairImport, resolveImport, usesTypeScriptRules } from '../resolve/resolve.ts';
import { compile, needsCompiling, withInlineMap } from '../transform/cached.ts';
import type { Compiled, Switches } from '../types.ts';

/** `import.meta.resolve` takes no parent, so a question about another file's imports is packed into the specifier. */
export const questionScheme = 'plain-tester:resolve/';

export interface Resolution {
	specifier: string;
	context: ResolveHookContext;
	/** Completes the result of the next hook. */
	finish(result: ResolveFnOutput): ResolveFnOutput;
	/** Returns another URL to try after the next hook has failed, or throws its error. */
	recover(error: unknown): string;
}

export class Hooks {
	readonly #switches: () => Switches;
	readonly #noteLoaded: (url: string, compiled?: Compiled) => void;
	readonly #modules = new Map<string, Compiled>();
	readonly #offers = new Map<string, Offer>();
	#lastRoot: string | undefined;

	constructor(switches: () => Switches, noteLoaded: (url: string, compiled?: Compiled) => void) {
		this.#switches = switches;
		this.#noteLoaded = noteLoaded;
	}

	resolveVirtual(specifier: string, { parentURL }: ResolveHookContext): ResolveFnOutput | undefined {
		return generated(virtualStandIn(this.#switches(), specifier, parentURL));
	}

	beginResolving(given: string, context: ResolveHookContext): Resolution {
		const isQuestion = given.startsWith(questionScheme);
		const [specifier, parentURL]: [string, string | undefined] = isQuestion
			? JSON.parse(decodeURIComponent(given.slice(questionScheme.length)))
			: [given, context.parentURL];
		// TypeScript's rules hold for what this file imports.
		const importer = this.#switches().leavesTypeScript ? undefined : parentURL;
		return {
			specifier: resolveImport(specifier, importer) ?? specifier,
			context: { ...context, parentURL },
			recover: (error) => {
				const repaired = repairImport((error as { url?: string }).url, importer);
				if (!repaired) throw error;
				return repaired;
			},
			finish: (result) => {
				if (parentURL === undefined) this.#lastRoot = result.url;
				const standIn = isQuestion ? undefined : generated(this.#standIn(result.url, specifier, parentURL));
				if (standIn) return standIn;
				return impliesJson(result.url, importer) ? { ...result, importAttributes: { type: 'json' } } : result;
			},
		};
	}

	/** Returns nothing where Node is to load the module itself. */
	load(url: string): LoadFnOutput | undefined {
		const standIn = standInSource(url);
		if (standIn) return { format: 'module', source: standIn, shortCircuit: true };
		if (!url.startsWith('file:')) return undefined;
		const path = fileURLToPath(url);
		const { bypass } = this.#switches();
		const compiled = this.#compile(path);
		if (compiled?.format === 'module') {
			this.#modules.set(url, compiled);
			this.#noteLoaded(url, compiled);
			return { format: 'module', source: withInlineMap(compiled), shortCircuit: true };
		}
		this.#noteLoaded(url);
		if (!compiled) return undefined;
		return {
			format: 'module',
			source: commonjsFacade(path, compiled, url === this.#lastRoot, bypass),
			shortCircuit: true,
		};
	}

	#compile(path: string): Compiled | undefined {
		const { bypass, copies, stubsAssets, leavesTypeScript } = this.#switches();
		if (stubsAssets && isAsset(path)) return { format: 'commonjs', code: stubOf(path, readSource(path)) };
		if ((leavesTypeScript && isTypeScript(path)) || !needsCompiling(path, bypass)) return undefined;
		return compile(path, readSource(path), { bypass, required: copies.has(path) });
	}

	#standIn(url: string, specifier: string, parentUrl = ''): string | undefined {
		const offers = (path: string): Offer => {
			if (!this.#offers.has(path)) this.#offers.set(path, offerOf(path, readSource(path), this.#compile(path)));
			return this.#offers.get(path) as Offer;
		};
		const importer = { url: parentUrl, compiled: this.#modules.get(parentUrl) };
		return this.#switches().substitutes.get(url) ?? bridgeTo(url, specifier, importer, offers);
	}
}

function generated(url: string | undefined): ResolveFnOutput | undefined {
	return url ? { url, format: 'module', importAttributes: {}, shortCircuit: true } : undefined;
}

/** TypeScript lets JSON be imported without `with { type: 'json' }`. */
export function impliesJson(url: string, parentUrl: string | undefined): boolean {
	return (
		url.endsWith('.json') && parentUrl?.startsWith('file:') === true && usesTypeScriptRules(fileURLToPath(parentUrl))
	);
}
