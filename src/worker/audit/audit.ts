// Compares the process with its clean state after each file. What can be put back exactly is put back.
import Module from 'node:module';
import { footprint, reasonToRetire, undoAll } from './activity.ts';
import { guardCoreModules, reachCoreModules } from './core-modules.ts';
import { watchInternalLoads } from './fakes.ts';
import { resetFetch, watchingGlobals } from './fetch.ts';
import { forgetFixed } from './fixed.ts';
import { guardGlobals, readLazily } from './globals.ts';
import { openHandle, watchHandles } from './handles.ts';
import { watchGlobalsHiddenPrototypes } from './hidden-prototypes.ts';
import { restoreListeners, watchEmitter } from './listeners.ts';
import { restoreProcess, watchProcess } from './process-state.ts';
import { endGlobals, ignore, isWatching, lazyAccess, restoreProperties, stopWatching, watch } from './properties.ts';
import { cancelTimers, watchTimers } from './timers.ts';

/** V8 frees few real modules, and tests leak too, so a worker is replaced before it grows large. */
const leastLimit = 420;
/** What the first file needs, such as a compiler, its successor would need too. These are megabytes. */
const roomToGrow = 200;
let memoryLimit: number | undefined;
const { rss } = process.memoryUsage;
let nextWeighing = 0;
const { resourceUsage, uptime } = process;
const processHasGetter = Object.getOwnPropertyDescriptor(globalThis, 'process')?.get !== undefined;

/** A worker that ends with its first file needs no audit, only the guards that send a file to a process of its own. */
export function guardOnly(): void {
	stopWatching();
	guardCoreModules();
}

export function takeBaseline(): void {
	ignore(process.env);
	ignore(Reflect.get(process, 'moduleLoadList'));
	guardGlobals();
	// Whatever a test adds to Object.prototype must go first, before it misleads the rest of the audit.
	watch(Object.prototype, 'Object.prototype', true);
	watchTimers();
	watchHandles();
	guardCoreModules(() => {
		watchingGlobals(() => watch(globalThis, 'globalThis'));
		watch(FinalizationRegistry.prototype, 'FinalizationRegistry.prototype', true);
		watchGlobalsHiddenPrototypes();
		endGlobals({ module: Module, process, Buffer, 'process.env': Object.getPrototypeOf(process.env) });
	});
	watchProcess();
	watchEmitter(process, 'process');
	for (const name of ['stdout', 'stderr'] as const) watchEmitter(process[name], `process.${name}`);

	lazyAccess.run = readLazily;
	lazyAccess.beyondGlobals = reachCoreModules;
	watchInternalLoads();
}

/** Returns why the worker cannot be trusted with another file, or nothing if it is clean again. */
export async function audit(): Promise<string | undefined> {
	if (!isWatching) return reasonToRetire();
	try {
		return reasonToRetire() ?? (await cleanUp()) ?? reasonToRetire();
	} catch (error) {
		return `the audit failed: ${String(error)}`;
	}
}

async function cleanUp(): Promise<string | undefined> {
	cancelTimers();
	await undoAll();
	forgetFixed();
	footprint.usedProcess ||= !processHasGetter;
	const changed = restoreProperties() ?? restoreListeners() ?? (footprint.usedProcess ? restoreProcess() : undefined);
	footprint.usedCoreModules = footprint.usedProcess = footprint.usedKept = footprint.mayWrite = false;
	if (changed) return `it changed ${changed} for good`;
	if (!resetFetch()) return 'it replaced the dispatcher of fetch';
	const handle = await openHandle();
	if (handle) return `it left a ${handle} open`;
	return hasGrownTooLarge() ? 'the worker has grown too large' : undefined;
}

function hasGrownTooLarge(): boolean {
	// Filling much memory takes more than these 20 ms.
	if (uptime() < nextWeighing) return false;
	nextWeighing = uptime() + 0.02;
	const megabytes = (): number => Math.round(rss() / 2 ** 20);
	// The peak is the quicker one to ask for.
	const peak = resourceUsage().maxRSS / 1024;
	memoryLimit ??= peak + roomToGrow > leastLimit ? Math.max(leastLimit, megabytes() + roomToGrow) : leastLimit;
	return peak > memoryLimit && megabytes() > memoryLimit;
}
