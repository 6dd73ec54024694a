// Decides what a batch of changes calls for: some tests, all of them, or a new process.
import { resolve } from 'node:path';
import { realPath } from '../../base/fs/files.ts';
import { isInside } from '../../base/fs/paths.ts';
import { currentLoader } from '../../loader/api.ts';
import type { Options } from '../options/resolve.ts';
import { isScript } from '../select/discovery.ts';
import { type Change, Impact } from '../select/reach/affected.ts';
import { isConfigFile, isProjectFile, Reach, snapshotsOf, textOf } from '../select/reach/reach.ts';
import { Echoes, type Sighting } from './echoes.ts';
import type { Arrival } from './inbox.ts';
import type { Suite } from './suite.ts';

export interface Consequences {
	/** The changed files that count. */
	causes: string[];
	tests: string[];
	/** What has to be replaced first. */
	renew?: 'workers' | 'process';
	/** Changed files that were taken for the tests' own. */
	muted: string[];
}

export class Triage {
	/** What the runner's own process has loaded: the config, the setup and reporters. */
	readonly runner = new Reach();
	readonly echoes = new Echoes();
	readonly #options: Options;
	readonly #suite: Suite;
	readonly #hasSetup: boolean;
	readonly #places: string[];
	readonly #packageOptions = readPackageOptions();
	#lastRound: string[] = [];
	#rounds = 0;

	constructor(options: Options, suite: Suite) {
		const { watch = [], setup } = options;
		this.#options = options;
		this.#suite = suite;
		this.#hasSetup = setup !== undefined;
		this.#places = watch.map((path) => realPath(path));
	}

	/** Node remembers a module that failed to load, so after `setupFailed` only a new process can try again. */
	roundEnded(tests: string[], setupFailed: boolean): void {
		this.#rounds++;
		this.#lastRound = tests;
		this.echoes.roundEnded();
		this.runner.partial ||= setupFailed;
		for (const path of currentLoader()?.loadedFiles() ?? []) this.runner.add(path);
		const { configured, directories } = this.#options;
		const configs = directories.flatMap(({ plain, opened }) => [
			plain.configFile ?? [],
			...opened.map(({ dialect }) => dialect?.config.files ?? []),
		]);
		// Our own key of package.json is compared instead.
		const own = configured && configured.file !== 'package.json' ? [realPath(configured.file)] : [];
		for (const path of [...own, ...configs.flat()]) this.runner.add(path);
	}

	changesOptions({ path }: Change): boolean {
		if (path !== resolve('package.json')) return isConfigFile(path, this.#options);
		return (readPackageOptions() ?? this.#packageOptions) !== this.#packageOptions;
	}

	weigh(batch: Arrival[]): Consequences {
		const suite = this.#suite;
		const impact = new Impact(suite.reaches());
		const { changes, doubtful, muted } = this.echoes.sift(this.#sight(batch, impact));
		const causes = (changes.length ? changes : batch).map(({ path }) => path);

		const stale = changes.filter(({ path }) => this.runner.partial || this.runner.files.has(path));
		// A setup that writes a module and then imports it would do so again in each new process.
		if (stale.some(({ suspect }) => !suspect || this.#rounds > 1))
			return { causes, tests: [], muted, renew: 'process' };
		const rest = changes.filter((change) => !stale.includes(change));
		muted.push(...stale.map(({ path }) => path));

		if (rest.some(({ path }) => isProjectFile(path))) return { causes, tests: suite.paths, muted, renew: 'workers' };
		const tests = rest.some(({ path }) => this.#affectsAll(path, impact)) ? suite.paths : impact.affectedBy(rest);
		return { causes, tests: doubtful ? [...tests, ...suite.failing] : tests, muted };
	}

	#sight(batch: Arrival[], impact: Impact): Sighting[] {
		const reaches = this.#suite.reaches();
		const writers = [this.runner, ...this.#lastRound.flatMap((path) => reaches.get(path) ?? [])];
		const mayHaveWritten =
			batch.some(({ duringRound }) => duringRound) && writers.some((reach) => impact.touchesFiles(reach));
		const snapshots = new Set(this.#lastRound.flatMap(snapshotsOf));
		return batch
			.filter(({ path, duringRound }) => !(duringRound && snapshots.has(path)))
			.map(({ path, kind, duringRound }) => {
				const isUsed = impact.isKnown(path) || this.runner.files.has(path) || isProjectFile(path);
				// A log of the run's own output grows with no test writing to it.
				const suspect = duringRound && (mayHaveWritten || (!isUsed && kind === 'edited'));
				// A module that a test makes and then imports is in use only because of that.
				return { path, kind, suspect, known: isUsed && !(suspect && kind === 'added' && !reaches.has(path)) };
			});
	}

	#affectsAll(path: string, impact: Impact): boolean {
		const isKnown = impact.isKnown(path);
		if (this.#places.some((place) => isInside(path, place))) return !(isKnown && isScript(path));
		// What the setup reads, it may serve to any test.
		return this.#hasSetup && !isKnown && impact.touchesFiles(this.runner);
	}
}

/** Returns nothing for a package.json that is damaged, which the tests will then report. */
function readPackageOptions(): string | undefined {
	try {
		const { tester, scripts } = JSON.parse(textOf('package.json') || '{}');
		return JSON.stringify([tester, scripts]);
	} catch {
		return undefined;
	}
}
