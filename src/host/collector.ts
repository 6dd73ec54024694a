// Takes the counts of coverage in a test's process. A worker loads this once, and keeps it from job to job.

import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import type { Profiler, Session } from 'node:inspector';
import { findSourceMap } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import { askInspector } from '../base/ask-inspector.ts';
import { digest } from '../base/digest.ts';
import { writeAtomically } from '../base/fs/cache-directory.ts';
import { isTypeScript } from '../base/fs/files.ts';
import { bundlePath, load } from '../base/lazy.ts';
import type { LoaderState } from '../loader/registry/loader-state.ts';
import { withInlineMap } from '../loader/transform/cached.ts';
import type { Compiled } from '../loader/types.ts';
import {
	type CompiledText,
	type CounterSettings,
	type CoverageSettings,
	countersOf,
	isCounted,
	type JobRecord,
	lengthOf,
	placeholderText,
	recordsExtension,
	type ScriptRun,
} from '../protocol/coverage.ts';
import type { JobSettings } from '../protocol/launch.ts';
import { restartIn } from './restart.ts';

type Script = Profiler.ScriptCoverage;
type Loaded = LoaderState['loaded'];

// A job may end with its fakes still in place.
const { stringify } = JSON;

// An import would bring the module under the audit at once, which would then end the session after each file.
const inspector = load<typeof import('node:inspector')>('node:inspector');
const recordsName = `${process.pid}-${process.hrtime.bigint()}${recordsExtension}`;
const recorders = new Map<string, Recorder>();
let session: Session | undefined;
let disturbed = false;

/** Counts the code that is compiled from now on. The result leaves the counts so far in the directory. */
export function startCoverage({ coverage, counters, file }: JobSettings, state: LoaderState): () => void {
	const settings: CoverageSettings = coverage ?? (counters as CounterSettings);
	const recorder = recorders.get(settings.directory) ?? new Recorder(settings);
	recorders.set(settings.directory, recorder);
	if (counters) return () => recorder.recordCounters(file, counters.variable);
	if (disturbed) restartIn('worker', "the file before it used V8's profiler");
	if (settings.roots) followChildren(join(settings.directory, digest(file)));
	// Starting and stopping each walk the whole heap, so counting goes on for as long as the process lives.
	const counting = session ?? connect();
	session = counting;
	witness();
	return () => {
		// Taking the counts also resets them.
		const { result } = askInspector<Profiler.TakePreciseCoverageReturnType>(counting, 'Profiler.takePreciseCoverage');
		const own = result.filter(({ url }) => url.endsWith('/collector.cjs')).flatMap(({ functions }) => functions);
		disturbed = !own.some(({ functionName, isBlockCoverage }) => functionName === witness.name && isBlockCoverage);
		if (disturbed) throw new Error("the test used V8's profiler, which stops or resets the counting.");
		recorder.recordScripts(file, result, state.loaded);
	};
}

/** Node hands the first variable to every child and thread, even to one with an environment of its own. */
function followChildren(directory: string): void {
	process.env.NODE_V8_COVERAGE ||= directory;
	process.env.NODE_OPTIONS =
		`${process.env.NODE_OPTIONS ?? ''} --require ${stringify(bundlePath('covered-child'))}`.trim();
}

/** c8 takes source maps from the files that Node leaves, and Node knows none for the modules that a dialect runs. */
export function leaveMaps(directory: string, { loaded }: LoaderState): void {
	const maps = [...loaded].flatMap(([path, compiled]) => {
		if (!compiled?.map || !isAbsolute(path)) return [];
		const lineLengths = compiled.code.split('\n').map(({ length }) => length);
		return [[pathToFileURL(path).href, { lineLengths, data: JSON.parse(compiled.map), url: null }]];
	});
	mkdirSync(directory, { recursive: true });
	const name = `coverage-${process.pid}-${'0'.repeat(13)}-0.json`;
	writeFileSync(join(directory, name), stringify({ result: [], 'source-map-cache': Object.fromEntries(maps) }));
}

/** Its count shows that nothing has stopped or reset the counting since it was called. */
function witness(): void {}

function connect(): Session {
	const opened = new inspector.Session();
	opened.connect();
	askInspector(opened, 'Profiler.enable');
	askInspector(opened, 'Profiler.startPreciseCoverage', { callCount: true, detailed: true });
	return opened;
}

