// `fetch` keeps its connections in a global dispatcher, which is made once and cannot be deleted.
import { footprint } from './activity.ts';
import { catchingClasses, fetchClasses, hasLoadedUndici, noteClassGetters } from './lazy-classes.ts';
import { isDispatcherKey } from './restore.ts';

interface Dispatcher {
	destroy(): Promise<void>;
}

const globals = globalThis as unknown as Record<symbol, Dispatcher | undefined>;
const { getBuiltinModule } = process;
const dispatcherKeys = (): symbol[] => Object.getOwnPropertySymbols(globalThis).filter(isDispatcherKey);

/** How Node made its first dispatcher: the class, and for each key the class that wraps it there, if any. */
interface Recipe {
	Agent: new () => Dispatcher;
	wrappers: Map<symbol, (new (agent: Dispatcher) => Dispatcher) | undefined>;
}

let builtIn: Recipe | undefined;
let agent: Dispatcher | undefined;
/** What the file was given under each key. */
let given: [symbol, Dispatcher | undefined][] = [];
let isEager = false;
let fetched = false;

/** Matches the globals whose first use loads Node's copy of undici. */
export const fetchGlobals: RegExp = new RegExp(`^(http\\.)?(${fetchClasses.join('|')})$`);

/** Gives the file a dispatcher of its own at the moment when a new process would get one. */
export function usingFetch<Value>(loadUndici: () => Value): Value {
	const hadOne = hasDispatcher();
	if (hadOne && !builtIn && !hasLoadedUndici()) return loadBesideOther(loadUndici);
	const value = catchingClasses(loadUndici);
	if (hadOne || (builtIn && hasDispatcher())) return value;
	if (builtIn) {
		agent = new builtIn.Agent();
		for (const [key, Wrapper] of builtIn.wrappers) globals[key] = Wrapper ? new Wrapper(agent) : agent;
	} else learnRecipe();
	given = dispatcherKeys().map((key) => [key, globals[key]]);
	return value;
}

/** From Node 26 on, the older key holds a wrapper for copies of undici, and `fetch` itself does not look there. */
function hasDispatcher(): boolean {
	return dispatcherKeys().some((key) => globals[key] !== undefined && !builtIn?.wrappers.get(key));
}

function learnRecipe(): void {
	const keys = dispatcherKeys().filter((key) => globals[key]);
	const isWrapper = (key: symbol): boolean => globals[key]?.constructor.name === 'Dispatcher1Wrapper';
	const [first, ...others] = keys.filter((key) => !isWrapper(key)).map((key) => globals[key]);
	if (!first || others.some((other) => other !== first)) return;
	const wrappers = new Map(keys.map((key) => [key, isWrapper(key) ? globals[key]?.constructor : undefined]));
	builtIn = { Agent: first.constructor, wrappers } as Recipe;
	agent = first;
}

/** Node would adopt the dispatcher that a copy of undici has made, and never show the class of its own. */
function loadBesideOther<Value>(loadUndici: () => Value): Value {
	const others = dispatcherKeys().map((key) => [key, globals[key]] as const);
	if (!others.every(([key]) => Reflect.set(globalThis, key, undefined))) return catchingClasses(loadUndici);
	try {
		return usingFetch(loadUndici);
	} finally {
		for (const [key, other] of others) globals[key] = other ?? globals[key];
	}
}

/** Where the classes could not be deferred, merely looking at the globals loads undici. Each file must then start with a dispatcher. */
export function watchingGlobals(look: () => void): void {
	usingFetch(look);
	noteClassGetters();
	isEager = builtIn !== undefined;
}

/** A copy of undici from node_modules makes its own dispatcher if it comes before any `fetch`. */
export function beforeOwnUndici(): void {
	if (isEager && !fetched) for (const [key, value] of given) if (globals[key] === value) globals[key] = undefined;
}

/** Node's own `import` of `node:http` reads these getters before the audit has seen the module. */
export function guardHttpGetters(): void {
	const http = getBuiltinModule('node:http');
	for (const key of fetchClasses) {
		const original = Object.getOwnPropertyDescriptor(http, key);
		const get = (): unknown => usingFetch(() => original?.get?.call(http));
		if (original?.get) Reflect.defineProperty(http, key, { get });
	}
}

export function beforeFetch(): void {
	fetched = footprint.mayWrite = true;
	usingFetch(() => globalThis.Response);
}

export function closeConnections(): void {
	agent?.destroy().catch(() => {});
	agent = undefined;
}

/** Closes the file's connections. Returns whether the next file can be given a dispatcher as good as new. */
export function resetFetch(): boolean {
	closeConnections();
	given = [];
	fetched = false;
	const keys = dispatcherKeys();
	if (!keys.length) return true;
	const known = builtIn !== undefined || !hasLoadedUndici();
	const cleared = keys.every((key) => Reflect.set(globalThis, key, undefined));
	if (isEager) usingFetch(() => {});
	return cleared && known;
}
