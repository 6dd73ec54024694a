// Jest gives each file a realm of its own, and we run it in Node's. This keeps the two apart where tests rely on it.

import { Console } from 'node:console';
import { type Original, originalsOf, putBack } from '../../../base/aside.ts';
import { forEachFile } from '../../../base/per-file.ts';
import { currentRecorder, unrecorded } from '../../../base/recorder.ts';
import { mergeVariables } from '../../../base/variables.ts';
import { settings } from '../../../context/settings.ts';
import { fetchGlobal, fetchGlobals } from './fetch.ts';

const { create, defineProperty, getOwnPropertyDescriptor, getPrototypeOf, keys } = Object;
const { ownKeys } = Reflect;
const globalNames = [
	...['process', 'console', 'Buffer', 'Date', 'Promise', 'URL', 'TextDecoder', 'TextEncoder', 'performance'],
	...['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate', 'queueMicrotask'],
];
let globals: Original[];
/** What the file knows as `process`. */
export let testProcess: NodeJS.Process;

forEachFile(() => {
	globals = originalsOf(globalThis, globalNames);
});

/** Sets the globals that Jest's realm starts with. `onPrint` is told of each use of its console. */
export function enterRealm(onPrint: () => void): void {
	testProcess = copyProcess();
	testProcess.env.JEST_WORKER_ID = process.env.TESTER_THREAD ?? '1';
	setGlobal('process', testProcess);
	setGlobal('console', createConsole(onPrint));
	Error.stackTraceLimit = 100;
	// Which of them are globals depends on the version of Node.
	for (const name of settings.environment ? [] : fetchGlobals)
		if (name in globalThis) setLazyGlobal(name, () => fetchGlobal(name));
}

/** Gives our own last steps the real globals back. */
export function leaveRealm(): void {
	putBack(globals);
}

/** Sets a global whatever stood there, which may be a getter. */
export function setGlobal(name: string, value: unknown): void {
	const enumerable = getOwnPropertyDescriptor(globalThis, name)?.enumerable ?? true;
	defineProperty(globalThis, name, { value, enumerable, configurable: true, writable: true });
}

function setLazyGlobal(name: string, make: () => unknown): void {
	const enumerable = Object.prototype.propertyIsEnumerable.call(globalThis, name);
	const set = (value: unknown): void => setGlobal(name, value);
	const get = (): unknown => {
		set(make());
		return make();
	};
	// Defining over one of Node's lazy values would load it.
	Reflect.deleteProperty(globalThis, name);
	defineProperty(globalThis, name, { get, set, enumerable, configurable: true });
}

/**
 * Returns a copy of `process`, as a test sees it under Jest. Node itself does not notice a fake `nextTick` or `cwd` on it,
 * its listeners hear nothing, and neither the time zone nor a child process follows its `env`.
 */
function copyProcess(): NodeJS.Process {
	const copy = create(getPrototypeOf(process));
	const variables = unrecorded(() => mergeVariables(process.env));
	const own: Record<string | symbol, unknown> = {
		env: new Proxy(currentRecorder()?.watchVariables(variables) ?? variables, {
			set: (env, name, value) => Reflect.set(env, name, `${value}`),
		}),
		// Packages ask this before they require an ES module, which a test cannot do.
		features: { ...process.features, require_module: false },
		exitCode: undefined,
		title: process.title,
		send: () => true,
		_events: create(null),
		_eventsCount: 0,
	};
	for (const key of ['argv', 'execArgv'] as const) own[key] = [...process[key]];
	for (const key of ['versions', 'release'] as const) own[key] = { ...process[key] };
	for (const key of ownKeys(process)) {
		const descriptor = getOwnPropertyDescriptor(process, key) as PropertyDescriptor;
		if (key in own || key === 'mainModule' || key === 'emit') continue;
		descriptor.configurable = true;
		defineProperty(copy, key, descriptor);
	}
	for (const key of keys(own)) copy[key] = own[key];
	return copy;
}

/** As under Jest, a spy on `process.stdout.write` does not see what it prints. */
function createConsole(onPrint: () => void): Console {
	const [stdout, stderr] = [process.stdout, process.stderr].map((stream) => {
		const { write } = stream;
		return {
			write(text: string): void {
				onPrint();
				write.call(stream, text);
			},
		};
	});
	const own = new Console({ stdout, stderr, ignoreErrors: false } as never);
	return Object.assign(own, { Console });
}