/** A loader of the project's own, such as tsx, may have told Node of its map. */
function knownToNode(url: string, { functions }: Script): CompiledText | undefined {
	const { payload, lineLengths = [] }: { payload?: object; lineLengths?: number[] } = findSourceMap(url) ?? {};
	const text = payload && placeholderText(lineLengths, payload);
	return isTypeScript(url) && text?.code.length === lengthOf(functions) ? text : undefined;
}

class Recorder {
	readonly #settings: CoverageSettings;
	readonly #positions = new Map<string, number>();
	readonly #names = new WeakMap<CompiledText, string>();
	readonly #stored = new Set<string>();
	/** By URL, the path of each file that is to be recorded. */
	readonly #paths = new Map<string, string | undefined>();

	constructor(settings: CoverageSettings) {
		this.#settings = settings;
	}

	recordCounters(test: string, variable: string): void {
		const files: (FileCoverageData & { hash?: string })[] = Object.values(Reflect.get(globalThis, variable) ?? {});
		Reflect.deleteProperty(globalThis, variable);
		const runs = files.map((data): ScriptRun => {
			const name = digest(data.hash ?? stringify([data.path, data.statementMap]));
			return { path: data.path, text: this.#store(name, () => data), counts: countersOf(data) };
		});
		this.#record(test, runs);
	}

	recordScripts(test: string, scripts: Script[], loaded: Loaded): void {
		const instances = new Map<string, Script[]>();
		for (const script of scripts) {
			const { url, functions } = script;
			if (!url.startsWith('file:')) continue;
			if (!this.#paths.has(url)) this.#paths.set(url, this.#wantedPath(url));
			// A script whose top level did not run in this job is left over from another.
			if (functions[0]?.functionName !== '' || functions[0].ranges[0]?.startOffset !== 0) continue;
			instances.set(url, [...(instances.get(url) ?? []), script]);
		}
		const runs = [...instances].flatMap(([url, group]) => {
			const path = this.#paths.get(url);
			if (path === undefined || (path === test && !loaded.get(path)?.isMeasured)) return [];
			return this.#runsOf(url, path, group, loaded);
		});
		this.#record(test, runs);
	}

	#record(test: string, runs: ScriptRun[]): void {
		const added: string[] = [];
		const positions: JobRecord['runs'] = runs.map((run) => {
			const key = stringify(run);
			if (!this.#positions.has(key)) added.push(key);
			return this.#positions.get(key) ?? this.#positions.set(key, this.#positions.size).size - 1;
		});
		const line = `{"test":${stringify(test)},"added":[${added}],"runs":[${positions}]}\n`;
		writeFileSync(join(this.#settings.directory, recordsName), line, { flag: 'a' });
	}

	#wantedPath(url: string): string | undefined {
		let path: string;
		try {
			path = fileURLToPath(url);
		} catch {
			// A script may give itself any name.
			return undefined;
		}
		return isCounted(this.#settings, path) ? path : undefined;
	}

	/** The inspector names CommonJS by URL too, so only its length tells which text a script is. */
	#runsOf(url: string, path: string, scripts: Script[], loaded: Loaded): ScriptRun[] {
		const textOf = ({ functions }: Script): Compiled | undefined =>
			[loaded.get(url), loaded.get(path)].find(
				(text) =>
					(this.#settings.roots ? text?.map : text?.isMeasured) &&
					text &&
					(lengthOf(functions) === text.code.length || lengthOf(functions) === withInlineMap(text).length),
			);
		// Imported TypeScript that runs as CommonJS has an ES module of ours before it, under the same URL.
		const facade =
			isTypeScript(path) && loaded.has(url) && !loaded.get(url) && loaded.get(path)
				? (scripts.find((script) => !textOf(script)) ?? scripts.find(({ functions }) => functions.length === 1))
				: undefined;
		return scripts
			.filter((script) => script !== facade)
			.map((script) => {
				const compiled = textOf(script) ?? (this.#settings.roots && knownToNode(url, script));
				return { path, text: compiled && this.#storeCode(compiled), counts: script.functions };
			});
	}

	#storeCode(compiled: CompiledText): string {
		const { code, map } = compiled;
		const name = this.#names.get(compiled) ?? `${digest(code)}-${digest(map ?? '')}`;
		this.#names.set(compiled, name);
		return this.#store(name, () => ({ code, map }));
	}

	/** Named by its content, a text is written once however many processes run it. */
	#store(name: string, content: () => object): string {
		const path = join(this.#settings.directory, name);
		if (!this.#stored.has(name) && !existsSync(path)) writeAtomically(path, stringify(content()));
		this.#stored.add(name);
		return name;
	}
}
