// CommonJS in a worker: Node's own `require`, with an empty cache for each file and compiled code kept.

import Module, { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isTypeScript, realFile } from '../../base/fs/files.ts';
import { isOwnWork } from '../../base/own-work.ts';
import { currentRecorder } from '../../base/recorder.ts';
import { restartIn } from '../../host/restart.ts';
import { type CommonjsModule, hookCommonjs, internals } from '../../loader/node/commonjs.ts';
import { commonjsParameters, declaredFormat, failedForModuleSyntax } from '../../loader/resolve/module-format.ts';
import { compile } from '../../loader/transform/cached.ts';
import type { Compiled } from '../../loader/types.ts';
import { isCounted } from '../../protocol/coverage.ts';
import { evaluating, footprint } from '../audit/activity.ts';
import { loadCoreModule } from '../audit/core-modules.ts';
import { beforeOwnUndici } from '../audit/fetch.ts';
import { guardCompilationCache } from '../tuning.ts';
import { foreseeRestart } from './foresight.ts';
import { isKept, isLoadingKept, requireForKept, takenExports } from './kept-packages.ts';
import { isSharedLibrary, takeLibrary } from './library.ts';
import { compileBody, importFrom, running } from './module-code.ts';
import { remember } from './resolutions.ts';
import { requireFromSealed } from './shortcut.ts';
import { compiledOf, derive, recheckDirectories, sourceOf, sourceWith } from './sources.ts';
import { compileFunction } from './vm-modules.ts';

type Wrapper = (...parameters: unknown[]) => unknown;

const undiciGlobal = join('undici', 'lib', 'global.js');

const wrapped = (): string => Module.wrap('');
const usualWrapper = wrapped();

export function hookRequire(): void {
	hookCommonjs({
		state: () => running.graph.state,
		compile: (path, text, settings) =>
			compiledOf(path, sourceWith(path, text), true, settings.bypass) ?? compile(path, text, settings),
		run(...values): unknown {
			if (wrapped() !== usualWrapper) restartIn('process', 'it changes Module.wrapper');
			return run(...values);
		},
	});
	keepSources();
	keepModulesFresh();
	keepResolutions();

	const { _load } = internals;
	internals._load = function (this: unknown, request, parent, ...rest): unknown {
		const isOwn = isOwnWork();
		// The guard of that module is what tells our own threads from the file's.
		const needsGuard = !isOwn || isLoadingKept() || request === 'node:worker_threads';
		if (needsGuard && isBuiltin(request)) loadCoreModule(request);
		if (!isOwn) {
			if (parent && isKept(parent)) return requireForKept(request, parent);
			if (parent?.loaded || parent === process.mainModule) recheckDirectories();
			if (isSharedLibrary(request, parent)) return takeLibrary();
		}
		return _load.call(this, request, parent, ...rest);
	};
	const { syncBuiltinESMExports } = Module;
	Module.syncBuiltinESMExports = (): void => {
		syncBuiltinESMExports();
		running.graph.refreshCoreExports();
	};
}

function run(module: CommonjsModule, code: string, filename: string, format?: string, compiled?: Compiled): unknown {
	const taken = takenExports(filename);
	if (taken) {
		module.exports = taken.exports;
		return undefined;
	}
	if (filename.endsWith(undiciGlobal)) beforeOwnUndici();
	const wrapper = wrapperOf(code, filename, format, compiled);
	const isSealed = compiled?.isSealed === true;
	footprint.usedProcess ||= !isSealed;
	if (wrapper)
		return evaluating(filename, () =>
			wrapper.call(module.exports, module.exports, requireOf(module, isSealed), module, filename, dirname(filename)),
		);
	module.exports = running.graph.require(filename);
	return undefined;
}

export function emptyRequireCache(): void {
	internals._cache = Object.create(null);
	internals._pathCache = Object.create(null);
	// Node notes the main module here, where the audit may not look.
	Reflect.deleteProperty(internals.prototype.require, 'main');
}

/** Returns nothing for code that turns out to be an ES module. */
function wrapperOf(code: string, filename: string, format?: string, compiled?: Compiled): Wrapper | undefined {
	if (format === 'module') return undefined;
	return derive(compiled ?? sourceWith(filename, code), 'wrapper', () => {
		foreseeRestart(filename, code);
		const importModuleDynamically = importFrom({ url: pathToFileURL(filename).href, path: filename });
		guardCompilationCache(code, false);
		try {
			const compile = isCounted(running.graph.coverage, filename) ? compileFunction : compileBody;
			const text = currentRecorder()?.functions?.trace(filename, code, false) ?? code;
			return compile(text, commonjsParameters, { filename, importModuleDynamically }) as Wrapper;
		} catch (error) {
			if (format === undefined && failedForModuleSyntax(error, code)) return undefined;
			throw error;
		}
	});
}

function keepSources(): void {
	const loadJavaScript = internals._extensions['.js'];
	internals._extensions['.js'] = function (this: unknown, module, filename): void {
		const source = isOwnWork() ? undefined : sourceOf(filename);
		const declares = /\.[cm]?js$/.test(filename) && !isTypeScript(filename);
		if (source) module._compile(source.text, filename, declares ? declaredFormat(filename) : undefined);
		else loadJavaScript?.call(this, module, filename);
	};
}

/** Older versions have a handler for this extension, which goes straight to Node's own cache of ES modules. */
function keepModulesFresh(): void {
	const { _extensions: handlers } = internals;
	const loadModule = handlers['.mjs'];
	if (!loadModule) return;
	handlers['.mjs'] = function (this: unknown, module, filename): void {
		(isOwnWork() ? loadModule : handlers['.js'])?.call(this, module, filename);
	};
}

function keepResolutions(): void {
	const { _resolveFilename } = internals;
	const extensions = Object.keys(internals._extensions).length;
	internals._resolveFilename = function (this: unknown, request, parent, isMain, options): string {
		const find = (): string => _resolveFilename.call(this, request, parent, isMain, options);
		const importer = parent?.filename;
		// Node would ask for the real path of each directory on the way.
		if (isMain && !footprint.usedProcess && realFile(request) === request) return request;
		if (!importer || isOwnWork() || isBuiltin(request) || (options && Reflect.get(options, 'paths'))) return find();
		// A test that adds an extension or a directory to search has rules of its own.
		if (Object.keys(internals._extensions).length !== extensions) return find();
		const kind = request.startsWith('.') ? 'require ' : `require ${parent.paths?.length} ${parent.paths?.[0]} `;
		return remember(kind, request, importer, () => {
			const path = find();
			return { url: path, path: isAbsolute(path) ? path : undefined };
		}).url;
	};
}

function requireOf(module: CommonjsModule, isSealed: boolean): NodeJS.Require {
	const require = (id: string): unknown => (isSealed ? requireFromSealed(id, module, run) : module.require(id));
	const resolve = (request: string, options?: object): string =>
		internals._resolveFilename(request, module, false, options);
	// Only our own helpers can name it there.
	if (isSealed) return Object.assign(require, { resolve }) as NodeJS.Require;
	resolve.paths = (request: string): string[] | null => internals._resolveLookupPaths(request, module);
	const { _extensions: extensions, _cache: cache } = internals;
	return Object.assign(require, { resolve, main: process.mainModule, extensions, cache }) as NodeJS.Require;
}
