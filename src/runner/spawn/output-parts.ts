import type { TestResult } from '../../protocol/results.ts';
import { Capture } from './capture.ts';

/** A job's output, cut where its tests begin and end. Each stream arrives at its own pace, and so do the results. */
export class OutputParts {
	readonly #limit: number;
	readonly #keepsAll: boolean;
	/** `null` stands for a part that has gone to its test, or that nobody wants. */
	readonly #parts: (Capture | null)[] = [];
	readonly #positions = { stdout: 0, stderr: 0 };
	/** The results that wait for their output, in order. */
	readonly #waiting: { result: TestResult; position?: number }[] = [];
	#hasDealt = false;
	/** Is told of each result once it has its output. */
	onWhole: ((result: TestResult) => void) | undefined;

	/** Without `keepsAll`, only a failed test gets its output. */
	constructor(limit: number, keepsAll: boolean) {
		this.#limit = limit;
		this.#keepsAll = keepsAll;
	}

	add(stream: 'stdout' | 'stderr', bytes: Buffer): void {
		const position = this.#positions[stream];
		if (this.#parts[position] === undefined) this.#parts[position] = new Capture(this.#limit);
		this.#parts[position]?.add(bytes);
	}

	cut(stream: 'stdout' | 'stderr'): void {
		this.#positions[stream]++;
		this.#dealBefore();
	}

	/** `position` is absent for a test that has printed nothing. */
	claim(position: number | undefined, result: TestResult): void {
		if (this.#keepsAll || (result.status === 'failed' && position !== undefined)) {
			this.#waiting.push({ result, position });
			this.#dealBefore();
		} else if (position !== undefined) this.#parts[position] = null;
	}

	/** Gives the last tests their output. Returns what no test has printed, or nothing if none has got its own. */
	finish(): string | undefined {
		this.#dealBefore(Number.POSITIVE_INFINITY);
		if (!this.#hasDealt) return undefined;
		const rest = new Capture(this.#limit);
		for (const part of this.#parts) if (part) rest.add(Buffer.from(part.text()));
		return rest.text();
	}

	#dealBefore(end = Math.min(this.#positions.stdout, this.#positions.stderr)): void {
		for (let next = this.#waiting[0]; next && (next.position ?? -1) < end; next = this.#waiting[0]) {
			const { result, position } = next;
			this.#waiting.shift();
			if (position !== undefined) {
				result.output = this.#parts[position]?.text() ?? '';
				this.#parts[position] = null;
				this.#hasDealt = true;
			}
			this.onWhole?.(result);
		}
	}
}
