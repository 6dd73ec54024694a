// Keeps what a project's TypeScript made of its files. With types checked, that depends on all that it read.
import { withoutFakes } from '../base/fakes.ts';
import { noteInput } from '../base/recorder.ts';
import { cacheEntry, type Entry } from '../loader/cache.ts';
import { openToolLog, ToolInputs } from './inputs/tool-inputs.ts';

const { parse, stringify } = JSON;

export class CheckedOutput {
	readonly #entry: Entry;
	readonly #inputs: ToolInputs;
	readonly #outputs: Record<string, string>;
	#hasNews = false;

	/** `settings` must hold all that the outputs depend on, besides what is recorded. One change there ends them all. */
	constructor(cache: string, name: string, settings: string, isUncached = false) {
		const log = withoutFakes(() => openToolLog({ cache, name: name + settings, isUncached, isCompiler: true }));
		noteInput('tool', log.path);
		this.#inputs = new ToolInputs(log);
		this.#entry = cacheEntry(`checked output of ${name}`, log.generation);
		this.#outputs = parse(this.#entry.read()?.toString() ?? '{}');
	}

	/** Returns what was kept for this key, in this run or an earlier one. */
	find(key: string): string | undefined {
		return this.#outputs[key];
	}

	/** Takes an output that was made within `record`. */
	keep(key: string, output: string): string {
		this.#outputs[key] = output;
		this.#hasNews = true;
		return output;
	}

	save(): void {
		if (this.#hasNews && !this.#inputs.isLost) this.#entry.write(Buffer.from(stringify(this.#outputs)));
		this.#hasNews = false;
	}

	/** Notes what `compile` reads before it returns. */
	record<Result>(compile: () => Result): Result {
		return this.#inputs.record(compile);
	}
}
