// Drives the project's own provider of coverage, in the thread that holds its Vitest.
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import type { CoverageMap, CoverageMapData } from 'istanbul-lib-coverage';
import { isInside, slashed, unslashed } from '../../../base/fs/paths.ts';
import type { Functions } from '../../../protocol/coverage.ts';
import {
	type CoveredRound,
	matchesNoFile,
	type ProviderReport,
	printedBy,
	type Recorded,
} from '../../shared/config/coverage.ts';
import { ending, preface } from '../vite/measured.ts';
import type { Side, Transformed } from '../vite/questions.ts';

interface Compiler {
	transformRequest(id: string, path?: string, mode?: string): Promise<{ code: string; map?: object | null } | null>;
}

export interface CoveredProject {
	/** Vitest 3 compiles through this. */
	vitenode?: Compiler & { fetchCaches: Record<'ssr', Map<string, { result: object }>> };
	vite: {
		environments: Record<Side, Compiler>;
		moduleGraph: { onFileChange(path: string): void; invalidateAll(): void };
	};
}

export interface CoveredVitest {
	logger: { error(text: unknown): void; log(text: unknown): void };
	initCoverageProvider(): Promise<Inner>;
	getRootProject(): CoveredProject;
}

interface Reading {
	onFileRead(counts: object): void;
	onFinished(project: CoveredProject, side: string): Promise<void>;
}

/** What all versions of both providers have, or else one way each to choose files. */
interface Inner {
	options: { clean?: boolean; reportsDirectory: string; thresholds?: object };
	roots?: string[];
	instrumenter?: { opts?: object };
	isIncluded?(path: string): boolean;
	testExclude?: { shouldInstrument(path: string): boolean };
	onTestRunStart?(specifications: unknown[]): Promise<void>;
	readCoverageFiles(reading: Reading): Promise<void>;
	generateCoverage(context: { allTestsRun: boolean }): Promise<CoverageMap>;
	createCoverageMap(): CoverageMap;
	resolveThresholds(map: CoverageMap): { name: string; coverageMap: CoverageMap }[];
	clean(all?: boolean): Promise<void>;
	reportCoverage(map: CoverageMap, context: { allTestsRun: boolean }): Promise<void>;
}

/** The length of vite-node's wrapper, which some providers assume whatever they are told. */
const startOffset = 209;
/** Vitest appends a source map. The ranges of its wrapper thus end outside the code, and count for nothing. */
const appendix = '\n\n//\n';

export class Provider {
	readonly #vitest: CoveredVitest;
	readonly #inner: Inner;

	static async open(vitest: CoveredVitest, roots: string[]): Promise<Provider> {
		const inner = await vitest.initCoverageProvider();
		// The thread's Vitest was given projects that the user may not have named.
		inner.roots = roots.map(slashed);
		// Code from the cache must bring its map along.
		Object.assign(inner.instrumenter?.opts ?? {}, { inputSourceMap: true });
		return new Provider(vitest, inner);
	}

	private constructor(vitest: CoveredVitest, inner: Inner) {
		this.#vitest = vitest;
		this.#inner = inner;
	}

	measures(path: string): boolean {
		return this.#inner.isIncluded?.(path) ?? this.#inner.testExclude?.shouldInstrument(path) ?? false;
	}

