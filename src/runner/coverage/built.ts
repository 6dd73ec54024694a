// Carries the counts of built code back to the sources that its source map names.
import { dirname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { readSource, realFile, withoutMark } from '../../base/fs/files.ts';
import { isInstalled } from '../../base/fs/paths.ts';
import { load } from '../../base/lazy.ts';
import { parseSourceMap } from '../../base/source-map.ts';
import { functionsOf } from './measure.ts';
import { currentSource, type Repeats, type Text } from './tally.ts';

const mapComment = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;

/** Adds the sources to `ran`, and returns the built files. */
export function followMaps(ran: Map<string, Map<Text, Repeats>>): Set<string> {
	const built = new Set<string>();
	const followed = [...ran].flatMap(([path, texts]) =>
		[...texts].flatMap(([text, repeats]) => {
			const originals = originalsOf(text);
			if (!originals.length) return [];
			// A compiler that runs with the tests has made the code of the file itself.
			if (originals.some((original) => original.path === path)) texts.delete(text);
			else built.add(path);
			const counts: Repeats = new Map([[functionsOf(text, repeats), 1]]);
			return originals.map((original) => [original, counts] as const);
		}),
	);
	for (const [text, repeats] of followed) ran.set(text.path, (ran.get(text.path) ?? new Map()).set(text, repeats));
	return built;
}

function originalsOf({ path, source: code = '' }: Text): Text[] {
	const link = mapComment.exec(code.slice(Math.max(0, code.lastIndexOf('sourceMappingURL=') - 4)))?.[1];
	if (!link) return [];
	try {
		const inline = /^data:.*?base64,(.*)/.exec(link)?.[1];
		const file = inline ? path : resolve(dirname(path), decodeURIComponent(link));
		const map = inline ? Buffer.from(inline, 'base64').toString() : withoutMark(readSource(file));
		const { TraceMap } = load<typeof import('@jridgewell/trace-mapping')>('@jridgewell/trace-mapping');
		const { resolvedSources, sourcesContent } = new TraceMap(parseSourceMap(map), pathToFileURL(file).href);
		return resolvedSources.flatMap((url, position) => {
			const original = url.startsWith('file:') && realFile(fileURLToPath(url));
			if (!original || isInstalled(original)) return [];
			const source = withoutMark(sourcesContent?.[position] ?? currentSource(original) ?? '');
			return { path: original, source, length: code.length, compiled: { code, map }, position };
		});
	} catch {
		// Without a usable map, the code is measured as it is.
		return [];
	}
}
