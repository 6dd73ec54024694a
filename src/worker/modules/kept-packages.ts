// Packages that stay loaded for all of a worker's files, such as a DOM or another runner's matchers. Node's own loader
// runs them, ES modules too, and the audit puts back what properties lead to.
import type Module from 'node:module';
import { createRequire, isBuiltin } from 'node:module';
import { types } from 'node:util';
import { asOwnWork } from '../../base/own-work.ts';
import { internals } from '../../loader/node/commonjs.ts';
import { footprint } from '../audit/activity.ts';
import { reachCoreModules } from '../audit/core-modules.ts';
import { type Addition, lendAdditions, loadPristine } from '../audit/pristine.ts';
import { untuned } from '../tuning.ts';

const require = createRequire(import.meta.filename);
const ownCache = asOwnWork(() => internals._cache);
const values = new Map<string, { value: unknown; entries: Map<string, unknown> }>();
/** What the packages have added to globals and core modules as they loaded. A file gets that along with them. */
const additions: Addition[] = [];
/** By path, the exports of the modules that `keep` has handed to the running file. */
const taken = new Map<string, unknown>();

let loading = 0;

export function isLoadingKept(): boolean {
	return loading > 0;
}

export function forgetTaken(): void {
	taken.clear();
}

export function keep<Value>(key: string, make: (require: (path: string) => unknown) => Value): Value {
	let kept = values.get(key);
	if (!kept) {
		const entries = new Map<string, unknown>();
		const requireEntry = (path: string): unknown => {
			const exports: unknown = require(path);
			entries.set(require.resolve(path), exports);
			return exports;
		};
		const [value] = load(() => [make(requireEntry), ...entries.values()]);
		kept = { value, entries };
		values.set(key, kept);
	}
	if (!footprint.usedKept) lendAdditions(additions);
	footprint.usedKept = true;
	// A package may hand out any part of Node.
	reachCoreModules();
	footprint.mayWrite = true;
	for (const [path, exports] of kept.entries) taken.set(path, exports);
	return kept.value as Value;
}

function load<Value>(make: () => Value, isAudited = true): Value {
	const { value, added } = loadPristine(() => {
		loading++;
		try {
			return untuned(() => asOwnWork(make));
		} finally {
			loading--;
		}
	}, isAudited);
	additions.push(...added);
	if (footprint.usedKept) lendAdditions(added);
	return value;
}

/** A file that loads the same module itself gets the same instance, as it would in a process of its own. */
export function takenExports(path: string): { exports: unknown; isModule: boolean } | undefined {
	if (!taken.has(path)) return undefined;
	const exports = taken.get(path);
	return { exports, isModule: types.isModuleNamespaceObject(exports) };
}

export function isKept(module: Module): boolean {
	return ownCache[module.filename] === module;
}

/** What a kept package requires only later is kept too. */
export function requireForKept(request: string, parent: Module): unknown {
	const run = (): unknown => internals._load(request, parent);
	const isLoaded = isBuiltin(request) || asOwnWork(() => internals._resolveFilename(request, parent)) in ownCache;
	return isLoaded ? asOwnWork(run) : load(run, false);
}
