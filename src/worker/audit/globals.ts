// Guards for the globals that keep state of their own, and for those that Node makes on first use.
import { isOwnWork } from '../../base/own-work.ts';
import { footprint, intercept, retire, undoLater } from './activity.ts';
import { loadCoreModule } from './core-modules.ts';
import { withoutCoreFakes } from './fakes.ts';
import { beforeFetch, fetchGlobals, usingFetch } from './fetch.ts';
import { guardFixing } from './fixed.ts';
import { watchHiddenPrototypes } from './hidden-prototypes.ts';
import { deferClasses, hasLoadedUndici } from './lazy-classes.ts';
import { watchInput } from './process-state.ts';
import { beforeDefining, isShared, watch } from './properties.ts';

/** Getters that make something lasting. */
const irreversibleGetters = /^(localStorage|sessionStorage|\w+\.locks)$/;

/** Getters that lead into another core module. */
const gateways: Record<string, string | undefined> = {
	performance: 'perf_hooks',
	PerformanceObserver: 'perf_hooks',
	'fs.promises': 'fs/promises',
	'dns.promises': 'dns/promises',
	'timers.promises': 'timers/promises',
};

/** Lazy classes whose instances lead to each other, as a Response does to Headers. Using one brings all under the audit. */
const families = [/^Abort/, /^Performance|^performance$/, /^Message(Channel|Port)$/, /^[cC]rypto|^SubtleCrypto$/];
const webFamily = /^(Response|Request|Headers|FormData|Blob|File|(Readable|Writable|Transform)\w*Stream\w*)$|Stream$/;

const opened = new Set<string>();

export function guardGlobals(): void {
	intercept(globalThis, 'fetch', beforeFetch);
	// Listening to a port makes Node load undici for its events.
	if (deferClasses())
		intercept(MessagePort.prototype, 'ref', () => isOwnWork() || hasLoadedUndici() || globalThis.MessageEvent);
	intercept(Atomics, 'waitAsync', () => retire('it calls Atomics.waitAsync()'));
	guardFinalizers();
	guardFixing(isShared, beforeDefining);
}

/** Runs a getter of a global or of a core module for the test. */
export function readLazily(name: string, read: () => unknown): unknown {
	if (irreversibleGetters.test(name)) retire(`it uses ${name}`);
	footprint.mayWrite ||= fetchGlobals.test(name);
	const isFirst = !opened.has(name);
	opened.add(name);
	const get = fetchGlobals.test(name) ? (): unknown => usingFetch(read) : read;
	const value = isFirst ? withoutCoreFakes(get) : get();
	const gateway = gateways[name];
	if (typeof gateway === 'string') loadCoreModule(gateway);
	if (!isFirst) return value;
	if (name === 'crypto') watch(Reflect.get(value as object, 'subtle'), 'crypto.subtle');
	if (name === 'process.stdin') watchInput(value as NodeJS.ReadStream);
	if (name === 'process.finalization') {
		for (const method of ['register', 'registerBeforeExit'])
			intercept(value as object, method, () => retire(`it calls ${name}.${method}()`));
	}
	watchHiddenPrototypes(name, value);
	const family = [...families, webFamily].find((pattern) => !name.includes('.') && pattern.test(name));
	// Streams do not lead back to `fetch`, which is slow to load.
	const isKin = (key: string): boolean => !!family?.test(key) && (fetchGlobals.test(name) || !fetchGlobals.test(key));
	if (family) for (const key of Object.getOwnPropertyNames(globalThis).filter(isKin)) Reflect.get(globalThis, key);
	return value;
}

/** The callback of a file that has ended must never run. */
function guardFinalizers(): void {
	globalThis.FinalizationRegistry = new Proxy(FinalizationRegistry, {
		construct(target, [callback], newTarget): object {
			let isLive = true;
			undoLater(() => {
				isLive = false;
			});
			const guarded = (held: unknown): unknown => isLive && callback(held);
			return Reflect.construct(target, [typeof callback === 'function' ? guarded : callback], newTarget);
		},
	});
}
