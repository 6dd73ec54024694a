import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { EncodedSourceMap } from '@jridgewell/trace-mapping';
import { isWindows, slashed, unslashed } from './fs/paths.ts';

const { parse } = JSON;

/** The sources of a map should be URLs. Many tools write paths there, and those of Windows cannot be read as URLs. */
export function parseSourceMap(json: string): EncodedSourceMap {
	const asUrl = (place: string): string => (isAbsolute(place) ? pathToFileURL(unslashed(place)).href : slashed(place));
	const map: EncodedSourceMap = parse(json);
	if (!isWindows || !map.sources) return map;
	const sourceRoot = map.sourceRoot && asUrl(map.sourceRoot);
	return { ...map, sourceRoot, sources: map.sources.map((source) => source && asUrl(source)) };
}
