// Has Jest's own reporter of coverage add the files that no test loads, write the reports and check the thresholds.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CoverageMap, CoverageMapData } from 'istanbul-lib-coverage';
import { slashed } from '../../../base/fs/paths.ts';
import { discard } from '../../../base/fs/patient.ts';
import type { Functions } from '../../../protocol/coverage.ts';
import { type CoverageProvider, type ProviderReport, printedBy, type Recorded } from '../../shared/config/coverage.ts';
import { jestDoes } from '../versions.ts';
import { inTestMode } from './global-setup.ts';
import type { Common, JestProject } from './project.ts';
import type { JestUtil } from './survey.ts';

interface Reporter {
	log(text: string): void;
	onTestResult(test: object, result: object): void;
	onRunComplete(contexts: Set<object>, totals: { coverageMap?: CoverageMap }): Promise<void>;
	getLastError(): Error | undefined;
}

export class JestCoverage implements CoverageProvider {
	readonly counters: string | undefined;
	readonly #common: Common;
	readonly #projects: JestProject[];

	constructor(common: Common, projects: JestProject[]) {
		this.counters = common.run.coverageProvider === 'v8' ? undefined : '__coverage__';
		this.#common = common;
		this.#projects = projects;
	}

	start(): void {
		this.#common.instrumenter = this.#common.jest.find('@jest/transform');
	}

	async count({ scripts, counters }: Recorded): Promise<CoverageMapData> {
		const reporter = this.#reporter({ coverageReporters: ['none'], coverageThreshold: undefined });
		for (const data of counters) reporter.onTestResult({}, { coverage: { [data.path]: data } });
		// It takes source maps only from files.
		const scratch = mkdtempSync(join(tmpdir(), 'plain-tester-maps-'));
		try {
			for (const [index, { path, code, map, runs }] of scripts.entries()) {
				if (code === undefined) continue;
				const sourceMapPath = map && join(scratch, String(index));
				const { sources = [], sourcesContent = [], ...rest } = JSON.parse(map ?? '{}');
				if (sourceMapPath)
					writeFileSync(
						sourceMapPath,
						JSON.stringify({ ...rest, sourcesContent, sources: sources.map((url: string) => fileURLToPath(url)) }),
					);
				const codeTransformResult = { code, originalCode: sourcesContent[0], sourceMapPath };
				for (const functions of jestDoes(this.#common.jest, 'hasNoWrapper') ? runs : runs.map(withWrapper))
					reporter.onTestResult({}, { v8Coverage: [{ codeTransformResult, result: { url: path, functions } }] });
			}
			const totals: { coverageMap?: CoverageMap } = {};
			await inTestMode(() =>
				reporter.onRunComplete(new Set(this.#projects.map((each) => this.#contextOf(each))), totals),
			);
			return JSON.parse(JSON.stringify(totals.coverageMap));
		} finally {
			discard(scratch);
		}
	}

	async report(coverage: CoverageMapData): Promise<ProviderReport> {
		const reporter = this.#reporter({
			coverageProvider: 'babel',
			coverageReporters: [...this.#common.run.coverageReporters],
		});
		const totals: { coverageMap?: CoverageMap } = {};
		reporter.onTestResult({}, { coverage });
		const text = await printedBy(() => reporter.onRunComplete(new Set(), totals));
		const errors = reporter.getLastError()?.message.split('\n') ?? [];
		return { text, errors: totals.coverageMap ? errors : [...errors, 'Jest could not write its reports of coverage.'] };
	}

	#reporter(overrides: object): Reporter {
		const { jest, run } = this.#common;
		const { CoverageReporter } = jest.load<{ CoverageReporter: new (run: object, context: object) => Reporter }>(
			'@jest/reporters',
		);
		const reporter = new CoverageReporter({ ...run, collectCoverage: true, maxWorkers: 1, ...overrides }, {});
		return Object.assign(reporter, { log: () => {} });
	}

	#contextOf({ jestConfig, modules }: JestProject): object {
		const matchFilesWithGlob = (globs: string[], root: string): string[] => {
			const matches = this.#common.jest.load<JestUtil>('jest-util').globsToMatcher(globs);
			return modules.filter((path) => matches(slashed(relative(root, path))));
		};
		return { config: jestConfig, hasteFS: { matchFilesWithGlob } };
	}
}

/** The wrapper ends later than the module, or the two would be merged into one. */
function withWrapper(functions: Functions): Functions {
	const whole = functions[0]?.ranges[0];
	if (!whole || whole.startOffset > 0) return functions;
	const ranges = [{ ...whole, endOffset: whole.endOffset + 1 }];
	return [{ functionName: 'Object.<anonymous>', isBlockCoverage: true, ranges }, ...functions];
}
