// The code that Vite would make of each kind of file: scripts, JSON, style sheets and assets.
import { isAbsolute } from 'node:path';
import { withoutMark } from '../../../../base/fs/files.ts';
import { displayPath } from '../../../../base/fs/read-text.ts';
import { load } from '../../../../base/lazy.ts';
import { asOwnWork } from '../../../../base/own-work.ts';
import { ensureLoader } from '../../../../loader/api.ts';
import { assets } from '../../../../loader/registry/assets.ts';
import { compile } from '../../../../loader/transform/cached.ts';
import type { Imitation } from '../../../../loader/types.ts';
import { mixedParameters } from '../../../../modules/runner/module-runner.ts';
import type { Keeper } from '../../../shared/run/kept.ts';
import { ModuleFunction } from '../../../shared/run/module-function.ts';
import type { ViteSettings } from '../../settings.ts';
import { assetUrl } from './asset-url.ts';
import { isStyleSheet, matches, splitId } from './ids.ts';
import type { Plugins } from './plugins.ts';

const { parse, stringify } = JSON;

export class Sources {
	readonly #vite: ViteSettings;
	readonly #root: string;
	readonly #keeper: Keeper;
	readonly #plugins: Plugins | undefined;

	constructor(vite: ViteSettings, root: string, keeper: Keeper, plugins?: Plugins) {
		this.#vite = vite;
		this.#root = root;
		this.#keeper = keeper;
		this.#plugins = plugins;
	}

	functionOf(id: string): ModuleFunction {
		const [path, query] = splitId(id);
		const make = (source?: string, read?: (path: string) => void): ModuleFunction => {
			const isBlank = isStyleSheet(id) && !this.#processes(id) && !/[?&]raw\b/.test(query);
			const made = isBlank ? undefined : this.#plugins?.transform(id, source, read);
			if (made) return this.#script(query || !isAbsolute(id) ? id : path, made.code, made.map);
			if (source === undefined) throw new Error(`Cannot find module '${id}': no plug-in loads it.`);
			const value = this.#valueOf(path, query, source);
			if (value !== undefined) return new ModuleFunction(path, value, mixedParameters);
			const preface = /\.[jt]sx$/.test(path) && this.#vite.jsxInject;
			return this.#script(path, preface ? `${source}\n;${preface}` : source);
		};
		return this.#keeper.ofFile(id, path, make, () => make());
	}

	#script(path: string, source: string, mapSoFar?: string | null): ModuleFunction {
		const imitate: Imitation = { compiler: 'vite', options: this.#vite.compilerOptions, mapSoFar };
		const name = path.replace('\0', '');
		return new ModuleFunction(
			name,
			compile(name, withoutMark(source), { imitate, bypass: ensureLoader().bypass }),
			mixedParameters,
		);
	}

	/** Returns the body for a file that is no script. */
	#valueOf(path: string, query: string, source: string): string | undefined {
		const has = (flag: string): boolean => new URLSearchParams(query).has(flag);
		const exporting = (code: string): string => `const value = ${code}; __vite_ssr__.export('default', () => value);`;
		const name = displayPath(path, this.#root);
		if (has('raw')) return exporting(stringify(source));
		if (has('worker') || has('sharedworker')) {
			return exporting(
				`function (options) { return new ${has('worker') ? '' : 'Shared'}Worker(${stringify(`/${name}`)}, options); }`,
			);
		}
		if (has('url') || assets.test(path)) return exporting(stringify(assetUrl(path, query, this.#root, this.#vite)));
		if (isStyleSheet(path + query)) {
			const hasClasses = /\.module\.\w+($|\?)/.test(path + query) && !has('inline');
			return exporting(hasClasses ? this.#classNames(name + query) : "''");
		}
		if (!path.endsWith('.json')) return undefined;
		try {
			parse(withoutMark(source));
		} catch (error) {
			throw new SyntaxError(`${name} is not valid JSON: ${(error as Error).message}`);
		}
		return `${exporting(`JSON.parse(${stringify(withoutMark(source))})`)} __vite_ssr__.exportAll(value);`;
	}

	#processes(id: string): boolean {
		const { include = [], exclude = [] } = this.#vite.css ?? {};
		return include.some((pattern) => matches(pattern, id)) && !exclude.some((pattern) => matches(pattern, id));
	}

	/** Any name is a class of a style sheet that is not read. Snapshots hold these names. */
	#classNames(name: string): string {
		const { createHash } = asOwnWork(() => load<typeof import('node:crypto')>('node:crypto'));
		const scoped = `'_' + key + '_${createHash('sha1').update(name).digest('hex').slice(0, 6)}'`;
		const value = this.#vite.classNames === 'non-scoped' ? 'key' : scoped;
		return `new Proxy(Object.create(null), { get: (_, key) => (typeof key === 'string' ? ${value} : undefined) })`;
	}
}
