// Which files Jest measures, and the counters that it puts into them. Both come from the project's own @jest/transform.
import { load } from '../../../../base/lazy.ts';
import { asOwnWork } from '../../../../base/own-work.ts';
import type { JestSettings } from '../../settings.ts';

interface JestTransform {
	shouldInstrument(path: string, options: object, config: object): boolean;
	createScriptTransformer(config: object): Promise<ScriptTransformer>;
}

interface ScriptTransformer {
	_instrumentFile(path: string, input: Output, canMap: boolean, options: object): Output;
}

export interface Output {
	code: string;
	map?: unknown;
}

export class Instrumenter {
	readonly #jest: JestSettings;
	readonly #library: JestTransform;
	#transformer: ScriptTransformer | undefined;

	constructor(jest: JestSettings, directory: string) {
		this.#jest = jest;
		this.#library = asOwnWork(() => load(directory));
	}

	/** Otherwise V8 counts, in the code that the transformer itself returns. */
	get addsCounters(): boolean {
		return this.#jest.run.coverageProvider !== 'v8';
	}

	async prepare(): Promise<void> {
		const config = { ...this.#jest.config, transform: [] };
		this.#transformer ??= await asOwnWork(() => this.#library.createScriptTransformer(config));
	}

	measures(path: string): boolean {
		const { run, config } = this.#jest;
		const options = { collectCoverage: true, collectCoverageFrom: run.collectCoverageFrom, globalRootDir: run.rootDir };
		return asOwnWork(() => this.#library.shouldInstrument(path, options, config));
	}

	/** `options` are those that a transformer gets. */
	instrument(path: string, output: Output, canMap: boolean, options: object): Output {
		return asOwnWork(() => (this.#transformer as ScriptTransformer)._instrumentFile(path, output, canMap, options));
	}
}
