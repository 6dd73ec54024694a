// The parts of a Vite and Vitest config that the reader looks at, and Vite's rule for merging two.
import type { TestConfig, ViteSettings } from '../settings.ts';

export type Many<Item> = Item | Item[];
export type Matcher = string | RegExp;
export type Alias = { find: Matcher; replacement: unknown; customResolver?: unknown };
export type Aliases = Alias[] | Record<string, string>;

export interface ConfigEnv {
	command: 'serve';
	mode: string;
	isPreview: false;
	isSsrBuild: false;
}

type Unchanged = 'conditions' | 'mainFields' | 'extensions' | 'dedupe' | 'preserveSymlinks' | 'tsconfigPaths';

export interface ResolveOptions extends Pick<ViteSettings, Unchanged> {
	alias?: Aliases;
	noExternal?: Many<Matcher | true>;
	external?: Many<Matcher | true>;
}

export interface Config {
	extends?: string | boolean;
	root?: string;
	mode?: string;
	plugins?: unknown[];
	define?: Record<string, unknown>;
	envDir?: string | false;
	envPrefix?: Many<string>;
	assetsInclude?: unknown;
	publicDir?: string | false;
	build?: { assetsInlineLimit?: unknown };
	resolve?: ResolveOptions;
	ssr?: Pick<ResolveOptions, 'noExternal' | 'external'> & { resolve?: ResolveOptions };
	environments?: Record<string, { resolve?: ResolveOptions; define?: Record<string, unknown> } | undefined>;
	esbuild?: Record<string, unknown> | false;
	oxc?: Record<string, unknown> | false;
	test?: Test;
}

interface Dependencies {
	inline?: true | Matcher[];
	external?: Matcher[];
}

export interface Coverage {
	enabled?: boolean;
	provider?: string;
	autoAttachSubprocess?: boolean;
	include?: Many<string>;
	exclude?: Many<string>;
	reporter?: Many<string | [string, unknown]>;
	reportsDirectory?: string;
	thresholds?: Record<string, unknown>;
}

export interface Test extends Omit<TestConfig, 'name' | 'sequence' | 'testNamePattern'> {
	testNamePattern?: Matcher;
	name?: string | { label?: string };
	root?: string;
	dir?: string;
	mode?: string;
	include?: string[];
	exclude?: string[];
	/** What `--exclude` adds. */
	cliExclude?: string[];
	includeSource?: string[];
	projects?: unknown[];
	workspace?: string | unknown[];
	alias?: Aliases;
	env?: Record<string, unknown>;
	provide?: Record<string, unknown>;
	setupFiles?: Many<string>;
	globalSetup?: Many<string>;
	environment?: string;
	environmentOptions?: Record<string, Record<string, unknown> | undefined>;
	environmentMatchGlobs?: [glob: string, environment: string][];
	resolveSnapshotPath?(path: string, extension: string, context: object): string;
	css?: boolean | { include?: Many<RegExp>; exclude?: Many<RegExp>; modules?: { classNameStrategy?: 'stable' } };
	server?: { deps?: Dependencies };
	deps?: Dependencies & {
		interopDefault?: boolean;
		web?: { transformCss?: boolean };
		moduleDirectories?: string[];
		optimizer?: Record<string, { enabled?: boolean; include?: string[] }>;
	};
	sequence?: TestConfig['sequence'] & { groupOrder?: number; sequencer?: unknown };
	execArgv?: Many<string>;
	poolOptions?: Record<string, Record<string, unknown> | undefined>;
	fileParallelism?: boolean;
	maxWorkers?: number | string;
	bail?: number;
	coverage?: Coverage;
	forceRerunTriggers?: string[];
	changed?: string | boolean;
	isolate?: boolean;
	silent?: boolean | string;
	reporters?: unknown;
	outputFile?: string | Record<string, string>;
	typecheck?: { enabled?: boolean; only?: boolean; include?: string[]; exclude?: string[] };
	browser?: { enabled?: boolean };
	runner?: string;
	injectCjsGlobals?: boolean;
	experimental?: { viteModuleRunner?: boolean };
	onConsoleLog?(...values: unknown[]): unknown;
	onUnhandledError?(...values: unknown[]): unknown;
}

export function listOf<Item>(value: Many<Item> | undefined | null): Item[] {
	return value === undefined || value === null ? [] : Array.isArray(value) ? value : [value];
}

export function isPlain(value: unknown): value is Record<string, unknown> {
	return Object.prototype.toString.call(value) === '[object Object]';
}

export function aliasesOf(aliases: Aliases | undefined): Alias[] {
	if (Array.isArray(aliases)) return aliases;
	return Object.entries(aliases ?? {}).map(([find, replacement]) => ({ find, replacement }));
}

/** Objects are joined at any depth, lists are appended, and later aliases come first. */
export function merge<Value extends object>(base: Value, more: object, parent = ''): Value {
	const merged = { ...base } as Record<string, unknown>;
	for (const [key, value] of Object.entries(more)) {
		const earlier = merged[key];
		if (value === undefined || value === null) continue;
		const hasList = Array.isArray(earlier) || Array.isArray(value);
		if (earlier === undefined || earlier === null) merged[key] = value;
		else if (key === 'alias' && parent === 'resolve' && hasList) {
			merged[key] = [...aliasesOf(value), ...aliasesOf(earlier as Aliases)];
		} else if (/^(noE|e)xternal$/.test(key) && (earlier === true || value === true)) merged[key] = true;
		else if (hasList) merged[key] = [...listOf(earlier), ...listOf(value)];
		else merged[key] = isPlain(earlier) && isPlain(value) ? merge(earlier, value, key) : value;
	}
	return merged as Value;
}

/** Copies the objects and lists that a plug-in may change, and shares all else. */
export function copy<Value>(value: Value, seen = new Map<unknown, unknown>()): Value {
	const isData = Array.isArray(value) || (isPlain(value) && Object.getPrototypeOf(value) === Object.prototype);
	if (!isData || seen.has(value)) return (seen.get(value) ?? value) as Value;
	const made = Array.isArray(value) ? [] : {};
	seen.set(value, made);
	for (const [key, item] of Object.entries(value)) Reflect.set(made, key, key === 'plugins' ? item : copy(item, seen));
	return made as Value;
}
