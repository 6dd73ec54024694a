// The static imports of a project's own files, read from their text. It is for explaining a fault, when no loader saw them.
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { readSource } from '../../base/fs/files.ts';
import { isInstalled, isOurs } from '../../base/fs/paths.ts';
import { resolveTypeScript } from './resolve.ts';

const staticImport =
	/^[ \t]*(?:import|export)\b(?!\s+type\b)(?:[^;'"`()=]*\bfrom)?\s*['"](.+?)['"]|^(?![\s/]).*\b(?:require|await import)\(['"](.+?)['"]\)/gm;

/** Returns the first of the files, or of all that they import, that has an import which is `wanted`. */
export function findImporter(
	files: string[],
	wanted: (specifier: string, file: string) => boolean,
): string | undefined {
	const queue = new Set(files);
	for (const file of queue) {
		if (!isAbsolute(file) || isInstalled(file) || isOurs(file)) continue;
		for (const [, imported, specifier = imported ?? ''] of attempt(() => readSource(file))?.matchAll(staticImport) ??
			[]) {
			if (attempt(() => wanted(specifier, file))) return file;
			queue.add(attempt(() => resolveTypeScript(specifier, file) ?? createRequire(file).resolve(specifier)) ?? '');
		}
	}
	return undefined;
}

function attempt<Result>(action: () => Result): Result | undefined {
	try {
		return action();
	} catch {
		return undefined;
	}
}
