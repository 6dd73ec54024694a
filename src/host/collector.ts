// Takes V8's coverage in a test's process. A worker loads this once, and keeps it from job to job.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Profiler, Session } from 'node:inspector';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { askInspector } from '../base/ask-inspector.ts';
import { digest } from '../base/digest.ts';
import { writeAtomically } from '../base/fs/cache-directory.ts';
import { isTypeScript } from '../base/fs/files.ts';
import { isOurs } from '../base/fs/paths.ts';
import { load } from '../base/lazy.ts';
import type { LoaderState } from '../loader/registry/loader-state.ts';
import { withInlineMap } from '../loader/transform/cached.ts';
import type { Compiled } from '../loader/types.ts';
import {
	type Initializer,
	type JobRecord,
	type Range,
	recordsExtension,
	rootsFile,
	type ScriptRun,
} from '../protocol/coverage.ts';
import { restartIn } from './restart.ts';

type Script = Profiler.ScriptCoverage;
type Loaded = LoaderState['loaded'];

// A job may end with its fakes still in place.
const { parse, stringify } = JSON;

// An import would bring the module under the audit at once, which would then end the session after each file.
const inspector = load<typeof import('node:inspector')>('node:inspector');
const initializers = new Map<string, Initializer>([
	['<static_initializer>', 'static'],
	['<instance_members_initializer>', 'instance'],
]);
const recordsName = `${process.pid}-${process.hrtime.bigint()}${recordsExtension}`;
let recorder: Recorder | undefined;
let session: Session | undefined;
let disturbed = false;

/** Counts the code that is compiled from now on. The result leaves the counts so far in the directory. */
export function startCoverage(directory: string, test: string, state: LoaderState): () => void {
	if (disturbed) restartIn('worker', "the file before it used V8's profiler");
	const current = recorder?.directory === directory ? recorder : new Recorder(directory);
	recorder = current;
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
		current.record(test, result, state.loaded, state.leavesTypeScript ? counting : undefined);
	};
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

class Recorder {
	readonly directory: string;
	readonly #roots: string[];
	readonly #positions = new Map<string, number>();
	readonly #stored = new WeakMap<Compiled, string>();
	/** By URL, the path of each file that is to be recorded. */
	readonly #paths = new Map<string, string | undefined>();

	constructor(directory: string) {
		this.directory = directory;
		this.#roots = parse(readFileSync(join(directory, rootsFile), 'utf8'));
	}

	/** `asked` is given where another compiler than ours may have made the code. */
	record(test: string, scripts: Script[], loaded: Loaded, asked: Session | undefined): void {
		if (asked) askInspector(asked, 'Debugger.enable');
		const instances = new Map<string, Script[]>();
		for (const script of scripts) {
			const { url, functions } = script;
			if (!url.startsWith('file:')) continue;
			if (!this.#paths.has(url)) this.#paths.set(url, this.#wantedPath(url));
			// A script whose top level did not run in this job is left over from another.
			if (functions[0]?.functionName !== '' || functions[0].ranges[0]?.startOffset !== 0) continue;
			instances.set(url, [...(instances.get(url) ?? []), script]);
		}
		const record: JobRecord = { test, added: [], runs: [] };
		for (const [url, group] of instances) {
			const path = this.#paths.get(url);
			if (path === undefined || path === test) continue;
			for (const run of this.#runsOf(url, path, group, loaded, asked)) {
				const key = stringify(run);
				if (!this.#positions.has(key)) record.added.push(run);
				record.runs.push(this.#positions.get(key) ?? this.#positions.set(key, this.#positions.size).size - 1);
			}
		}
		if (asked) askInspector(asked, 'Debugger.disable');
		writeFileSync(join(this.directory, recordsName), `${stringify(record)}\n`, { flag: 'a' });
	}

	#wantedPath(url: string): string | undefined {
		let path: string;
		try {
			path = fileURLToPath(url);
		} catch {
			// A script may give itself any name.
			return undefined;
		}
		const holds = (root: string): boolean =>
			path === root || (path.startsWith(join(root, sep)) && !path.slice(root.length).includes(`node_modules${sep}`));
		return this.#roots.some(holds) && !isOurs(path) ? path : undefined;
	}

	/** The inspector names CommonJS by URL too, so only its length tells which text a script is. */
	#runsOf(url: string, path: string, scripts: Script[], loaded: Loaded, asked?: Session): ScriptRun[] {
		const textOf = (script: Script): Compiled | undefined =>
			[loaded.get(url), loaded.get(path)].find(
				(text) =>
					text?.map && (lengthOf(script) === text.code.length || lengthOf(script) === withInlineMap(text).length),
			);
		// Imported TypeScript that runs as CommonJS has an ES module of ours before it, under the same URL.
		const facade =
			isTypeScript(path) && loaded.has(url) && !loaded.get(url) && loaded.get(path)
				? (scripts.find((script) => !textOf(script)) ?? scripts.find(({ functions }) => functions.length === 1))
				: undefined;
		return scripts
			.filter((script) => script !== facade)
			.map((script) => {
				const text = textOf(script) ?? (asked && textFrom(asked, script, path));
				return { path, length: lengthOf(script), compiled: text && this.#store(text), ranges: rangesOf(script) };
			});
	}

	/** Named by its content, a text is written once however many processes run it. */
	#store(compiled: Compiled): string {
		let name = this.#stored.get(compiled);
		if (name === undefined) {
			const { code, map = '' } = compiled;
			name = `${digest(code)}-${digest(map)}`;
			const path = join(this.directory, name);
			if (!existsSync(path)) writeAtomically(path, stringify({ code, map }));
			this.#stored.set(compiled, name);
		}
		return name;
	}
}

/** Returns the code that ran, if a compiler has made it and has left a map in it. */
function textFrom(asked: Session, { scriptId }: Script, path: string): Compiled | undefined {
	const code = askInspector<{ scriptSource: string }>(asked, 'Debugger.getScriptSource', { scriptId }).scriptSource;
	const [, encoded] = /.*\/\/# sourceMappingURL=data:[^,]*base64,([\w+/=]*)/s.exec(code) ?? [];
	const source = readFileSync(path, 'utf8');
	if (!encoded || source.includes(encoded)) return undefined;
	const map = stringify({ ...parse(Buffer.from(encoded, 'base64').toString()), sourcesContent: [source] });
	return { format: 'commonjs', code, map };
}

function lengthOf({ functions }: Script): number {
	return functions[0]?.ranges[0]?.endOffset ?? 0;
}

function rangesOf({ functions }: Script): Range[] {
	return functions.flatMap(({ functionName, ranges }) => {
		const owner = initializers.get(functionName);
		return ranges.map(
			({ startOffset: start, endOffset: end, count }): Range =>
				owner ? [start, end, count, owner] : [start, end, count],
		);
	});
}
