// `import.meta` and `define`, as Vitest provides them.
import { dirname, isAbsolute, join, posix, relative } from 'node:path';
import { slashed, unslashed } from '../../../base/fs/paths.ts';
import { asOwnWork } from '../../../base/own-work.ts';
import { fastGlob, globOf } from '../../../lookup/glob.ts';
import type { Namespace } from '../../../modules/runner/namespace.ts';
import { notFound, type Resolver } from '../resolver.ts';
import { urlOf } from './ids.ts';

interface GlobOptions {
	eager?: boolean;
	import?: string;
	query?: string | Record<string, unknown>;
	as?: string;
	base?: string;
	exhaustive?: boolean;
}

export interface MetaSource {
	root: string;
	resolver: Resolver;
	env: object;
	import(specifier: string): Promise<Namespace>;
}

const switches = new Set(['DEV', 'PROD', 'SSR']);

export function setVariable(name: string, value: unknown): boolean {
	return Reflect.set(process.env, name, switches.has(name) ? (value ? '1' : '') : String(value));
}

/** `import.meta.env` is a view of `process.env`, in which three variables are booleans. */
export function createEnv(): object {
	return new Proxy(process.env, {
		get: (_, key) => (typeof key !== 'string' ? undefined : switches.has(key) ? !!process.env[key] : process.env[key]),
		set: (_, key: string, value) => setVariable(key, value),
	});
}

/**
 * Vitest does not replace the names in the code. It assigns them, so that a test can still stub them.
 * Returns those that belong on `import.meta`.
 */
export function applyDefines(defines: Record<string, string>): object {
	const onMeta = {};
	for (const [name, code] of Object.entries(defines)) {
		const value = (): unknown => new Function(`return (${code})`)();
		const variable = /^(?:import\.meta|process)\.env\.(.*)/.exec(name)?.[1];
		if (variable) setVariable(variable, value());
		else if (/^import\.meta\.(?!vitest$|env$)/.test(name)) assign(onMeta, name.split('.').slice(2), value());
		else if (!/^(import\.meta\.|(process|process\.env|global)$)/.test(name))
			assign(globalThis, name.split('.'), value());
	}
	return onMeta;
}

export function createMeta(path: string, source: MetaSource): Record<string, unknown> {
	return {
		url: urlOf(path),
		filename: path,
		dirname: dirname(path),
		env: source.env,
		resolve(specifier: string): string {
			const id = source.resolver.resolve(specifier, path);
			if (id === undefined && !specifier.startsWith('.')) throw notFound(specifier, path);
			return id === undefined ? new URL(specifier, urlOf(path)).href : urlOf(id);
		},
		glob: (patterns: string | string[], options: GlobOptions = {}) => glob([patterns].flat(), options, path, source),
	};
}

function assign(target: object, [key = '', ...rest]: string[], value: unknown): void {
	const holder = target as Record<string, unknown>;
	holder[key] = rest.length ? (holder[key] ?? {}) : value;
	if (rest.length) assign(holder[key] as object, rest, value);
}

/** An eager one gives a promise, which the compiled module awaits at its top. */
function glob(patterns: string[], options: GlobOptions, importer: string, source: MetaSource): unknown {
	const { root } = source;
	const { base, exhaustive, eager } = options;
	const start = base ? join(base.startsWith('/') ? root : dirname(importer), base) : dirname(importer);
	const library = asOwnWork(fastGlob);
	const absolute = (pattern: string): string => {
		if (pattern.startsWith('!')) return `!${absolute(pattern.slice(1))}`;
		if (pattern.startsWith('**')) return pattern;
		if (!/^[./]/.test(pattern)) return throughAlias(pattern, source.resolver);
		return posix.join(globOf(pattern.startsWith('/') ? root : start), pattern);
	};
	const ignore = exhaustive ? [] : ['**/node_modules/**'];
	const files = library.sync(patterns.map(absolute), { cwd: root, absolute: true, dot: exhaustive, ignore }).sort();
	const isRelative = base !== undefined || patterns.every((pattern) => /^[.!]/.test(pattern));
	const keyOf = (file: string): string => {
		const path = slashed(relative(isRelative ? start : root, file));
		return path.startsWith('../') ? path : `${isRelative ? '.' : ''}/${path}`;
	};
	const { query = options.as ?? '', import: name = options.as && 'default' } = options;
	const search = typeof query === 'string' ? query : String(new URLSearchParams(query as Record<string, string>));
	const loaders = files
		.map(unslashed)
		.filter((file) => file !== importer)
		.map((file): [string, () => Promise<unknown>] => [
			keyOf(file),
			async () => {
				const namespace = await source.import(file + search.replace(/^\??(?=.)/, '?'));
				return name && name !== '*' ? namespace[name] : namespace;
			},
		]);
	return eager ? loadAll(loaders) : Object.fromEntries(loaders);
}

/** What the alias stands for is a path, even if it has the signs of a glob. */
function throughAlias(pattern: string, resolver: Resolver): string {
	const whole = slashed(unslashed(resolver.unalias(pattern)));
	if (!isAbsolute(whole)) throw new Error(`Invalid glob: "${pattern}". It must start with '/', './' or an alias.`);
	const [parts, own] = [whole.split('/'), pattern.split('/')];
	const cut = parts.findLastIndex((part, index) => part !== own[index - parts.length + own.length]) + 1;
	return posix.join(globOf(parts.slice(0, cut).join('/')), ...parts.slice(cut));
}

async function loadAll(loaders: [string, () => Promise<unknown>][]): Promise<Record<string, unknown>> {
	const loaded: Record<string, unknown> = {};
	for (const [key, loadOne] of loaders) loaded[key] = await loadOne();
	return loaded;
}
