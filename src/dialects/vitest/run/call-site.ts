import { callSites } from '../../../base/call-sites.ts';
import { isOurs } from '../../../base/fs/paths.ts';
import { pathOf, stackTail } from '../../../format/failure/stack.ts';
import type { Location } from '../../../protocol/results.ts';

/** Gives the error the frames of another. */
export function placedAt(error: Error, site: Error): Error {
	Reflect.set(error, 'stack', `${error.name}: ${error.message}\n${stackTail(String(site.stack))}`);
	return error;
}

/** Returns the place in the user's code that led here. It is not mapped to the source, which makes it cheap. */
export function compiledCaller(): Location | undefined {
	for (const site of callSites()) {
		const file = pathOf(site.getFileName() ?? '');
		if (!file || isOurs(file)) continue;
		return { file, line: site.getLineNumber() ?? 0, column: site.getColumnNumber() ?? 0 };
	}
	return undefined;
}
