// What an object consists of. Equality and the dump both look only here, so what differs also prints differently.

import { isDeepStrictEqual, types } from 'node:util';
import { forEachFile } from '../../base/per-file.ts';
import { escapeInvisible, quote } from '../text/escape.ts';
import { privateFields, proxyTarget } from './inspector.ts';

export interface Anatomy {
	/** An opaque object keeps its state out of reach, so it equals only itself. */
	kind: 'object' | 'list' | 'bytes' | 'set' | 'map' | 'opaque';
	prototype: object | null;
	/** The state of a date, a RegExp or a URL, as it is printed. */
	core?: string;
	/** The elements of a list, the members of a set, or the [key, value] pairs of a map. */
	items: ArrayLike<unknown>;
	/** Properties by their printed names: `a`, `'a-b'`, `#secret`. A symbol stands for itself. */
	fields: Map<string | symbol, unknown>;
}

interface Lineage {
	/** The source of the classes that may declare #private fields. */
	source: string;
	/** The built-in class from `webClasses` that it descends from. */
	web?: string;
	opaque: boolean;
	/** jsdom hides all state of its objects, and shows it through getters. */
	isOfJsdom?: boolean;
}

const thrownByGetters = new WeakSet<object>();

/** Stands for the value of a getter that threw. */
export class GetterThrew {
	error: unknown;

	constructor(error: unknown) {
		this.error = error;
		thrownByGetters.add(this);
	}

	/** Unlike `instanceof`, it wakes no proxy. */
	static is(value: unknown): boolean {
		return thrownByGetters.has(value as object);
	}
}

/** Stands for a missing element of a sparse array. */
export const hole: unique symbol = Symbol('hole');

// Known by their tags, since touching the global `Headers` would load all of `fetch`.
const webClasses = /^(URL|URLSearchParams|Headers|FormData|DOMException|Temporal\.\w+)$/;
const opaqueClasses = /^(Blob|KeyObject|CryptoKey|Request|Response|\w+Stream|\w*Generator|.*Iterator.*)$/;
const readableNatives =
	/^(|Object|\w*Array|\w*ArrayBuffer|DataView|\w*Error|Map|Set|Date|RegExp|Number|String|Boolean|BigInt|Symbol)$/;
const longestDenseArray = 2 ** 24;
let lineages: WeakMap<object, Lineage>;
forEachFile(() => {
	lineages = new WeakMap();
});

/** What `Mock.of` made. With no state to tell them apart, all would be equal, so they go by identity. */
export const mockObjects: WeakSet<object> = new WeakSet();

export function isObject(value: unknown): value is object {
	return typeof value === 'object' && value !== null;
}

/** Never throws: an object that resists being read is opaque. `mostKeys` spares a preview most of a huge plain object. */
export function anatomyOf(object: object, mostKeys = Infinity): Anatomy {
	const anatomy: Anatomy = { kind: 'object', prototype: Object.prototype, items: [], fields: new Map() };
	try {
		anatomy.prototype = Object.getPrototypeOf(object);
		if (mockObjects.has(object)) {
			anatomy.kind = 'opaque';
		} else if (anatomy.prototype === Object.prototype || anatomy.prototype === null) {
			const keys = Array.isArray(object) ? readArray(anatomy, object) : Object.keys(object);
			addFields(anatomy, object, keys.length > mostKeys ? keys.slice(0, mostKeys) : keys);
		} else {
			readInstance(anatomy, object, lineageOf(anatomy.prototype));
		}
		return anatomy;
	} catch {
		return { ...anatomy, kind: 'opaque', items: [], fields: new Map() };
	}
}

export function readProperty(object: object, key: PropertyKey): unknown {
	try {
		return Reflect.get(object, key);
	} catch (error) {
		return new GetterThrew(error);
	}
}

export function fieldName(key: string): string {
	return /^(?:[A-Za-z_$][\w$]*|0|[1-9]\d*)$/.test(key) ? key : quote(key);
}

export function enumerableSymbols(object: object): symbol[] {
	return Object.getOwnPropertySymbols(object).filter((key) => Object.prototype.propertyIsEnumerable.call(object, key));
}

