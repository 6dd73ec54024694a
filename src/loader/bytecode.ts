// Compiles a module's code as a function, with V8's code for it from the cache where an earlier run has left it.

import vm from 'node:vm';
import { currentRecorder } from '../base/recorder.ts';
import { cacheEntry } from './cache.ts';

export type Body = (...values: unknown[]) => unknown;
export type BodyOptions = Pick<
	vm.ScriptOptions & vm.CompileFunctionOptions,
	'filename' | 'lineOffset' | 'importModuleDynamically'
>;

const { Script, compileFunction } = vm;
const { createCachedData, runInThisContext } = Script.prototype;
const { toString: sourceOfFunction } = Function.prototype;
const { apply } = Reflect;
const { version, arch } = process;
/** Below this many characters, compiling is quicker than reading an entry. */
const leastLength = 1000;
/** On Node 20, code from the cache has lost its way to `import()`, and so has any code that it makes from a string. */
const losesImport = version.startsWith('v20.') && /\bimport\b(?!\$)|Function\b|\beval\b|\.constructor\b/;
let unstored: ((flags: number) => void)[] = [];

/** Does what `vm.compileFunction` does. `flags` names V8's flags, since V8 takes only code that was made under the same. */
export function compileCached(code: string, parameters: readonly string[], options: BodyOptions, flags = 0): Body {
	const isCacheable =
		code.length >= leastLength && !(losesImport && options.importModuleDynamically && losesImport.test(code));
	const body = isCacheable && asScript(`function (${parameters}) {\n${code}\n}`, options, flags);
	return body || (compileFunction(code, parameters, options) as Body);
}

/** Only a script can store the functions that V8 compiles later. Returns nothing if the text is not one function. */
function asScript(text: string, options: BodyOptions, flags: number): Body | undefined {
	// Code with marks has an entry of its own, so that runs with and without them can alternate.
	const form = currentRecorder()?.functions ? 'traced' : '';
	const entry = cacheEntry(`${options.filename} for ${version} ${arch} ${flags}${form}`, text);
	const cachedData = entry.read();
	try {
		const script = new Script(`[(${text})][0]`, { ...options, lineOffset: (options.lineOffset ?? 0) - 1, cachedData });
		const body: Body = apply(runInThisContext, script, []);
		// Stray brackets in the code may have closed the function and opened another.
		if (apply(sourceOfFunction, body, []).length !== text.length) return undefined;
		if (!cachedData || script.cachedDataRejected)
			unstored.push((now) => now === flags && entry.write(apply(createCachedData, script, [])));
		return body;
	} catch {
		// `compileFunction` words the fault as Node would.
		return undefined;
	}
}

/** Is called after a file, by when the functions that it called have been compiled too. */
export function storeBytecode(flags = 0): void {
	for (const store of unstored) store(flags);
	unstored = [];
}
