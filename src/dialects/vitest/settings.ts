import type { ToolLog } from '../../base/recorder.ts';

/** What a file needs to know of Vitest's config. */
export interface VitestSettings {
	name: 'vitest';
	installed: Installed;
	vite: ViteSettings;
	/** Absolute paths, or the names of packages. */
	setupFiles: string[];
	test?: TestConfig;
	/** What `inject()` returns: `test.provide`, and what a global set-up provided. It is base64 of `v8.serialize`. */
	provided?: string;
	/** Where `resolveSnapshotPath` puts this file's snapshots. */
	snapshotPath?: string;
	/** As Vitest tells it, where that is installed. */
	isCi?: boolean;
	/** Packages may import style sheets and images, as in the pools that use `node:vm`. */
	stubsAssets?: boolean;
	/** The address of the runner's server, if the file may have questions. */
	server?: string;
	/** Is given while the config's provider measures coverage. */
	coverage?: PluginSettings;
	/** The functions of the config that the runner is to call. */
	hooks?: ('onConsoleLog' | 'onUnhandledError')[];
}

/** The Vitest that would run the file. */
export interface Installed {
	/** As in `4.1.12`. One that is only a major, as in `4`, stands for its last release. */
	versions: { vitest: string; vite: string };
	/** Is absent where the project has none installed. */
	directory?: string;
}

export type Retry = number | { count?: number; delay?: number; condition?: Pattern };

export interface TagDefinition {
	name: string;
	priority?: number;
	[option: string]: unknown;
}

/** The keys of `test` that act inside a file, as the config has them. What is absent has its version's default. */
export interface TestConfig {
	name?: string;
	globals?: boolean;
	pool?: string;
	disableConsoleIntercept?: boolean;
	testTimeout?: number;
	hookTimeout?: number;
	retry?: Retry;
	repeats?: number;
	maxConcurrency?: number;
	allowOnly?: boolean;
	passWithNoTests?: boolean;
	dangerouslyIgnoreUnhandledErrors?: boolean;
	clearMocks?: boolean;
	mockReset?: boolean;
	restoreMocks?: boolean;
	unstubEnvs?: boolean;
	unstubGlobals?: boolean;
	fakeTimers?: Record<string, unknown>;
	sequence?: {
		hooks?: 'stack' | 'list' | 'parallel';
		setupFiles?: 'list' | 'parallel';
		concurrent?: boolean;
		shuffle?: boolean | { files?: boolean; tests?: boolean };
		seed?: number;
	};
	expect?: { requireAssertions?: boolean; poll?: { timeout?: number; interval?: number } };
	chaiConfig?: Record<string, unknown>;
	taskTitleValueFormatTruncate?: number;
	update?: boolean | 'all' | 'new' | 'none';
	snapshotFormat?: Record<string, unknown>;
	/** Absolute paths, or the names of packages. */
	snapshotSerializers?: string[];
	tags?: TagDefinition[];
	strictTags?: boolean;
	/** Tests that these do not select are skipped. */
	tagsFilter?: string[];
	testNamePattern?: Pattern;
}

/** The keys of `TestConfig`, for whoever copies them from a config. */
export const testConfigKeys: readonly (keyof TestConfig)[] = [
	'name',
	'globals',
	'pool',
	'disableConsoleIntercept',
	'testTimeout',
	'hookTimeout',
	'retry',
	'repeats',
	'maxConcurrency',
	'allowOnly',
	'passWithNoTests',
	'dangerouslyIgnoreUnhandledErrors',
	'clearMocks',
	'mockReset',
	'restoreMocks',
	'unstubEnvs',
	'unstubGlobals',
	'fakeTimers',
	'sequence',
	'expect',
	'chaiConfig',
	'taskTitleValueFormatTruncate',
	'update',
	'snapshotFormat',
	'snapshotSerializers',
	'tags',
	'strictTags',
	'tagsFilter',
	'testNamePattern',
];

/** A RegExp, in a form that JSON can carry. */
export interface Pattern {
	source: string;
	flags: string;
}

/** How Vite would resolve and compile a project's modules. What is absent has Vitest's default. */
export interface ViteSettings {
	/** `test.alias`, and then `resolve.alias`. */
	alias?: { find: string | Pattern; replacement: string }[];
	/** As the config has them, for the environment in use. */
	conditions?: string[];
	mainFields?: string[];
	extensions?: string[];
	/** Packages that are looked for in the root, whoever imports them. */
	dedupe?: string[];
	preserveSymlinks?: boolean;
	/** `resolve.tsconfigPaths`. The plug-in that does the same serves only the files that a tsconfig.json has `included`. */
	tsconfigPaths?: boolean | 'included';
	/** The code of an expression for each dotted name. */
	define?: Record<string, string>;
	/** `server.deps.inline`, with `ssr.noExternal`. */
	inline?: true | (string | Pattern)[];
	external?: (string | Pattern)[];
	moduleDirectories?: string[];
	interopDefault?: boolean;
	/** What `oxc`, `esbuild` or React's plug-in change about compiling, in the words of a tsconfig.json. */
	compilerOptions?: Record<string, unknown>;
	/** Vite compiles with esbuild, and not with oxc. */
	usesEsbuild?: boolean;
	/** Code that each JSX file starts with. */
	jsxInject?: string;
	/** Absolute. An import that starts with a slash may lead there. */
	publicDir?: string;
	/** `build.assetsInlineLimit`. */
	inlineLimit?: number;
	/** `test.css.modules.classNameStrategy`. */
	classNames?: 'stable' | 'scoped' | 'non-scoped';
	/** The style sheets that `test.css` has processed, and not left empty. */
	css?: { include: Pattern[]; exclude: Pattern[] };
	/** Present if the config has a plug-in whose `resolveId`, `load` or `transform` must run, or if `css` is. */
	plugins?: PluginSettings;
}

export interface PluginSettings {
	/** Its name, unless it is the root's config. */
	project?: string;
	/** The names of the plug-ins that must run. Without any, Vite gets only the style sheets. */
	names: string[];
	/** What Vite and the plug-ins have read. The runner fills it in for each round. */
	log?: ToolLog;
	/** What else decides which files the provider of coverage measures. */
	measured?: unknown;
}
