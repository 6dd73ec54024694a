import { callerFile } from '../context/caller.ts';
import { ledger, onScopeEnd, trackAsync } from '../context/scope.ts';
import { settings } from '../context/settings.ts';
import { pathFromStart } from '../format/failure/stack.ts';
import { ensureLoader } from '../loader/api.ts';
import { isNarrowed } from '../protocol/launch.ts';
import { describeType } from './mock-function.ts';
import { patch } from './patches.ts';
import type { Replacement } from './replace.ts';

export interface ModuleOptions {
	/** The module need not exist. */
	virtual?: boolean;
}

/** Loads the real module, and makes later imports and requires of it yield what `make` returns. */
// biome-ignore lint/suspicious/noExplicitAny: nothing can infer a module's type from its specifier
export function mockModule<Exports extends object = any>(
	specifier: string | URL,
	make: (real: Exports) => object | Promise<object>,
): Promise<Replacement>;
/** Makes later imports and requires of a module yield `exports`. The real module does not run. */
export function mockModule<Exports extends object>(
	specifier: string | URL,
	exports: Partial<Exports>,
	options?: ModuleOptions,
): Replacement;
export function mockModule(specifier: string | URL, exports: unknown, options: ModuleOptions = {}): unknown {
	if (!(specifier instanceof URL) && (typeof specifier !== 'string' || !specifier)) {
		throw new TypeError(`Mock.module() takes a specifier, as import does, but got ${describeType(specifier)}.`);
	}
	const { virtual = false, ...unknown } = options ?? {};
	if (typeof virtual !== 'boolean' || Object(options) !== options || Object.keys(unknown).length) {
		throw new TypeError('The third argument of Mock.module() can only be { virtual: true } or { virtual: false }.');
	}
	const url = resolve(String(specifier), virtual);
	const origin = new Error(
		`Mock.module('${specifier}') got a function, and so returned a promise. Put await before it.`,
	);
	// A mock function or a class can only be meant as the `module.exports` of CommonJS.
	const makes = typeof exports === 'function' && !virtual && !('calls' in exports) && !/^class\b/.test(String(exports));
	if (!makes) return substitute(specifier, url, exports, origin);
	const loader = ensureLoader();
	loader.trackImports();
	const made = loader.importReal(url).then(async (real) => substitute(specifier, url, await exports(real), origin));
	return trackAsync(made, origin);
}

function resolve(specifier: string, virtual: boolean): string {
	try {
		return ensureLoader().resolve(specifier, callerFile(), virtual);
	} catch (error) {
		if ((error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND') {
			(error as Error).message += '. To mock a module that does not exist, pass { virtual: true }.';
		}
		throw error;
	}
}

function substitute(specifier: string | URL, url: string, exports: unknown, origin: Error): Replacement {
	if (Object(exports) !== exports || exports instanceof Promise) {
		const given = exports instanceof Promise ? 'a promise' : describeType(exports);
		throw new TypeError(`The exports for '${specifier}' must be an object, but are ${given}.`);
	}
	const loader = ensureLoader();
	const undo = patch(url, () => loader.substitute(url, exports as object));
	const scope = ledger.current;
	// The test that would import it may have been left out.
	let isChecked = scope.title !== '' || !isNarrowed(settings);
	onScopeEnd(() => {
		const importer = isChecked && scope.attempt?.skipReason === undefined && loader.findUnreached(url, settings.file);
		if (!importer) return;
		const error = new Error(
			`The mock of '${specifier}' reached no code: ${pathFromStart(importer)} had already imported the real module. ` +
				'Static imports run first, so load the code under test with await import() after Mock.module().',
		);
		error.stack = origin.stack?.replace(origin.message, () => error.message);
		throw error;
	});
	return {
		restore(): void {
			isChecked = false;
			undo();
		},
	};
}
