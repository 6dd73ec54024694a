// The data that the parts of the loader hand to each other.
import type { TsConfigJson } from 'get-tsconfig';

/** Absolute paths; a directory covers all that lies in it. */
export interface BypassPaths {
	allowPaths?: string[];
	denyPaths?: string[];
}

export type CompilerOptions = TsConfigJson.CompilerOptions & {
	/** JSX tells its runtime where each element is written, as under Vite. */
	jsxDevelopment?: boolean;
};

export type Format = 'module' | 'commonjs';

/** How the one who loads a file wants it compiled. */
export interface TransformSettings {
	/** `require()` asks for the file, in which case TypeScript always becomes CommonJS. */
	required?: boolean;
	bypass?: BypassPaths;
	/** Adds the function form, which spares a worker a second entry in the cache. */
	withForm?: boolean;
	imitate?: Imitation;
	/** The project's own compiler has made JavaScript of it. */
	isCompiled?: boolean;
}

/** What another runner's compiler would make of a file. */
export interface Imitation {
	/** All but Vite make CommonJS, of JavaScript too. */
	compiler: 'vite' | CommonjsStyle['compiler'];
	/** For Vite they override those of tsconfig.json. For the others they are all the options. */
	options?: CompilerOptions;
	/** Lifts the calls of `jest.mock` above the imports. */
	hoist?: boolean;
	/** Given where a plug-in has already made JavaScript of the file: its source map, or `null` if it has none. */
	mapSoFar?: string | null;
}

/** How `import` and `export` become CommonJS. */
export interface CommonjsStyle {
	compiler: 'tsc' | 'babel';
	/** `esModuleInterop`. */
	interop: boolean | undefined;
	/** What `import()` does. `either` requires what can be required. */
	dynamicImport: 'import' | 'require' | 'either';
	/** Even code without module syntax runs in strict mode. */
	isStrict: boolean;
	hoist?: boolean;
}

export type StepName = 'marks' | 'typescript' | 'vite-form' | 'lift' | 'function-form';

/** All that shapes a file's code besides its text, and so the key in the cache. */
export interface CompileRequest {
	path: string;
	steps: StepName[];
	declared: Format | undefined;
	/** Absent for JavaScript. */
	options: CompilerOptions | undefined;
	required: boolean;
	imitate?: Imitation;
}

export interface Step {
	code: string;
	map: StepMap;
}

/** What matters of a source map. */
export interface StepMap {
	mappings: string;
	names?: string[];
	/** Given by a plug-in, whose input was the real source. */
	sourcesContent?: (string | null)[];
}

export interface Compiled {
	format: Format;
	code: string;
	/** A source map as JSON, unless the code is the source itself. */
	map?: string;
	/** The maps of the steps, first to last. Where they are given, reading `map` joins them, which is slow. */
	stepMaps?: StepMap[];
	/** It was written with `import` and `export`, and has been converted to CommonJS. */
	converted?: boolean;
	/** It is CommonJS only because it was required, and would be an ES module if it were imported. */
	isCopy?: boolean;
	/** It has been converted, and its own code has no way to `module` or `require`. */
	isSealed?: boolean;
	/** It is the code that a dialect's provider of coverage would count. */
	isMeasured?: boolean;
	/** Given for TypeScript that is an ES module. */
	links?: Links;
	/** The function form of an ES module, where that was asked for; `null` if it can have none. */
	form?: FunctionForm | null;
}

export interface Links {
	imports: Link[];
	exports: string[];
	/** The specifiers of `export *`. */
	stars: string[];
}

/** What a module takes from one other. */
export interface Link {
	specifier: string;
	names: string[];
	/** Some are passed on or stand in decorator metadata, where `tsc` would drop a type. */
	mayTakeTypes?: boolean;
}

export interface Request {
	specifier: string;
	attributes: Record<string, string | undefined>;
}

/** The body takes its imports, a maker of `import.meta` and a receiver of its imports' setter, and returns its exports. */
export interface FunctionForm {
	/** It begins with one line that is not in the module. */
	body: string;
	requests: Request[];
	/** `null` stands for the namespace. */
	imports: [request: number, name: string | null][];
	/** Each with its position among the values that the body returns. */
	exports: [name: string, position: number][];
	reexports: [name: string, request: number, imported: string][];
	/** The requests of `export *`. */
	stars: number[];
}

/** What resolving and loading depend on. It is plain data, since on Node 20 it crosses to the hooks' thread. */
export interface Switches {
	bypass: BypassPaths | undefined;
	/** From a substituted module's URL, or the name of a virtual one, to the URL of its stand-in. */
	substitutes: Map<string, string>;
	/** By URL, how often a module has been forgotten. It is absent until imports are tracked. */
	revisions?: Map<string, number>;
	/** The paths of ES modules that `require` has loaded as CommonJS. An `import` must find the same instance. */
	copies: Set<string>;
	stubsAssets: boolean;
	leavesTypeScript: boolean;
}
