// Installs the loader into Node's own module system.

import Module from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { withoutFakes } from '../../base/fakes.ts';
import { realFile } from '../../base/fs/files.ts';
import { bundlePath, load } from '../../base/lazy.ts';
import { isOwnWork } from '../../base/own-work.ts';
import { noteInput } from '../../base/recorder.ts';
import { currentHost } from '../../protocol/messages.ts';
import { currentLoader, loaderKey } from '../api.ts';
import { useCacheDirectory } from '../cache.ts';
import { type Engine, LoaderState, realScheme } from '../registry/loader-state.ts';
import { nodeMeta, notFound } from '../resolve/resolve.ts';
import { compile, withInlineMap } from '../transform/cached.ts';
import { hookCommonjs, internals } from './commonjs.ts';
import { Hooks, type Listener, questionScheme } from './hooks.ts';
import type { ThreadData } from './hooks-thread.ts';
import { mapStacks } from './stack-mapping.ts';
import { hasSoundSyncHooks } from './sync-hooks.ts';

export function install(): LoaderState {
	const installed = currentLoader();
	if (installed) return installed as LoaderState;
	const cache = currentHost()?.job.cache;
	useCacheDirectory(cache);
	const engine: Engine = { resolve, importReal };
	const state = new LoaderState(engine);
	Object.defineProperty(process, loaderKey, { value: state, configurable: true });

	if (hasSoundSyncHooks()) hookInThisThread(state);
	else Object.assign(engine, hookInOwnThread(state, cache));
	const { _compile } = internals.prototype;
	hookCommonjs({
		state: () => state,
		compile,
		run(module, code, filename, format, compiled): unknown {
			// This instance has no marks, whatever a dialect's own instance of the file has.
			noteInput('content', filename);
			return _compile.call(module, compiled ? withInlineMap(compiled) : code, filename, format);
		},
	});
	mapStacks(() => state);
	return state;
}

function resolve(specifier: string, parentUrl: string): string {
	const url = nodeMeta().resolve(questionScheme + encodeURIComponent(JSON.stringify([specifier, parentUrl])));
	if (url.startsWith('file:') && !realFile(fileURLToPath(url))) throw notFound(url, parentUrl);
	return url;
}

/** `register` is not loaded from V8's cache, and so has an `import()` of its own. */
function importReal(url: string): Promise<object> {
	return typeof importModule === 'function' ? importModule(realScheme + url) : import(realScheme + url);
}

function hookInThisThread(state: LoaderState): void {
	const hooks = new Hooks(() => state, state);
	// These hooks see `require` too, which hookCommonjs serves on every version of Node.
	const isImport = ({ conditions }: { conditions: Iterable<string> }): boolean => [...conditions].includes('import');
	Module.registerHooks({
		resolve(given, givenContext, next) {
			if (isOwnWork() || !isImport(givenContext)) return next(given, givenContext);
			const virtual = hooks.resolveVirtual(given, givenContext);
			if (virtual) return virtual;
			const { specifier, context, finish, recover } = hooks.beginResolving(given, givenContext);
			try {
				// What we have found, Node must confirm on the same disk.
				return finish(specifier === given ? next(given, context) : withoutFakes(() => next(specifier, context)));
			} catch (error) {
				return finish(next(recover(error), context));
			}
		},
		load: (url, context, next) => (!isOwnWork() && isImport(context) && hooks.load(url)) || next(url, context),
	});
}

function hookInOwnThread(state: LoaderState, cache: string | undefined): Partial<Engine> {
	const { MessageChannel, receiveMessageOnPort } = load<typeof import('node:worker_threads')>('node:worker_threads');
	const { port1, port2 } = new MessageChannel();
	const data: ThreadData = { port: port2, cache };
	Module.register(pathToFileURL(bundlePath('hooks')), { data, transferList: [port2] });
	return {
		switched: (switches) => port1.postMessage(switches),
		refresh: () => {
			for (let next = receiveMessageOnPort(port1); next; next = receiveMessageOnPort(port1)) {
				const [method, values]: [keyof Listener, [string, never]] = next.message;
				state[method](...values);
			}
		},
	};
}
