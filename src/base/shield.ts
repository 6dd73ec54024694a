// Jest keeps jsdom and Node's `fetch` outside the test's realm, where neither a window nor a fake changes what they run on.
// Here they share the realm, so they get these in place of its globals.
import { asOwnWork } from './own-work.ts';

const { getBuiltinModule } = process;
/** A test may have replaced those of Node's classes that load on first use, so they come from their modules. */
const homes = {
	'': `process console Buffer Promise URL URLSearchParams TextDecoder TextEncoder atob btoa performance structuredClone
		setTimeout clearTimeout setInterval clearInterval setImmediate clearImmediate queueMicrotask
		AbortController AbortSignal Event EventTarget DOMException`,
	buffer: 'Blob File',
	'stream/web': 'ReadableStream WritableStream TransformStream',
	worker_threads: 'MessageChannel MessagePort',
};

export function takeNodeGlobals(): Record<string, unknown> {
	return asOwnWork(() => {
		const entries = Object.entries(homes).flatMap(([home, names]) =>
			names.split(/\s+/).map((name) => [name, Reflect.get(getBuiltinModule(home) ?? globalThis, name)]),
		);
		// A spy on a static method changes the object itself.
		const copyOf = (object: object): object => Object.create(null, Object.getOwnPropertyDescriptors(object));
		const statics = copyOf(Date);
		const date = new Proxy(Date, { get: (target, key) => Reflect.get(key in statics ? statics : target, key) });
		return { ...Object.fromEntries(entries), Date: date, Math: copyOf(Math), JSON: copyOf(JSON) };
	});
}