export function className(prototype: object | null): string {
	if (prototype === null) return 'Object (no prototype)';
	const owner = readProperty(prototype, 'constructor');
	const name = typeof owner === 'function' && readProperty(owner, 'name');
	return name && typeof name === 'string' ? escapeInvisible(name) : '(anonymous)';
}

export function isError(value: unknown): value is Error {
	try {
		return types.isNativeError(value) || value instanceof Error;
	} catch {
		return false;
	}
}

function readInstance(anatomy: Anatomy, object: object, { source, web, opaque, isOfJsdom }: Lineage): void {
	if (opaque) {
		anatomy.kind = 'opaque';
		return;
	}
	if (readPartOfPage(anatomy, object)) return;
	// Properties are read through a proxy, but it does not forward internal state.
	let target = object;
	while (anatomy.prototype !== Array.prototype && types.isProxy(target)) target = proxyTarget(target) ?? {};

	if (web) readWebClass(anatomy, target, web);
	const keys = Array.isArray(object) ? readArray(anatomy, object) : readBuiltIn(anatomy, target);
	// Node keeps the state of web classes under symbols that change with its version.
	addFields(anatomy, object, keys ?? (isOfJsdom ? attributesOf(object) : Object.keys(object)), !web && !isOfJsdom);

	const declared = source ? privateFields(target).filter(([name]) => !web || source.includes(name)) : [];
	for (const [name, value] of declared) {
		let unique = name;
		for (let count = 2; anatomy.fields.has(unique); count++) unique = `${name} (${count})`;
		anatomy.fields.set(unique, value);
	}
}

/** The inner state of a node is either hidden or leads to the whole window, so it counts as its markup. */
function readPartOfPage(anatomy: Anatomy, object: object): boolean {
	const prototype = anatomy.prototype as object;
	if ('cloneNode' in prototype && 'nodeType' in object) {
		const { outerHTML, documentElement, childNodes, textContent } = object as Record<string, unknown>;
		const markup = outerHTML ?? Object(documentElement).outerHTML;
		if (markup === undefined && Object(childNodes).length) anatomy.fields.set('childNodes', [...(childNodes as [])]);
		else anatomy.core = quote(String(markup ?? textContent ?? ''));
		// The markup does not show what has been typed or ticked.
		const typed = 'form' in object ? ['value', 'checked'].filter((key) => readProperty(object, key)) : [];
		addFields(anatomy, object, typed, false);
	} else if (Object.hasOwn(object, 'getComputedStyle') && 'document' in object) {
		anatomy.kind = 'opaque';
	} else return false;
	return true;
}

function attributesOf(object: object): string[] {
	const keys: string[] = [];
	for (const key in object)
		if (!/^[A-Z_]+$/.test(key) && typeof readProperty(object, key) !== 'function') keys.push(key);
	return keys;
}

function addFields({ fields }: Anatomy, object: object, keys: string[], withSymbols = true): void {
	for (const key of keys) fields.set(fieldName(key), readProperty(object, key));
	if (withSymbols) for (const key of enumerableSymbols(object)) fields.set(key, readProperty(object, key));
}

/** Returns the keys that are no elements. */
function readArray(anatomy: Anatomy, array: unknown[]): string[] {
	anatomy.kind = 'list';
	if (array.length > longestDenseArray) {
		anatomy.fields.set('length', array.length);
		return Object.keys(array);
	}
	const items = new Array(array.length);
	let present = 0;
	for (let index = 0; index < items.length; index++) {
		const isPresent = index in array;
		items[index] = isPresent ? readProperty(array, index) : hole;
		if (isPresent) present++;
	}
	anatomy.items = items;
	return Object.keys(array).slice(present);
}

