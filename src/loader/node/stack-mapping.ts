import { decodedMappings, TraceMap, traceSegment } from '@jridgewell/trace-mapping';
import { currentRecorder } from '../../base/recorder.ts';
import type { LoaderState } from '../registry/loader-state.ts';
import type { Compiled } from '../types.ts';

const { parse } = JSON;
const tracers = new WeakMap<Compiled, TraceMap[]>();

/**
 * Makes `error.stack` point at the source as it was written. Unlike `--enable-source-maps`, it reads a map
 * only when a stack needs it, and it works for the modules of a worker's graph.
 */
export function mapStacks(state: () => LoaderState): void {
	const original = Error.prepareStackTrace;
	Error.prepareStackTrace = (error, sites): unknown => {
		const stack: unknown = original ? original(error, sites) : [String(error), ...sites].join('\n    at ');
		if (typeof stack !== 'string') return stack;
		const { loaded } = state();
		const lines = stack.split('\n');
		const first = lines.length - sites.length;
		sites.forEach((site, index) => {
			const name = site.getFileName() ?? '';
			const [line, column] = [site.getLineNumber() ?? 0, site.getColumnNumber() ?? 0];
			const unmarked = currentRecorder()?.functions?.inStack(name, line, column) ?? column;
			const mapped =
				mapPosition(loaded.get(name), line, unmarked) ?? (unmarked !== column && { line, column: unmarked });
			const text = lines[first + index];
			if (!mapped || text === undefined) return;
			lines[first + index] = text.replace(`${name}:${line}:${column}`, () => `${name}:${mapped.line}:${mapped.column}`);
		});
		return lines.join('\n');
	};
}

/** Follows a position back through each step of the compiler. Lines and columns count from 1. */
function mapPosition(
	compiled: Compiled | undefined,
	line: number,
	column: number,
): { line: number; column: number } | undefined {
	if (!compiled) return undefined;
	if (!tracers.has(compiled)) {
		const maps = compiled.stepMaps ?? (compiled.map ? [parse(compiled.map)] : []);
		tracers.set(
			compiled,
			maps.map(({ mappings }) => new TraceMap({ version: 3, sources: [], names: [], mappings })).reverse(),
		);
	}
	let [row, place] = [line - 1, column - 1];
	for (const map of tracers.get(compiled) ?? []) {
		const exact = traceSegment(map, row, place);
		// Code that the compiler has added counts as part of what stands before it.
		const before = (): readonly number[] | undefined =>
			decodedMappings(map)
				.slice(0, row + 1)
				.flatMap((segments, at) => segments.filter((each) => each.length > 1 && (at < row || each[0] <= place)))
				.at(-1);
		const segment: readonly number[] | undefined = exact && exact.length > 1 ? exact : before();
		if (!segment) return undefined;
		[row, place] = [segment[2] ?? 0, segment[3] ?? 0];
	}
	return { line: row + 1, column: place + 1 };
}
