// The code that Vite would make of each kind of file: scripts, JSON, style sheets and assets.

import { isAbsolute } from 'node:path';
import { withoutMark } from '../../../base/fs/files.ts';
import { isInstalled } from '../../../base/fs/paths.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { load } from '../../../base/lazy.ts';
import { asOwnWork } from '../../../base/own-work.ts';
import { assets } from '../../../loader/registry/assets.ts';
import { projectOf } from '../../../loader/resolve/tsconfig.ts';
import { compile } from '../../../loader/transform/cached.ts';
import type { BypassPaths, Compiled, Imitation } from '../../../loader/types.ts';
import type { Pattern, ViteSettings } from '../settings.ts';
import { assetUrl } from './asset-url.ts';
import { isStyleSheet, matches, splitId, toViteId } from './ids.ts';
import { asModuleBody } from './measured.ts';
import type { Plugins } from './plugins.ts';

const { parse, stringify } = JSON;

/** `name` is the file's path, or else what stack traces are to call the code. */
export interface ModuleCode {
	name: string;
	code: string | Compiled;
}

export class Transformer {
	readonly #vite: ViteSettings;
	readonly #root: string;
	readonly #plugins: Plugins | undefined;
	readonly #bypass: BypassPaths | undefined;

	constructor(vite: ViteSettings, root: string, plugins?: Plugins, bypass?: BypassPaths) {
		this.#vite = vite;
		this.#root = root;
		this.#bypass = bypass;
		this.#plugins = plugins;
	}

	/** `source` is absent if the module is no file. */
	transform(id: string, source: string | undefined): ModuleCode {
		const [path, query] = splitId(id);
		const isBlank = isStyleSheet(id) && !this.#processes(id) && !/[?&]raw\b/.test(query);
		const made = isBlank ? undefined : this.#plugins?.transform(id, source);
		if (made) return this.#script(query || !isAbsolute(id) ? id : path, made.code, made.map);
		if (source === undefined) throw new Error(`Cannot find module '${id}': no plug-in loads it.`);
		const value = this.#valueOf(path, query, source);
		if (value !== undefined) return { name: path, code: value };
		const preface = /\.[jt]sx$/.test(path) && this.#vite.jsxInject;
		return this.#script(path, preface ? `${source}\n;${preface}` : source);
	}

	/** Returns nothing for what is no script, or is not measured. */
	measured(provider: Plugins, id: string, source: string): ModuleCode | undefined {
		const [path, query] = splitId(id);
		if (isInstalled(path) || isStyleSheet(id) || this.#valueOf(path, query, source) !== undefined) return undefined;
		const made = provider.measure(id, source, this.#bypass !== undefined);
		if (!made || !this.#bypass) return made && { name: id, code: asModuleBody(made) };
		return { name: id, code: { ...(this.#script(id, made.code, made.map).code as Compiled), isMeasured: true } };
	}

	#script(path: string, source: string, mapSoFar?: string | null): ModuleCode {
		const { compilerOptions, usesEsbuild } = this.#vite;
		const hasJsx = mapSoFar === undefined && /\.[jt]sx$/.test(path);
		const options = hasJsx && usesEsbuild ? withJsxOfEsbuild(path, source, compilerOptions) : compilerOptions;
		const imitate: Imitation = { compiler: 'vite', options, mapSoFar };
		const name = path.replace('\0', '');
		return { name, code: compile(name, withoutMark(source), { imitate, bypass: this.#bypass }) };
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
		const fits = (pattern: Pattern): boolean => matches(pattern, toViteId(id));
		return include.some(fits) && !exclude.some(fits);
	}

	/** Any name is a class of a style sheet that is not read. Snapshots hold these names. */
	#classNames(name: string): string {
		const { createHash } = asOwnWork(() => load<typeof import('node:crypto')>('node:crypto'));
		const scoped = `'_' + key + '_${createHash('sha1').update(name).digest('hex').slice(0, 6)}'`;
		const value = this.#vite.classNames === 'non-scoped' ? 'key' : scoped;
		return `new Proxy(Object.create(null), { get: (_, key) => (typeof key === 'string' ? ${value} : undefined) })`;
	}
}

/** Unless it is told otherwise, esbuild calls `React.createElement`. It heeds tsconfig.json only for TypeScript. */
function withJsxOfEsbuild(
	path: string,
	source: string,
	options: Record<string, unknown> = {},
): Record<string, unknown> {
	const configured = options.jsx ?? (path.endsWith('.tsx') && projectOf(path).options.jsx);
	const runtime = /@jsxRuntime\s+(\w+)/.exec(source)?.[1];
	const isAutomatic = runtime ? runtime === 'automatic' : String(configured).startsWith('react-jsx');
	return isAutomatic ? { ...options, jsx: 'react-jsx' } : { ...options, jsx: 'react', jsxDevelopment: false };
}
