// A short cut past Node's `require`, from one sealed module to another. It is open for as long as the running file has had
// no way to the loader or the disk, and so can neither have changed them nor be watching them.
import Module from 'node:module';
import { type CommonjsModule, internals } from '../../loader/node/commonjs.ts';
import type { Compiled } from '../../loader/types.ts';
import { footprint } from '../audit/activity.ts';
import { running } from './module-code.ts';
import { type Place, placeOf } from './resolutions.ts';
import { untilRechecked } from './sources.ts';

/** What Node's `require` arrived at. */
interface Known {
	filename: string;
	paths: string[];
	compiled: Compiled;
}

type Run = (module: CommonjsModule, code: string, filename: string, format: string, compiled: Compiled) => unknown;

/** By request, where it leads. `undefined` stands for a module that has no short cut. */
type Edges = Map<string, Known | undefined>;

/** Returns what the running file may still take for granted about the requests of a sealed module. */
function edgesOf({ filename }: Module): Edges | undefined {
	const { bypass, revisions } = running.graph.state;
	const all = footprint.usedProcess || bypass || revisions ? undefined : untilRechecked<Place, Edges>();
	if (!all) return undefined;
	const key = placeOf(filename);
	if (!all.has(key)) all.set(key, new Map());
	return all.get(key);
}

/** Does what `parent.require(request)` does. `run` runs a module's code. */
export function requireFromSealed(request: string, parent: Module, run: Run): unknown {
	const edges = edgesOf(parent);
	const known = edges?.get(request);
	if (known && !(known.filename in internals._cache)) return load(known, parent, run);
	const exports: unknown = parent.require(request);
	if (edges && !edges.has(request)) edgesOf(parent)?.set(request, learn(request, parent));
	return exports;
}

function learn(request: string, parent: Module): Known | undefined {
	const filename = internals._resolveFilename(request, parent);
	const compiled = running.graph.state.loaded.get(filename);
	const paths = internals._cache[filename]?.paths;
	// Whether a copy is needed depends on what the file has imported.
	return compiled?.isSealed && !compiled.isCopy && paths ? { filename, paths: [...paths], compiled } : undefined;
}

function load({ filename, paths, compiled }: Known, parent: Module, run: Run): unknown {
	const module = new Module(filename, parent) as CommonjsModule;
	module.filename = filename;
	module.paths = [...paths];
	internals._cache[filename] = module;
	running.graph.state.noteLoaded(filename, compiled);
	try {
		run(module, compiled.code, filename, 'commonjs', compiled);
	} catch (error) {
		delete internals._cache[filename];
		parent.children = parent.children.filter((child) => child !== module);
		throw error;
	}
	module.loaded = true;
	return module.exports;
}
