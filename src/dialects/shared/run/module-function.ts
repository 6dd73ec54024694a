// A module of the user's as a function, which a worker compiles once and calls for each test file.

import vm from 'node:vm';
import { expectsDebugger } from '../../../base/debugging.ts';
import { currentRecorder } from '../../../base/recorder.ts';
import { onFileEnd } from '../../../context/scope.ts';
import { settings } from '../../../context/settings.ts';
import { ensureLoader } from '../../../loader/api.ts';
import { type Body, type BodyOptions, compileCached, storeBytecode } from '../../../loader/bytecode.ts';
import { withInlineMap } from '../../../loader/transform/cached.ts';
import type { Compiled } from '../../../loader/types.ts';
import { isCounted } from '../../../protocol/coverage.ts';
import { currentHost } from '../../../protocol/messages.ts';

const { compileFunction } = vm;
/** A debugger needs the source maps. */
const mayBeDebugged = expectsDebugger();
const isCountedByNode = Boolean(process.env.NODE_V8_COVERAGE);

export class ModuleFunction {
	readonly #name: string;
	readonly #compiled: Compiled | undefined;
	readonly #function: Body;
	/** Making a `require` takes longer than running most modules. */
	readonly mayRequire: boolean;

	/** `name` is the file's path, or else what stack traces are to call the code. `scope` hides globals. */
	constructor(
		name: string,
		code: string | Compiled,
		parameters: readonly string[],
		scope?: object,
		onImport: (specifier: string) => unknown = (specifier) => importModule(specifier),
	) {
		this.#name = name;
		this.#compiled = typeof code === 'string' ? undefined : code;
		const plain = typeof code === 'string' ? code : mayBeDebugged && !code.isMeasured ? withInlineMap(code) : code.code;
		const text = currentRecorder()?.functions?.trace(name, plain, false) ?? plain;
		this.mayRequire = /require|eval/.test(text);
		const importModuleDynamically = (specifier: string): never => onImport(specifier) as never;
		const options = { filename: name, importModuleDynamically };
		this.#function =
			scope || mayBeDebugged || isCountedByNode || isCounted(settings.coverage, name)
				? (compileFunction(text, parameters, { ...options, contextExtensions: scope ? [scope] : [] }) as Body)
				: compileBody(text, parameters, options);
	}

	call(self: unknown, ...values: unknown[]): unknown {
		noteLoaded(this.#name, this.#compiled);
		return this.#function.call(self, ...values);
	}
}

/** Compiles code as a function, through the cache. */
export function compileBody(code: string, parameters: readonly string[], options: BodyOptions): Body {
	const host = currentHost();
	if (host?.compile) return host.compile(code, parameters, options);
	onFileEnd(() => storeBytecode());
	return compileCached(code, parameters, options);
}

/** Lets stack traces, coverage and watch mode know of a file that Node's own loader never sees. */
export function noteLoaded(path: string, compiled?: Compiled): void {
	ensureLoader().noteLoaded(path, compiled);
}
