// Brings each core module under the audit before a test can touch it.
import { isBuiltin } from 'node:module';
import { footprint, intercept, retire } from './activity.ts';
import { withDomainPatches, withReplPatches } from './domain.ts';
import { noteCoreModule, withoutCoreFakes } from './fakes.ts';
import { watchHiddenPrototypes } from './hidden-prototypes.ts';
import { guardHiddenState } from './hidden-state.ts';
import { isWatching, watch, withTools } from './properties.ts';
import { guardWarnings, withLoadWarnings } from './warnings.ts';

const { getBuiltinModule } = process;
const { moduleLoadList } = process as unknown as { moduleLoadList: string[] };
const adopted = new Map<string, object>();
let listed = 0;

/** Modules that keep state of their own from the moment they load. */
const unshareable = new Set(['test', 'trace_events', 'wasi']);

/** Modules that patch others as they load. */
const patchers = new Map(Object.entries({ domain: withDomainPatches, repl: withReplPatches }));

/** Modules that only compute. `os` and `crypto` are left out, since our helpers load them to purge and to lock. */
const cannotWrite =
	/^(assert|async_hooks|buffer|console|constants|events|path|perf_hooks|punycode|querystring|stream|string_decoder|timers|url|util)(\/|$)/;

/** Adopts the modules that a file reaches without asking for them. `watchFirst` runs once their guards are in place. */
export function guardCoreModules(watchFirst?: () => void): void {
	intercept(process, 'getBuiltinModule', (_self, [name]) => {
		if (typeof name === 'string' && isBuiltin(name)) loadCoreModule(name);
	});
	adopt(['process', 'console', 'module'], watchFirst);
}

export function loadCoreModule(specifier: string): object {
	const name = specifier.replace(/^node:/, '');
	if (unshareable.has(name)) retire(`it loads node:${name}`);
	footprint.mayWrite ||= !footprint.inLibrary && !cannotWrite.test(name);
	const load = (): object | undefined =>
		withLoadWarnings(name, () => adopted.get(name) ?? withoutCoreFakes(() => getBuiltinModule(`node:${name}`)));
	const withPatches = isWatching ? patchers.get(name) : undefined;
	if (withPatches) reachCoreModules(['events']);
	const exports = withPatches ? withPatches(load) : load();
	if (!exports) {
		throw Object.assign(new Error(`No such built-in module: node:${name}`), { code: 'ERR_UNKNOWN_BUILTIN_MODULE' });
	}
	reachCoreModules(adopted.has(name) ? [] : [name]);
	return exports;
}

/** One module hands out instances of another's classes, so whatever has been loaded counts. */
export function reachCoreModules(requested: string[] = []): void {
	if (footprint.inLibrary) return;
	footprint.usedCoreModules = footprint.usedProcess = true;
	if (!listed || requested.length) withTools(() => adoptLoaded(requested));
}

function adoptLoaded(requested: string[]): void {
	const names = [...requested];
	for (; listed < moduleLoadList.length; listed++) {
		const name = moduleLoadList[listed]?.replace(/^NativeModule /, '') ?? '';
		if (!name.startsWith('_') && isBuiltin(name)) names.push(name);
	}
	adopt(names);
}

function adopt(names: string[], watchFirst?: () => void): void {
	const fresh = [...new Set(names)].filter((name) => !adopted.has(name) && !unshareable.has(name));
	// All guards must be in place before any snapshot is taken, as modules reach each other.
	for (const name of fresh) {
		const exports = getBuiltinModule(`node:${name}`) ?? {};
		adopted.set(name, exports);
		noteCoreModule(name, exports);
		guardHiddenState(name, exports);
		guardWarnings(name, exports);
	}
	watchFirst?.();
	for (const name of fresh) watch(adopted.get(name), name);
	for (const name of fresh) watchHiddenPrototypes(`node:${name}`, adopted.get(name));
}
