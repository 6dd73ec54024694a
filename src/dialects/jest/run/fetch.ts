// Node's `fetch` looks up `queueMicrotask`, `Blob` and much else on the global object, where it would find a test's fakes or
// a window's classes. Under Jest it does not. So a file gets a copy, made from Node's own source, that sees neither.
import { asOwnWork } from '../../../base/own-work.ts';
import { forEachFile } from '../../../base/per-file.ts';
import { takeNodeGlobals } from '../../../base/shield.ts';
import { compileBody } from '../../shared/run/module-function.ts';

type Exports = Record<string, object | undefined>;

const { getBuiltinModule } = process;
const { binding } = process as unknown as { binding(name: 'natives'): Record<string, string | undefined> };
export const fetchGlobals: string[] =
	'fetch Request Response Headers FormData WebSocket EventSource MessageEvent CloseEvent ErrorEvent'.split(' ');

const compiled: { body?: ReturnType<typeof compileBody> } = {};
let copy: Exports | undefined;
forEachFile(() => {
	copy = undefined;
});

/** Returns the file's own `fetch`, or one of its classes. */
export function fetchGlobal(name: string): unknown {
	copy ??= asOwnWork(runUndici);
	return copy[name];
}

function runUndici(): Exports {
	const globals = takeNodeGlobals();
	const names = ['module', 'exports', 'require', '__filename', 'global', 'globalThis', ...Object.keys(globals)];
	const filename = 'node:undici';
	// The inner function lets the code declare one of the names itself.
	compiled.body ??= compileBody(`(() => {${binding('natives')['internal/deps/undici/undici']}\n})();`, names, {
		filename,
	});
	const module: { exports: Exports } = { exports: {} };
	// It keeps its connections on the global object.
	const global = { ...globals, FinalizationRegistry };
	compiled.body(module, module.exports, getBuiltinModule, filename, global, global, ...Object.values(globals));

	// A port makes its events from the class of Node's own copy.
	const { MessageEvent = {} } = module.exports;
	Object.defineProperty(MessageEvent, Symbol.hasInstance, {
		value(this: object, value: unknown): boolean {
			const isAnyCopy = this === MessageEvent && Object(value).constructor?.name === 'MessageEvent';
			return isAnyCopy || Function.prototype[Symbol.hasInstance].call(this, value);
		},
	});
	return module.exports;
}
