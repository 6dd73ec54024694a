// The logic of Node's `resolve` and `load` hooks, free of whether they run in this thread or in their own.

import type { LoadFnOutput, ResolveFnOutput, ResolveHookContext } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isTypeScript, readSource } from '../../base/fs/files.ts';
import { isInstalled } from '../../base/fs/paths.ts';
import { noteInput } from '../../base/recorder.ts';
import { isAsset, stubOf } from '../registry/assets.ts';
import { bridgeTo, type Offer, offerOf } from '../registry/bridge.ts';
import { commonjsFacade } from '../registry/facade.ts';
import { type LoaderState, realScheme, revised, standInSource, virtualStandIn } from '../registry/loader-state.ts';
import { declaredFormat, detectFormat } from '../resolve/module-format.ts';
import { recoverImport, resolveImport, usesTypeScriptRules } from '../resolve/resolve.ts';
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

export type Listener = Pick<LoaderState, 'noteLoaded' | 'noteImport'>;

export class Hooks {
	readonly #switches: () => Switches;
	readonly #listener: Listener;
	readonly #modules = new Map<string, Compiled>();
	readonly #offers = new Map<string, Offer>();
	#lastRoot: string | undefined;

	constructor(switches: () => Switches, listener: Listener) {
		this.#switches = switches;
		this.#listener = listener;
	}

	resolveVirtual(specifier: string, { parentURL }: ResolveHookContext): ResolveFnOutput | undefined {
		const url = virtualStandIn(this.#switches(), specifier, parentURL);
		if (url && parentURL) this.#listener.noteImport(url, parentURL);
		return generated(url);
	}

	beginResolving(given: string, context: ResolveHookContext): Resolution {
		const isQuestion = given.startsWith(questionScheme);
		const [specifier, parentURL]: [string, string | undefined] = isQuestion
			? JSON.parse(decodeURIComponent(given.slice(questionScheme.length)))
			: given.startsWith(realScheme)
				? [given.slice(realScheme.length), realScheme]
				: [given, context.parentURL];
		if (!isInstalled(parentURL)) noteInput('import', specifier);
		// TypeScript's rules hold for what this file imports.
		const importer = this.#switches().leavesTypeScript ? undefined : parentURL;
		return {
			specifier: resolveImport(specifier, importer) ?? specifier,
			context: { ...context, parentURL },
			recover: (error) => {
				try {
					return recoverImport(error, importer);
				} catch (fault) {
					const { url } = error as { url?: string };
					// In the thread of the hooks, nothing else tells that the file is wanted.
					if (url?.startsWith('file:')) this.#listener.noteLoaded(url);
					throw fault;
				}
			},
			finish: (result) => {
				if (parentURL === undefined) this.#lastRoot = result.url;
				if (isQuestion) return result;
				const url = revised(this.#switches(), result.url);
				const standIn = generated(this.#standIn(result.url, url, specifier, parentURL));
				if (standIn) return standIn;
				return impliesJson(url, importer) ? { ...result, importAttributes: { type: 'json' } } : { ...result, url };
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
		const compiled = this.#compile(path) ?? (/[?&]reloaded=/.test(url) ? asCommonjs(path) : undefined);
		if (compiled?.format === 'module') {
			this.#modules.set(url, compiled);
			this.#listener.noteLoaded(url, compiled);
			return { format: 'module', source: withInlineMap(compiled), shortCircuit: true };
		}
		this.#listener.noteLoaded(url);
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

	#standIn(url: string, revisedUrl: string, specifier: string, parentUrl = ''): string | undefined {
		const offers = (path: string): Offer => {
			if (!this.#offers.has(path)) this.#offers.set(path, offerOf(path, readSource(path), this.#compile(path)));
			return this.#offers.get(path) as Offer;
		};
		const importer = { url: parentUrl, compiled: this.#modules.get(parentUrl) };
		const { substitutes, revisions } = this.#switches();
		const substitute = parentUrl === realScheme ? undefined : substitutes.get(url);
		if (revisions) this.#listener.noteImport(substitute ?? url, parentUrl);
		return substitute ?? bridgeTo(revisedUrl, specifier, importer, offers);
	}
}

/** Node's own way to import CommonJS yields empty exports where it passes on those of a module that was forgotten. */
function asCommonjs(path: string): Compiled | undefined {
	const code = readSource(path);
	return (declaredFormat(path) ?? detectFormat(code)) === 'commonjs' ? { format: 'commonjs', code } : undefined;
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
