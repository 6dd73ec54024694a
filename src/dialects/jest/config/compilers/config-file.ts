// Evaluates the configs of Babel and swc, which takes far less time than loading those tools.
import { createRequire } from 'node:module';
import { isTypeScript } from '../../../../base/fs/files.ts';
import { readJsonWithComments } from '../../../../lookup/json.ts';
import { importUserModule } from '../../../../runner/shared/user-module.ts';

/** Returns the value of a JSON file, or what a module exports by default. */
export async function evaluate(file: string): Promise<unknown> {
	if (/\.json$|rc$/.test(file)) return readJsonWithComments(file);
	if (!isTypeScript(file)) {
		try {
			// This spares most runs the start of our loader.
			return defaultOf(createRequire(file)(file));
		} catch (error) {
			if (!/^(ERR_REQUIRE_|(ERR_)?MODULE_NOT_FOUND)/.test(Object(error).code)) throw error;
		}
	}
	return defaultOf((await importUserModule(file)).default);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
	return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function mergeDeeply(under: unknown, over: unknown): unknown {
	if (!isRecord(under) || !isRecord(over)) return over;
	return { ...under, ...Object.fromEntries(Object.keys(over).map((key) => [key, mergeDeeply(under[key], over[key])])) };
}

function defaultOf(exports: unknown): unknown {
	const module = Object(exports);
	return module.__esModule || module[Symbol.toStringTag] === 'Module' ? module.default : exports;
}
