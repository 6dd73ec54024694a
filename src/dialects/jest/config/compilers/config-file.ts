// Evaluates Babel's configs, which takes far less time than loading Babel.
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

function defaultOf(exports: unknown): unknown {
	const module = Object(exports);
	return module.__esModule || module[Symbol.toStringTag] === 'Module' ? module.default : exports;
}