	/** Returns the code that Vitest would run. */
	async compile(
		{ vitenode, vite }: CoveredProject,
		side: Side,
		id: string,
		path: string,
	): Promise<Transformed | undefined> {
		vite.moduleGraph.onFileChange(path);
		const mode = side === 'ssr' ? side : 'web';
		const made = await (vitenode?.transformRequest(id, path, mode) ?? vite.environments[side].transformRequest(id));
		if (!made) return undefined;
		const code = made.code.replace(/\s*\n\/\/# sourceMappingSource=.*/s, '');
		return { code: code + appendix, map: made.map ? JSON.stringify(made.map) : null };
	}

	async count({ scripts, counters }: Recorded): Promise<CoverageMapData> {
		const project = this.#vitest.getRootProject();
		const compiler = project.vitenode ?? project.vite.environments.ssr;
		const { transformRequest } = compiler;
		project.vite.moduleGraph.invalidateAll();
		this.#inner.readCoverageFiles = async ({ onFileRead, onFinished }) => {
			for (const layer of inLayers(counters, ({ path, hash }: { path: string; hash?: string }) => [path, hash])) {
				for (const data of layer) onFileRead({ [data.path]: data });
				await onFinished(project, 'ssr');
			}
			for (const layer of inLayers(scripts, ({ path, code }) => [path, code])) {
				const byPath = new Map(layer.map((script) => [slashed(script.path), script]));
				compiler.transformRequest = async (id, ...rest) => {
					const { code, map } = byPath.get(slashed(id)) ?? byPath.get(slashed(unslashed(decodeURIComponent(id)))) ?? {};
					return code === undefined ? transformRequest.call(compiler, id, ...rest) : unwrap(code, map);
				};
				// Vitest 3 looks there first, and may take a file that it lacks for one that did not run.
				const fetched = project.vitenode?.fetchCaches.ssr;
				fetched?.clear();
				for (const { path, code, map } of layer) if (code) fetched?.set(slashed(path), { result: unwrap(code, map) });
				// The provider merges all that it has with each list, so there are as few lists as can be.
				for (let index = 0; layer.some(({ runs }) => runs[index]); index++)
					onFileRead({ result: layer.flatMap((script) => asV8Result(script, script.runs[index])) });
				await onFinished(project, 'ssr').finally(() => Object.assign(compiler, { transformRequest }));
			}
		};
		await this.#inner.onTestRunStart?.([]);
		return JSON.parse(JSON.stringify(await this.#inner.generateCoverage({ allTestsRun: true })));
	}

	async report(data: CoverageMapData, { isSound, spared }: CoveredRound): Promise<ProviderReport> {
		const inner = this.#inner;
		const { clean, reportsDirectory, thresholds } = inner.options;
		const map = inner.createCoverageMap();
		map.merge(data);
		const unmatched = (thresholds ? inner.resolveThresholds(map) : []).filter(
			({ name, coverageMap }) => name !== 'global' && !coverageMap.files().length,
		);
		const { logger } = this.#vitest;
		const [{ error, log }, { exitCode }] = [logger, process];
		const errors = unmatched.map(({ name }) => matchesNoFile(name));
		logger.error = (text) => errors.push(stripVTControlCharacters(String(text)).replace(/^ERROR: /, ''));
		logger.log = (text) => process.stdout.write(`${text}\n`);
		try {
			await inner.clean(clean && !spared.some((path) => isInside(path, reportsDirectory)));
			return { text: await printedBy(() => inner.reportCoverage(map, { allTestsRun: isSound })), errors };
		} finally {
			Object.assign(logger, { error, log });
			process.exitCode = exitCode ?? 0;
		}
	}
}

/** A file may have run as several texts, for a browser and for Node. Those must be mapped to its source one at a time. */
function inLayers<Item>(items: Item[], identify: (item: Item) => [path: string, text: unknown]): Item[][] {
	const layers: Item[][] = [];
	const texts = new Map<string, unknown[]>();
	for (const item of items) {
		const [path, text] = identify(item);
		const known = texts.get(path) ?? [];
		if (!known.includes(text)) texts.set(path, known).get(path)?.push(text);
		const position = known.indexOf(text);
		layers[position] ??= [];
		layers[position].push(item);
	}
	return layers;
}

/** Under bypass the code is our compiler's, whose `return` would not parse as a module. */
function unwrap(code: string, map: string | undefined): { code: string; map?: object } {
	const given = map && JSON.parse(map);
	if (!code.startsWith(preface)) return { code: code.replace('return (', '       ('), map: given };
	return {
		code: code.slice(preface.length, -ending.length),
		map: given && { ...given, mappings: given.mappings.slice(1) },
	};
}

function asV8Result({ path, code }: Recorded['scripts'][number], functions: Functions | undefined): object[] {
	if (!functions) return [];
	const url = pathToFileURL(path).href;
	if (!code?.startsWith(preface)) return [{ scriptId: '0', url, functions }];
	const move = (offset: number): number => Math.max(0, offset - preface.length + startOffset);
	const moved = functions.map((each) => ({
		...each,
		ranges: each.ranges.map((range) => ({
			...range,
			startOffset: move(range.startOffset),
			endOffset: move(range.endOffset),
		})),
	}));
	return [{ scriptId: '0', url, startOffset, functions: moved }];
}
