// Node's internals copy functions from each other as they load, and would keep a test's fake for good.
import { withOriginals } from '../../base/aside.ts';
import { untuned } from '../tuning.ts';
import { footprint, retire } from './activity.ts';
import { guardHttpGetters } from './fetch.ts';
import { replacedMethods } from './properties.ts';

const coreModules = new Map<string, object>();
/** graceful-fs always replaces these, and the internals that load within a call look them up at each use. */
const neverCopied = new Set<PropertyKey>(['close', 'closeSync']);

export function noteCoreModule(name: string, exports: object): void {
	// Internals look these two up at each use.
	if (name !== 'process' && name !== 'console') coreModules.set(name, exports);
}

export function hasFakes(): boolean {
	return [...coreModules.values()].some((exports) =>
		replacedMethods(exports).some(([method]) => !neverCopied.has(method)),
	);
}

/** Takes the fakes away while a part of Node loads. */
export function withoutCoreFakes<Value>(load: () => Value): Value {
	const originals = [...coreModules.values()].flatMap((object) =>
		replacedMethods(object).map(([key, before]) => ({ object, key, before })),
	);
	return withOriginals(originals, () => untuned(load));
}

/** Some internals load within a call, as those of `fs.cp` do, where nothing can be taken away first. Node logs each load. */
export function watchInternalLoads(): void {
	const set = (target: object, key: string, entry: unknown, receiver: object): boolean => {
		const family = /^NativeModule internal\/(\w+)\//.exec(String(entry))?.[1] ?? '';
		for (const name of footprint.usedCoreModules ? [family, 'timers'] : []) {
			const fake = replacedMethods(coreModules.get(name) ?? {}).find(([method]) => !neverCopied.has(method));
			if (fake) retire(`a part of Node loaded while ${name}.${String(fake[0])} was replaced`);
		}
		const isSet = Reflect.set(target, key, entry, receiver);
		if (entry === 'NativeModule http') guardHttpGetters();
		return isSet;
	};
	Object.setPrototypeOf(Reflect.get(process, 'moduleLoadList'), new Proxy(Array.prototype, { set }));
}
