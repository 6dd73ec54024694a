// The passes that `--cached` may reuse, in one file of the cache. One that cannot be read counts as empty.
import { join } from 'node:path';
import type { JobResult } from '../../../reporters/types.ts';
import { readEntry, writeEntry } from '../../base/fs/cache-entry.ts';
import { type Hashes, hashOf } from '../../modules/inputs/answers.ts';
import type { Outline } from '../../protocol/inputs.ts';
import type { Fact } from './facts.ts';

export interface Pass {
	/** A hash of all that the job was started with. */
	key: string;
	time: number;
	facts: Fact[];
	result: JobResult;
	hasLocations?: boolean;
	/** Those that a `@testCase` file turned out to have. */
	methods?: string[];
}

interface Stored {
	facts: Fact[];
	passes: [job: string, passes: (Omit<Pass, 'facts'> & { facts: number[] })[]][];
	outlines: [string, Outline][];
	hashes: [string, [string, string]][];
}

/** A digest of our source, which the build fills in. */
declare const loaderVersion: string;

export const lifetime: number = 24 * 60 * 60 * 1000;
/** So many of a job's passes are kept, for a return to another branch. */
const depth = 3;

export class Passes {
	outlines = new Map<string, Outline>();
	hashes: Hashes = new Map();
	hasNews = false;
	#passes = new Map<string, Pass[]>();
	readonly #path: string | undefined;

	/** Without a cache, nothing is read or saved. */
	constructor(cache: string | undefined) {
		this.#path = cache && join(cache, `passes-${hashOf(process.cwd())}`);
		const text = this.#path && readEntry(this.#path, loaderVersion)?.toString();
		if (!text) return;
		const { facts, passes, outlines, hashes }: Stored = JSON.parse(text);
		const unpack = (pass: Stored['passes'][0][1][0]): Pass => ({
			...pass,
			facts: pass.facts.map((index) => facts[index] as Fact),
		});
		this.#passes = new Map(passes.map(([job, each]) => [job, each.map(unpack)]));
		this.outlines = new Map(outlines);
		this.hashes = new Map(hashes);
	}

	/** The latest comes first. */
	of(job: string): Pass[] {
		return this.#passes.get(job) ?? [];
	}

	add(job: string, pass: Pass): void {
		this.#passes.set(job, [pass, ...this.of(job)].slice(0, depth));
		this.hasNews = true;
	}

	save(): void {
		if (!this.#path || !this.hasNews) return;
		this.hasNews = false;
		const facts: Fact[] = [];
		const positions = new Map<Fact | string, number>();
		const positionOf = (fact: Fact): number => {
			const text = fact.join('\0');
			const position = positions.get(text) ?? facts.push(fact) - 1;
			positions.set(text, position).set(fact, position);
			return position;
		};
		const pack = (pass: Pass): Stored['passes'][0][1] =>
			Date.now() - pass.time > lifetime
				? []
				: [{ ...pass, facts: pass.facts.map((fact) => positions.get(fact) ?? positionOf(fact)) }];
		const passes = [...this.#passes]
			.map(([job, each]): Stored['passes'][0] => [job, each.flatMap(pack)])
			.filter(([, each]) => each.length);
		const used = new Set(facts.flatMap(([, subject, , functions]) => [subject, functions?.[1]]));
		const isUsed = ([name]: [string, unknown]): boolean => used.has(name);
		const stored: Stored = {
			facts,
			passes,
			outlines: [...this.outlines].filter(isUsed),
			hashes: [...this.hashes].filter(isUsed),
		};
		writeEntry(this.#path, loaderVersion, Buffer.from(JSON.stringify(stored)));
	}
}