/** Returns the keys to read as properties, where those are not just the enumerable ones. */
function readBuiltIn(anatomy: Anatomy, object: object): string[] | undefined {
	if (isError(object)) return errorKeys(object, className(anatomy.prototype));
	if (types.isTypedArray(object)) return readTypedArray(anatomy, object);
	if (types.isMap(object)) {
		anatomy.kind = 'map';
		anatomy.items = [...Map.prototype.entries.call(object)];
	} else if (types.isSet(object)) {
		anatomy.kind = 'set';
		anatomy.items = [...Set.prototype.values.call(object)];
	} else if (types.isDate(object)) {
		anatomy.core = Number.isNaN(object.getTime()) ? 'invalid' : object.toISOString();
		// Fake timers make dates from a subclass, and give each the real class as its own `constructor`.
		if (Object.hasOwn(object, 'constructor')) anatomy.prototype = object.constructor.prototype;
	} else if (types.isRegExp(object)) {
		// Only a source with something invisible in it needs quotes and doubled backslashes.
		const literal = `/${object.source}/${object.flags}`;
		const rest = literal.replaceAll('\\', '');
		anatomy.core = escapeInvisible(rest) === rest ? literal : quote(literal);
		if (object.lastIndex !== 0) anatomy.fields.set('lastIndex', object.lastIndex);
	} else if (types.isAnyArrayBuffer(object)) {
		anatomy.kind = 'bytes';
		anatomy.items = new Uint8Array(object as ArrayBuffer);
	} else if (types.isDataView(object)) {
		anatomy.kind = 'bytes';
		anatomy.items = new Uint8Array(object.buffer as ArrayBuffer, object.byteOffset, object.byteLength);
	} else if (types.isBoxedPrimitive(object)) {
		anatomy.fields.set('[value]', object.valueOf());
		if (types.isStringObject(object)) return Object.keys(object).slice(object.length);
	}
	return undefined;
}

function readTypedArray(anatomy: Anatomy, view: NodeJS.TypedArray): string[] {
	anatomy.kind = types.isUint8Array(view) ? 'bytes' : 'list';
	anatomy.items = view;
	// Object.keys makes a string of every index. Node can tell without that whether there is any other key.
	const bare = new (Reflect.get(globalThis, view[Symbol.toStringTag]))(
		view.buffer as ArrayBuffer,
		view.byteOffset,
		view.length,
	);
	return isDeepStrictEqual(view, Object.setPrototypeOf(bare, anatomy.prototype))
		? []
		: Object.keys(view).slice(view.length);
}

function errorKeys(error: Error, classOfError: string): string[] {
	const keys = new Set(['name', 'message', ...Object.keys(error)]);
	for (const key of ['cause', 'errors', 'error', 'suppressed']) if (Object.hasOwn(error, key)) keys.add(key);
	keys.delete('stack');
	if (readProperty(error, 'name') === classOfError) keys.delete('name');
	return [...keys];
}

function readWebClass(anatomy: Anatomy, object: object, name: string): void {
	if (name === 'Headers') {
		anatomy.kind = 'map';
		const cookies = (object as Headers).getSetCookie?.() ?? [];
		const entries = new Map<string, unknown>(object as Headers);
		anatomy.items = [...(cookies.length > 1 ? entries.set('set-cookie', cookies) : entries)];
	} else if (name === 'FormData') {
		anatomy.kind = 'list';
		anatomy.items = [...(object as FormData)];
	} else if (name !== 'DOMException') {
		anatomy.core = quote(String(object));
	}
}

function lineageOf(prototype: object | null): Lineage {
	if (prototype === null) return { source: '', opaque: false };
	let lineage = lineages.get(prototype);
	if (!lineage) {
		lineage = extendLineage(lineageOf(Object.getPrototypeOf(prototype)), prototype);
		lineages.set(prototype, lineage);
	}
	return lineage;
}

function extendLineage(parent: Lineage, prototype: object): Lineage {
	const tag = Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value;
	if (typeof tag === 'string' && webClasses.test(tag)) return { source: '', web: tag, opaque: false };
	if (typeof tag === 'string' && opaqueClasses.test(tag)) return { ...parent, opaque: true };

	const owner = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
	if (typeof owner !== 'function') return parent;
	const source = Function.prototype.toString.call(owner);
	if (source.endsWith('{ [native code] }') && !types.isProxy(owner)) {
		return readableNatives.test(owner.name) ? parent : { ...parent, opaque: true };
	}
	if (/\bglobalObject\b/.test(source) && source.startsWith(`class ${owner.name}`) && typeof tag === 'string')
		return { ...parent, isOfJsdom: true };
	// A proxy around a class hides its source.
	const mayDeclare = types.isProxy(owner) || (source.startsWith('class') && /#[^\s\d'"`]/.test(source));
	return mayDeclare ? { ...parent, source: parent.source + source } : parent;
}
