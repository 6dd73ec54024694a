// TypeScript may import names that Node would not link: computed exports of CommonJS, keys of JSON, and types.
// Only then, a bridge stands between the two modules and supplies them.
import { fileURLToPath } from 'node:url';
import { isTypeScript, withoutMark } from '../../base/fs/files.ts';
import { declaredFormat, detectFormat } from '../resolve/module-format.ts';
import { resolveTypeScript } from '../resolve/resolve.ts';
import { projectOf } from '../resolve/tsconfig.ts';
import type { Compiled, Links } from '../types.ts';
import { exportNames } from './facade.ts';

/** What a file offers to those who import it. */
export interface Offer {
	/** The names that Node finds in CommonJS, or the keys of JSON. */
	names?: Set<string>;
	typescript?: { links: Links; text: string };
}

/** Each engine has its own way to read a file and to remember its offer. */
export type Offers = (path: string) => Offer;

interface Bridge {
	url: string;
	names: string[];
	kind: 'types' | 'json' | 'commonjs';
	/** Whether the default export is the one that a compiler has marked with `__esModule`, or is passed on at all. */
	withDefault: boolean;
}

const scheme = 'plain-tester:bridge/';
const { parse, stringify } = JSON;

export function offerOf(path: string, text: string, compiled: Compiled | undefined): Offer {
	if (compiled?.links) return { typescript: { links: compiled.links, text } };
	if (path.endsWith('.json')) return { names: new Set(keysOf(text)) };
	if ((compiled?.format ?? declaredFormat(path) ?? detectFormat(text)) === 'module') return {};
	const names = exportNames(path, compiled?.code ?? text);
	// The facade of a module that we have converted lacks nothing.
	return compiled?.converted && names.has('__esModule') ? {} : { names };
}

/** Returns the URL of a bridge, if `importer` needs one for what `specifier` has led to. */
export function bridgeTo(
	url: string,
	specifier: string,
	importer: { url: string; compiled: Compiled | undefined },
	offers: Offers,
): string | undefined {
	const link = importer.compiled?.links?.imports.find((found) => found.specifier === specifier);
	if (!link || !url.startsWith('file:')) return undefined;
	const isTypeScriptModule = isTypeScript(url.replace(/\?.*/, '')) && !/\.cts(\?|$)/.test(url);
	if (isTypeScriptModule && !link.mayTakeTypes) return undefined;
	const path = fileURLToPath(url);
	const bridge = (kind: Bridge['kind'], names: string[], withDefault: boolean): string =>
		scheme + encodeURIComponent(stringify({ url, kind, names, withDefault } satisfies Bridge));

	if (isTypeScriptModule) {
		const { typescript } = offers(path);
		const lacking = link.names.filter((name) => typescript?.links.exports.includes(name) === false);
		const types = lacking.filter((name) => meaningOf(name, path, offers) === 'type');
		return types.length ? bridge('types', types, typescript?.links.exports.includes('default') === true) : undefined;
	}
	const named = link.names.filter((name) => name !== 'default');
	if (path.endsWith('.json')) {
		const keys = named.filter((name) => offers(path).names?.has(name));
		return keys.length ? bridge('json', keys, false) : undefined;
	}
	if (!/\.c?[jt]s$/.test(path) || declaredFormat(path) === 'module') return undefined;
	const importerPath = fileURLToPath(importer.url);
	const isTypeless = declaredFormat(importerPath) === undefined;
	// Otherwise the code is meant for Node as it is, and must not pass here only to fail there.
	if (!isTypeless && /^(node|$)/i.test(projectOf(importerPath).options.module ?? '')) return undefined;
	const { names } = offers(path);
	const lacking = named.filter((name) => names?.has(name) === false);
	const unwraps = isTypeless && link.names.includes('default') && names?.has('__esModule') === true;
	return lacking.length || unwraps ? bridge('commonjs', lacking, isTypeless) : undefined;
}

/** Returns the source of the module behind a bridge's URL, and nothing for any other URL. */
export function bridgeSource(bridgeUrl: string): string | undefined {
	if (!bridgeUrl.startsWith(scheme)) return undefined;
	const { url, kind, names, withDefault }: Bridge = parse(decodeURIComponent(bridgeUrl.slice(scheme.length)));
	const from = stringify(url) + (kind === 'json' ? ' with { type: "json" }' : '');
	const lines = names.map((name, index) => {
		const value = kind === 'types' ? 'undefined' : `value?.[${stringify(name)}]`;
		return `const export${index} = ${value}; export { export${index} as ${stringify(name)} };`;
	});
	if (kind !== 'types') {
		const unwrapped = "value?.__esModule && 'default' in value ? value.default : value";
		lines.push(`import value from ${from}; export default ${withDefault ? unwrapped : 'value'};`);
	} else if (withDefault) {
		lines.push(`export { default } from ${from};`);
	}
	return [`export * from ${from};`, ...lines].join('\n');
}

/** A name that is neither a value nor a type is a mistake, for Node to report. */
function meaningOf(name: string, path: string, offers: Offers): 'value' | 'type' | undefined {
	const declaration = new RegExp(`\\b(interface|type|namespace)\\s+(\\{[^}]*)?${name.replace(/\W/g, '.')}(?![\\w$])`);
	let meaning: 'type' | undefined;
	const paths = new Set([path]);
	for (const next of paths) {
		const { links, text = '' } = offers(next).typescript ?? {};
		if (links?.exports.includes(name)) return 'value';
		if (declaration.test(text)) meaning = 'type';
		for (const star of links?.stars ?? []) paths.add(resolveTypeScript(star, next) ?? path);
	}
	return meaning;
}

function keysOf(json: string): string[] {
	try {
		return Object.keys(parse(withoutMark(json)));
	} catch {
		// Loading the file reports its fault better.
		return [];
	}
}
