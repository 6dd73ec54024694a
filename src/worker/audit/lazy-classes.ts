// From Node 22 on, `Response` and its kin look like plain values, but the first look at one loads a part of Node, and
// undici takes longer than the rest of a worker's start. The audit must look. So they become the lazy accessors that Node 20 has.
import { restartIn } from '../../host/restart.ts';

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, apply } = Reflect;
const { getBuiltinModule } = process;
const { moduleLoadList } = process as unknown as { moduleLoadList: string[] };
const { __lookupGetter__: getterOf, propertyIsEnumerable: isEnumerable } = Object.prototype as Record<
	string,
	(key: string) => unknown
>;
/** Later versions may export the classes in another way, and so keep their own lazy values. */
const lastKnownMajor = 26;

export const fetchClasses: string[] =
	'Response Request Headers FormData WebSocket EventSource MessageEvent CloseEvent ErrorEvent'.split(' ');

/** By core module, the other lazy classes. Instances of one lead to the others, so they are deferred together. */
const exported = {
	buffer: /^(Blob|File)$/,
	'stream/web':
		/^((Readable|Writable|Transform)\w*Stream\w*|(\w+compression|Compression|Text\w+)Stream|\w+QueuingStrategy)$/,
	perf_hooks: /^Performance/,
};

/** Few files use these, and only their names or a core module lead to them. So the audit can skip them after most files. */
const rare = /^(Intl|WebAssembly|(Async)?DisposableStack|URLPattern|BroadcastChannel|(Subtle)?Crypto(Key)?|Navigator)$/;

/** By name, the getter of each deferred class. */
const deferred: Record<string, unknown> = Object.create(null);
let isDeferring = false;
let isCatching = false;
/** By name, the classes of Node's undici, once that has loaded. */
const classes: Record<string, unknown> = Object.create(null);

/** Tells whether Node has loaded one of its own modules, without loading it. */
export function hasLoaded(name: string): boolean {
	return moduleLoadList.includes(`NativeModule ${name}`);
}

export function hasLoadedUndici(): boolean {
	return hasLoaded('internal/deps/undici/undici');
}

/** Returns whether any class that Node loads lazily has been deferred. */
export function deferClasses(): boolean {
	if (Number.parseInt(process.versions.node, 10) > lastKnownMajor || hasLoadedUndici()) return false;
	for (const key of Object.getOwnPropertyNames(globalThis)) {
		const home = Object.entries(exported).find(([, pattern]) => pattern.test(key))?.[0];
		const isLazy = home !== undefined || fetchClasses.includes(key);
		// Neither of these two methods counts as a look.
		if (!(isLazy || rare.test(key)) || getterOf?.call(globalThis, key)) continue;
		const enumerable = Boolean(isEnumerable?.call(globalThis, key));
		let value: unknown = isLazy ? undefined : Reflect.get(globalThis, key);
		if (isLazy) deleteProperty(globalThis, key);
		const set = (given: unknown): void =>
			void defineProperty(globalThis, key, { value: given, enumerable, writable: true, configurable: true });
		const get = (): unknown => {
			value ??= home ? Reflect.get(getBuiltinModule(home) as object, key) : classNamed(key);
			set(value);
			return value;
		};
		defineProperty(globalThis, key, { get, set, enumerable, configurable: true });
		deferred[key] = get;
		isDeferring ||= isLazy;
	}
	return isDeferring;
}

function classNamed(key: string): unknown {
	if (!classes[key]) catchingClasses(() => Reflect.get(getBuiltinModule('node:http'), 'WebSocket'));
	return classes[key] ?? restartIn('worker', 'a part of Node has loaded undici unnoticed');
}

/** Only Node can ask for undici's exports. As it loads, though, each class's prototype passes `Object.defineProperties`. */
export function catchingClasses<Result>(load: () => Result): Result {
	if (!isDeferring || isCatching) return load();
	isCatching = true;
	try {
		return load();
	} finally {
		isCatching = false;
	}
}

/** Is told of each object that `Object.defineProperties` gets. */
export function noticeClass(prototype: object): void {
	const made = isCatching && getOwnPropertyDescriptor(prototype, 'constructor')?.value;
	if (made) classes[made.name] ??= made;
}

/** Makes a deferred class the plain value that a test would find in a process of its own. */
export function settleClass(object: unknown, key: unknown): void {
	if (object !== globalThis || typeof key !== 'string' || !deferred[key]) return;
	const get = getOwnPropertyDescriptor(globalThis, key)?.get;
	if (get && get === deferred[key]) apply(get, globalThis, []);
}

/** Must be called once the audit has wrapped the accessors. */
export function noteClassGetters(): void {
	for (const key in deferred) deferred[key] = getOwnPropertyDescriptor(globalThis, key)?.get;
}
