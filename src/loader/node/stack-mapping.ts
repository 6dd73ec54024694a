import type { LoaderState } from '../registry/loader-state.ts';
import { mapPosition } from '../registry/positions.ts';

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
			const mapped = mapPosition(loaded.get(name), line, column);
			const text = lines[first + index];
			if (!mapped || text === undefined) return;
			lines[first + index] = text.replace(`${name}:${line}:${column}`, () => `${name}:${mapped.line}:${mapped.column}`);
		});
		return lines.join('\n');
	};
}
