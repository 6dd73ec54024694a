// Teaches Node's own `require` TypeScript, bypass and substitutes.

import Module from 'node:module';
import { isTypeScript, readSource } from '../../base/fs/files.ts';
import { isInstalled, isOurs } from '../../base/fs/paths.ts';
import { isOwnWork } from '../../base/own-work.ts';
import { noteInput } from '../../base/recorder.ts';
import { isAsset, stubOf } from '../registry/assets.ts';
import type { LoaderState } from '../registry/loader-state.ts';
import { repairPath, resolveTypeScript } from '../resolve/resolve.ts';
import { type compile, needsCompiling, rewrites } from '../transform/cached.ts';
import type { Compiled } from '../types.ts';

export interface CommonjsModule extends Module {
	_compile(content: string, filename: string, format?: string): unknown;
}

/** The members of `node:module` that loaders have always patched, and that Node keeps working for that reason. */
export interface ModuleInternals {
	prototype: CommonjsModule;
	_cache: Record<string, Module>;
	_pathCache: Record<string, string>;
	_extensions: Record<string, (module: CommonjsModule, filename: string) => void>;
	_load(request: string, parent: Module | null | undefined, isMain?: boolean, ...rest: unknown[]): unknown;
	_resolveFilename(request: string, parent: Module | null | undefined, isMain?: boolean, options?: object): string;
	_resolveLookupPaths(request: string, parent: Module): string[] | null;
}

export const internals = Module as unknown as ModuleInternals;

/** Makes `require` yield `exports` for a path, without running the file. */
export function provideRequired(path: string, exports: object): void {
	internals._cache[path] = Object.assign(new Module(path), { exports, filename: path, loaded: true });
}

export interface CommonjsEngine {
	state(): LoaderState;
	compile: typeof compile;
	/** Runs JavaScript as the module. `compiled` is given where `code` came out of our compiler. */
	run(module: CommonjsModule, code: string, filename: string, format?: string, compiled?: Compiled): unknown;
}

export function hookCommonjs(engine: CommonjsEngine): void {
	const { _load, _resolveFilename } = internals;
	const { _compile } = internals.prototype;

	internals._resolveFilename = function (this: unknown, request, parent, isMain, options): string {
		const importer =
			isOwnWork() || engine.state().leavesTypeScript || (options && 'paths' in options && options.paths)
				? undefined
				: parent?.filename;
		if (parent?.filename && !isInstalled(parent.filename) && !isOurs(parent.filename)) noteInput('import', request);
		try {
			return (
				(importer && resolveTypeScript(request, importer, 'require')) ||
				_resolveFilename.call(this, request, parent, isMain, options)
			);
		} catch (error) {
			// `imports` and `exports` of a package.json may lead to a `.js` file that only exists as TypeScript.
			const missing = /^Cannot find module '((?:[\\/]|\w:\\).*)'/.exec((error as Error).message)?.[1];
			const found = missing && importer && repairPath(missing, importer);
			if (!found) throw error;
			return found;
		}
	};

	internals._load = function (this: unknown, request, parent, isMain, ...rest): unknown {
		const state = engine.state();
		if (state.substitutes.size && !isOwnWork() && !isOurs(parent?.filename)) {
			const substitute = state.substituteFor(request, parent?.filename, () =>
				internals._resolveFilename(request, parent, isMain),
			);
			if (substitute) return substitute;
		}
		if (state.revisions && parent?.filename && !isOwnWork()) state.noteRequire(request, parent.filename);
		return _load.call(this, request, parent, isMain, ...rest);
	};

	internals.prototype._compile = function (content, filename, format): unknown {
		if (isOwnWork()) return _compile.call(this, content, filename, format);
		const state = engine.state();
		if (state.stubsAssets && isAsset(filename))
			return engine.run(this, stubOf(filename, content), filename, 'commonjs');
		const imported = isTypeScript(filename) ? state.importedModule(filename) : undefined;
		if (imported && sharesInstance(engine, this, filename, imported)) return undefined;
		const { bypass, leavesTypeScript: isCompiled } = state;
		const compiled = (isCompiled ? rewrites : needsCompiling)(filename, bypass)
			? engine.compile(filename, content, { required: true, bypass, isCompiled: isCompiled && !bypass })
			: undefined;
		state.noteLoaded(filename, compiled);
		return engine.run(this, compiled?.code ?? content, filename, compiled?.format ?? format, compiled);
	};

	const loadJson = internals._extensions['.json'];
	internals._extensions['.json'] = function (this: unknown, module, filename): void {
		if (!isOwnWork()) engine.state().noteLoaded(filename);
		loadJson?.call(this, module, filename);
	};

	const loadJavaScript = internals._extensions['.js'];
	// Node hands every unknown extension to the handler of `.js`, but tools such as proxyquire read the table.
	for (const extension of ['.ts', '.tsx']) {
		internals._extensions[extension] ??= (module, filename) =>
			(engine.state().leavesTypeScript ? loadJavaScript : internals._extensions['.js'])?.(module, filename);
	}
	internals._extensions['.js'] = function (this: unknown, module, filename): void {
		if (isTypeScript(filename) && !engine.state().leavesTypeScript) module._compile(readSource(filename), filename);
		else loadJavaScript?.call(this, module, filename);
	};
}

/** Gives `module` the exports of the instance that an `import` has made, unless Node cannot hand that over. */
function sharesInstance(engine: CommonjsEngine, module: CommonjsModule, filename: string, imported: Compiled): boolean {
	const { exports } = module;
	try {
		engine.run(module, imported.code, filename, 'module', imported);
	} catch (error) {
		if ((error as NodeJS.ErrnoException | undefined)?.code !== 'ERR_REQUIRE_CYCLE_MODULE') throw error;
		return false;
	}
	try {
		// Some early releases of 22 and 24 yield a module that has not run yet, whose exports throw.
		Object.values(module.exports);
		return true;
	} catch {
		module.exports = exports;
		return false;
	}
}
