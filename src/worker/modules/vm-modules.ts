// `vm.SourceTextModule`, linked synchronously: `require()` of an ES module needs that, and it is faster.
import vm from 'node:vm';
import type { Request } from '../../loader/types.ts';

/** Node's native module, which versions without `linkRequests` offer no public way around. */
interface Wrap {
	getModuleRequests(): Request[];
	link(...values: [specifiers: string[], modules: Wrap[]] | [modules: Wrap[]]): void;
	instantiate(): void;
	isGraphAsync?(): boolean;
	instantiateSync(): boolean;
}

export type VmModule = vm.Module & {
	linkRequests?(modules: VmModule[]): void;
	hasAsyncGraph?(): boolean;
	createCachedData?(): Buffer;
};

export const { SourceTextModule, SyntheticModule, compileFunction } = vm;
const { Script } = vm;
const { runInThisContext } = Script.prototype;
const { apply } = Reflect;

let wrapKey: symbol;
/** How many arguments the native `link` takes. Node aborts if it gets any other number. */
let linkArguments: number | undefined;

// Our flag is what exposes these, and a test must not find what it would lack in a process of its own.
if (!process.env.NODE_OPTIONS?.includes('--experimental-vm-modules')) {
	for (const name of ['Module', 'SourceTextModule', 'SyntheticModule']) Reflect.deleteProperty(vm, name);
}

export function requestsOf(module: VmModule): Request[] {
	return wrapOf(module).getModuleRequests();
}

export function link(module: VmModule, requests: Request[], dependencies: VmModule[]): void {
	if (module.linkRequests) {
		module.linkRequests(dependencies);
		return;
	}
	const modules = dependencies.map(wrapOf);
	if (linkArguments === 1) wrapOf(module).link(modules);
	else
		wrapOf(module).link(
			requests.map(({ specifier }) => specifier),
			modules,
		);
}

export function instantiate(module: VmModule): void {
	wrapOf(module).instantiate();
}

export function hasTopLevelAwait(module: VmModule): boolean {
	const wrap = wrapOf(module);
	try {
		return module.hasAsyncGraph?.() ?? wrap.isGraphAsync?.() ?? wrap.instantiateSync();
	} catch (error) {
		if ((error as NodeJS.ErrnoException).code === 'ERR_REQUIRE_ASYNC_MODULE') return true;
		throw error;
	}
}

/** V8 keeps the place of a syntax error apart from its stack, and Node joins them only for an error that a script throws. */
export function withSourceLine(error: unknown): unknown {
	if (!(error instanceof SyntaxError) || !error.stack?.startsWith('SyntaxError')) return error;
	const key = Symbol.for('plain-tester.error');
	Object.defineProperty(globalThis, key, { value: error, configurable: true });
	try {
		// This goes around the audit's guard on the method.
		apply(runInThisContext, new Script(`throw globalThis[Symbol.for('${key.description}')]`), []);
	} catch {
		// It is the same error, with a longer stack.
	}
	Reflect.deleteProperty(globalThis, key);
	return error;
}

function wrapOf(module: VmModule): Wrap {
	return Reflect.get(module, wrapKey);
}

/** Must be awaited before any module is linked. The first module also uses up Node's one warning about the feature. */
export async function learnLinking(): Promise<void> {
	const { emitWarning } = process;
	process.emitWarning = () => {};
	const sample: VmModule = new SourceTextModule('');
	process.emitWarning = emitWarning;
	wrapKey = Object.getOwnPropertySymbols(sample).find(({ description }) => description === 'kWrap') ?? Symbol();
	if (sample.linkRequests) return;
	const wrap = wrapOf(sample);
	const { link } = wrap;
	wrap.link = (...values): void => {
		linkArguments = values.length;
		apply(link, wrap, values);
	};
	await sample.link(() => sample);
	if (linkArguments !== 1 && linkArguments !== 2) throw new Error('modules are linked in an unknown way');
}
