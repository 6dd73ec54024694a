// How each test file fared when it last ran. It lives in the cache, so losing it only costs time.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { JobResult } from '../../reporters/types.ts';
import { writeAtomically } from '../base/fs/cache-directory.ts';

export interface FileRecord {
	failed?: boolean;
	/** That of its slowest job, in milliseconds. */
	duration?: number;
	/** Why the file cost its worker when it last had one, and when that was. */
	loss?: { reason: string; time: number };
	/** What it has reached that cannot be recorded, so that `--cached` must run it. */
	obstacle?: string;
}

/** The keys are absolute paths. */
export class Records {
	readonly #path: string;
	#saved: Map<string, FileRecord>;
	readonly #changed = new Map<string, FileRecord>();

	constructor(cache: string) {
		this.#path = join(cache, 'records.json');
		this.#saved = this.#read();
	}

	of(path: string): FileRecord | undefined {
		return this.#changed.get(path) ?? this.#saved.get(path);
	}

	note(path: string, news: FileRecord): void {
		this.#changed.set(path, { ...this.of(path), ...news });
	}

	/** Takes the reason why a file has cost its worker, or nothing if the worker lives on. */
	noteLoss(path: string, reason: string | undefined): void {
		this.note(path, { loss: reason === undefined ? undefined : { reason, time: Date.now() } });
	}

	/** A run of only some of a file's tests cannot clear its failure. */
	noteResults(results: readonly JobResult[], isPartial: (path: string) => boolean): void {
		const renewed = new Set<string>();
		for (const { file, tests, duration } of results) {
			const path = resolve(file);
			const earlier = renewed.has(path) || isPartial(path) ? this.of(path) : undefined;
			renewed.add(path);
			this.note(path, {
				failed: earlier?.failed === true || tests.some(({ status }) => status === 'failed'),
				duration: Math.max(Math.round(duration), earlier?.duration ?? 0),
			});
		}
	}

	/** Keeps what other runs have written of other files meanwhile. */
	save(): void {
		this.#saved = new Map([...this.#read(), ...this.#changed]);
		this.#changed.clear();
		writeAtomically(this.#path, JSON.stringify([...this.#saved]));
	}

	#read(): Map<string, FileRecord> {
		try {
			return new Map(JSON.parse(readFileSync(this.#path, 'utf8')));
		} catch {
			return new Map();
		}
	}
}
