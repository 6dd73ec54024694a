// Whether a file is an ES module or CommonJS, as Node decides it.

import { dirname } from 'node:path';
import { load } from '../../base/lazy.ts';
import { nearestManifest } from '../../lookup/manifest.ts';
import type { CompilerOptions, Format } from '../types.ts';

export const commonjsParameters: string[] = ['exports', 'require', 'module', '__filename', '__dirname'];

/** Returns the format that the extension or the nearest package.json declares. */
export function declaredFormat(path: string): Format | undefined {
	if (/\.m[jt]s$/.test(path)) return 'module';
	const type = /\.c[jt]s$/.test(path) ? 'commonjs' : nearestManifest(dirname(path))?.type;
	return type === 'module' || type === 'commonjs' ? type : undefined;
}

/** Returns the format of TypeScript that is written with `import` and `export`. */
export function emittedFormat(declared: Format | undefined, options: CompilerOptions): Format {
	return declared ?? (/^(commonjs|node)/i.test(options.module ?? '') ? 'commonjs' : 'module');
}

/** Decides by syntax, for JavaScript whose format nothing declares. */
export function detectFormat(code: string): Format {
	try {
		load<typeof import('node:vm')>('node:vm').compileFunction(code, commonjsParameters);
		return 'commonjs';
	} catch (error) {
		return failedForModuleSyntax(error, code) ? 'module' : 'commonjs';
	}
}

export function failedForModuleSyntax(error: unknown, code: string): boolean {
	const { message } = error as Error;
	if (/import statement|token 'export'|'import\.meta'|await is only valid/.test(message)) return true;
	if (commonjsParameters.some((name) => message === `Identifier '${name}' has already been declared`)) return true;
	// Within an expression, a top-level await reads as a stray identifier.
	return (
		/missing \) after|^Unexpected (identifier|string|number|token 'new')|Missing } in/.test(message) &&
		/\bawait\b/.test(code)
	);
}
