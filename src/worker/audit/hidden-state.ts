// State inside Node that no property shows. Calling one of these functions is undone later, or retires the worker.
import type { Channel } from 'node:diagnostics_channel';
import type { EventEmitter } from 'node:events';
import { isOwnWork } from '../../base/own-work.ts';
import { restartIn } from '../../host/restart.ts';
import { noteForeignFlags } from '../tuning.ts';
import { footprint, intercept, retire, undoLater } from './activity.ts';
import { withoutCoreFakes } from './fakes.ts';
import { keepHandle } from './handles.ts';
import { watchEmitter } from './listeners.ts';
import { ignore, isWatching, lazyAccess, watch } from './properties.ts';
import { claimTimerOf } from './timers.ts';

/** By core module, the functions whose effect cannot be taken back. */
const irreversible: Record<string, string> = {
	process:
		'dlopen setuid setgid seteuid setegid setgroups initgroups setSourceMapsEnabled openStdin ' +
		'setUncaughtExceptionCaptureCallback addUncaughtExceptionCaptureCallback ' +
		'stdout.setDefaultEncoding stderr.setDefaultEncoding stdout.setEncoding stderr.setEncoding',
	cluster: 'fork setupPrimary setupMaster',
	crypto: 'setFips setEngine',
	dns: 'setServers setDefaultResultOrder',
	'dns/promises': 'setServers setDefaultResultOrder',
	domain: 'Domain.prototype.enter',
	http: 'setMaxIdleHTTPParsers setGlobalProxyFromEnv',
	inspector: 'open',
	module: '_initPaths setSourceMapsSupport enableCompileCache',
	net: 'setDefaultAutoSelectFamily setDefaultAutoSelectFamilyAttemptTimeout',
	os: 'setPriority',
	perf_hooks: 'monitorEventLoopDelay performance.addEventListener performance.setResourceTimingBufferSize',
	// A new server calls it.
	repl: 'REPLServer.prototype.resetContext',
	stream: 'setDefaultHighWaterMark',
	timers: 'enroll active _unrefActive',
	tls: 'setDefaultCACertificates',
	util: 'setTraceSigInt',
	v8: 'setHeapSnapshotNearHeapLimit stopCoverage startCpuProfile GCProfiler.prototype.start',
	// A script may declare a global `let`, which is no property of anything.
	vm: 'Script.prototype.runInThisContext',
	worker_threads: 'setEnvironmentData',
};

/** All that a file can change in these bindings is their properties. */
const statelessBindings: unknown[] = ['buffer', 'config', 'constants', 'fs', 'natives', 'util', 'uv'];

type Guards = { [Name: string]: (exports: never) => void };

