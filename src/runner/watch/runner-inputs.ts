// What the config, the set-ups and the reporters have read in the runner's own process, which can never load them anew.
import { acceptAsReal } from '../../base/fakes.ts';
import { type Input, splitInput } from '../../base/recorder.ts';
import { ProcessRecorder, withoutOwnFiles } from '../../modules/inputs/recorder.ts';

export class RunnerInputs {
	readonly #inputs = new Set<Input>();

	/** Must be made before the config is read. */
	constructor() {
		const recorder = new ProcessRecorder('others');
		recorder.install();
		acceptAsReal();
		recorder.capture(this.#inputs);
	}

	/** The files that have been read, without those that were written first. */
	get read(): string[] {
		return subjectsOf(withoutOwnFiles(this.#inputs), 'content');
	}

	get written(): string[] {
		return subjectsOf(this.#inputs, 'written');
	}
}

export function subjectsOf(inputs: Iterable<Input>, wanted: string): string[] {
	return [...inputs].map(splitInput).flatMap(([question, subject]) => (question === wanted ? subject : []));
}
