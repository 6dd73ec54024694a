import type { TestResult } from '../../protocol/results.ts';
import { Capture } from './capture.ts';

/** A job's output, cut where its tests begin and end. Each stream arrives at its own pace, and so do the results. */
export class OutputParts {
	readonly #limit: number;
	/** `null` stands for the part of a test that did not fail. */
	readonly #parts: (Capture | null)[] = [];
	readonly #positions = { stdout: 0, stderr: 0 };
	readonly #failed = new Map<number, TestResult>();

	constructor(limit: number) {
		this.#limit = limit;
	}

	add(stream: 'stdout' | 'stderr', bytes: Buffer): void {
		const position = this.#positions[stream];
		if (this.#parts[position] === undefined) this.#parts[position] = new Capture(this.#limit);
		this.#parts[position]?.add(bytes);
	}

	cut(stream: 'stdout' | 'stderr'): void {
		this.#positions[stream]++;
	}

	claim(position: number, result: TestResult): void {
		if (result.status === 'failed') this.#failed.set(position, result);
		else this.#parts[position] = null;
	}

	/** Gives each failed test its output. Returns what no test has printed, or nothing if none has failed. */
	deal(): string | undefined {
		if (!this.#failed.size) return undefined;
		for (const [position, result] of this.#failed) result.output = this.#parts[position]?.text() ?? '';
		const rest = new Capture(this.#limit);
		for (const [position, part] of this.#parts.entries()) {
			if (part && !this.#failed.has(position)) rest.add(Buffer.from(part.text()));
		}
		return rest.text();
	}
}