const guards: Guards = {
	async_hooks({ createHook, AsyncLocalStorage }: typeof import('node:async_hooks')) {
		intercept(Object.getPrototypeOf(createHook({})), 'enable', (hook: { disable(): void }) => {
			// AsyncLocalStorage enables a hook of its own, and disables it with the last storage.
			undoLater(() => hook.disable());
		});
		intercept(AsyncLocalStorage.prototype, '_enable', (storage: InstanceType<typeof AsyncLocalStorage>) =>
			undoLater(() => storage.disable()),
		);
	},
	cluster: (cluster: EventEmitter) => watchEmitter(cluster, 'cluster'),
	console(console: Console) {
		const { groupEnd } = console;
		// Ending a group that has been ended does nothing.
		for (const name of ['group', 'groupCollapsed']) intercept(console, name, () => undoLater(() => groupEnd()));
	},
	crypto(crypto: typeof import('node:crypto')) {
		// These getters cannot be wrapped.
		const keys = ['webcrypto', 'subtle', 'getRandomValues'] as const;
		for (const key of keys)
			watch(
				withoutCoreFakes(() => crypto[key]),
				`crypto.${key}`,
			);
	},
	diagnostics_channel(channels: { Channel: { prototype: Channel } }) {
		// A channel has another prototype for as long as it is in use.
		for (const name of ['subscribe', 'bindStore'])
			intercept(channels.Channel.prototype, name, (channel: Channel) => undoLater(() => emptyChannel(channel)));
	},
	fs(fs: typeof import('node:fs')) {
		// Node unreferences such a watcher natively, where that goes unnoted.
		intercept(fs, 'watch', ignoreCall, (watcher, values) => {
			if (!hasOptionOff(values, 'persistent')) return watcher;
			// A recursive watcher on Linux has no handle of its own, but makes one for each directory.
			if (!Reflect.get(watcher as object, '_handle')) retire('it calls fs.watch() with persistent: false');
			else (watcher as ReturnType<typeof fs.watch>).unref();
			return watcher;
		});
	},
	'fs/promises'(promises: typeof import('node:fs/promises')) {
		intercept(promises, 'watch', retireIfWeak('fs.watch', 'persistent'));
		intercept(promises, 'open', ignoreCall, (opening) =>
			(opening as ReturnType<typeof promises.open>).then((handle) => {
				watch(Object.getPrototypeOf(handle), 'FileHandle.prototype', true);
				undoLater(() => handle.fd === -1 || retire('it left a FileHandle open'));
				return handle;
			}),
		);
	},
	http: guardAgent,
	https: guardAgent,
	inspector({ Session }: typeof import('node:inspector')) {
		intercept(Session.prototype, 'connect', (session: InstanceType<typeof Session>) =>
			undoLater(() => session.disconnect()),
		);
	},
	module(Module: typeof import('node:module')) {
		for (const key of ['_cache', '_pathCache']) ignore(Reflect.get(Module, key));
		for (const name of ['register', 'registerHooks']) {
			intercept(Module, name, () => restartIn('process', `it calls module.${name}()`));
		}
	},
	perf_hooks({ performance, PerformanceObserver }: typeof import('node:perf_hooks')) {
		const clear = (): void => {
			performance.clearMarks();
			performance.clearMeasures();
			performance.clearResourceTimings();
		};
		for (const name of ['mark', 'measure', 'markResourceTiming']) {
			intercept(Object.getPrototypeOf(performance), name, () => undoLater(clear));
		}
		intercept(PerformanceObserver.prototype, 'observe', (observer: InstanceType<typeof PerformanceObserver>) =>
			undoLater(() => observer.disconnect()),
		);
	},
	process(process: NodeJS.Process) {
		intercept(process, 'binding', ignoreCall, (binding, [name]) => {
			if (!statelessBindings.includes(name) && !isOwnWork()) retire(`it calls process.binding('${name}')`);
			// That one is a new object each time.
			else if (name !== 'util') watch(binding, `process.binding('${name}')`);
			lazyAccess.beyondGlobals();
			footprint.mayWrite ||= name !== 'util';
			return binding;
		});
	},
	sqlite({ DatabaseSync: { prototype } }: typeof import('node:sqlite')) {
		// A database that was never used holds no lock.
		for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
			if (value && name !== 'constructor') intercept(prototype, name, () => retire('it uses node:sqlite'));
		}
	},
	'timers/promises'(timers: typeof import('node:timers/promises')) {
		for (const name of ['setTimeout', 'setImmediate']) claimTimerOf(timers, name);
		claimTimerOf(Object.getPrototypeOf(timers.scheduler), 'wait');
		// It starts its timer only when it is iterated.
		intercept(timers, 'setInterval', retireIfWeak('setInterval', 'ref'));
	},
	v8(v8: typeof import('node:v8')) {
		const { promiseHooks } = v8;
		const { setFlagsFromString } = v8;
		const hideGc = (): void => {
			setFlagsFromString('--no-expose-gc');
			noteForeignFlags(false);
		};
		const hasGc = 'gc' in globalThis;
		intercept(v8, 'setFlagsFromString', (_self, [flags]) => {
			if (isOwnWork()) return;
			noteForeignFlags(true);
			// Tests get at the garbage collector this way, through a new context.
			if (!hasGc && /^\s*--expose[-_]gc\s*$/.test(String(flags))) undoLater(hideGc);
			else retire('it calls v8.setFlagsFromString()');
		});
		for (const name of Object.keys(promiseHooks)) {
			intercept(promiseHooks, name, ignoreCall, (stop) => {
				undoLater(stop as () => void);
				return stop;
			});
		}
	},
	vm(vm: { constants: object }) {
		// Node's own loader has a module cache that nothing empties.
		const { USE_MAIN_CONTEXT_DEFAULT_LOADER: _, ...others } = vm.constants as Record<string, unknown>;
		vm.constants = Object.freeze({
			get USE_MAIN_CONTEXT_DEFAULT_LOADER(): never {
				return restartIn('process', "it uses Node's own module loader through node:vm");
			},
			...others,
		});
	},
	worker_threads({ Worker }: typeof import('node:worker_threads')) {
		intercept(Worker.prototype, 'unref', (thread: object) => isOwnWork() && keepHandle(thread));
	},
};

export function guardHiddenState(name: string, exports: object): void {
	// A worker that ends with its file leaves nothing to a next one, but it loads modules and compiles as any other does.
	if (!isWatching && !/^(module|vm|v8)$/.test(name)) return;
	for (const path of irreversible[name]?.split(' ') ?? []) {
		const keys = path.split('.');
		const method = keys.pop() ?? '';
		const holder = keys.reduce<object | undefined>((outer, key) => outer && Reflect.get(outer, key), exports);
		intercept(holder, method, () => isOwnWork() || retire(`it calls ${name}.${path}()`));
	}
	guards[name]?.(exports as never);
}

function ignoreCall(): void {}

/** What keeps no event loop alive is invisible in the list of active handles. */
function retireIfWeak(name: string, option: string): (self: never, values: unknown[]) => void {
	return (_self, values) => {
		if (hasOptionOff(values, option)) retire(`it calls ${name}() with ${option}: false`);
	};
}

function hasOptionOff(values: unknown[], option: string): boolean {
	return values.some((value) => typeof value === 'object' && value && Reflect.get(value, option) === false);
}

function emptyChannel(channel: Channel): void {
	const { _subscribers, _stores } = channel as { _subscribers?: never[]; _stores?: Map<never, unknown> };
	for (const subscriber of [...(_subscribers ?? [])]) channel.unsubscribe(subscriber);
	for (const store of [...(_stores?.keys() ?? [])]) channel.unbindStore(store);
	if (channel.hasSubscribers) retire('it subscribes to a diagnostics channel');
}

function guardAgent({ globalAgent }: typeof import('node:http')): void {
	watchEmitter(globalAgent, 'globalAgent');
	intercept(Object.getPrototypeOf(globalAgent), 'createConnection', (agent: typeof globalAgent) =>
		undoLater(() => agent.destroy()),
	);
}
