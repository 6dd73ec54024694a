import { pathToFileURL } from 'node:url';

/** Returns the line that follows the first mention of a file. An ES module stands in a stack as a URL, in which a space or a backslash is written otherwise. */
export function lineInStack(stack: string, path: string): string | undefined {
	const [, after = ''] = stack.replaceAll(pathToFileURL(path).href, () => path).split(path);
	return /^:(\d+)/.exec(after)?.[1];
}
