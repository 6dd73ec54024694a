// How Jest runs the tests that a file has declared.
import { nextTurn, setTimeout } from '../../../base/natives.ts';
import { isCi, settings } from '../../../context/settings.ts';
import {
	type Dialect,
	fullName,
	type Node,
	optionOf,
	root,
	suite,
	type Test,
	useDialect,
} from '../../../harness/api/front-end.ts';
import type { JestRunConfig } from '../settings.ts';
import { modeOf } from './declare.ts';

export interface RetryOptions {
	waitBeforeRetry?: number;
	retryImmediately?: boolean;
	entireDescribe?: boolean;
}

export class Rules {
	/** What `jest.setTimeout()` last gave. It counts only until the tests start. */
	timeout: number;
	readonly #config: JestRunConfig;
	#retries = { times: 0, wait: 0 };

	constructor(config: JestRunConfig) {
		this.#config = config;
		this.timeout = config.testTimeout;
		useDialect({
			hookOrder: 'list',
			haltingHooks: ['setUp'],
			failedSetUpAll: 'fail-with-hooks',
			overrunFails: false,
			// A promise that is rejected in one test may still be awaited in the next.
			turnsLoop: false,
			maxConcurrency: config.maxConcurrency,
			forbidsOnly: settings.strict === true && isCi(),
			hookTimeout: () => root.options.timeout ?? 0,
			arrange: (children) => this.#arrange(children),
			retries: async ({ retries }) => {
				const { times, wait } = this.#retries;
				if (retries < times && wait) await new Promise((resolve) => setTimeout(resolve, wait));
				return retries < times;
			},
			stray: (thrown, context) => context.failSoftly(thrown),
		});
	}

	retry(times: unknown, { waitBeforeRetry = 0, retryImmediately, entireDescribe }: RetryOptions = {}): void {
		if (entireDescribe) {
			throw new Error('jest.retryTimes(): entireDescribe is not supported. Without it, each failed test is retried.');
		}
		this.#retries = { times: Number(times) || 0, wait: waitBeforeRetry };
		useDialect({ retriesLast: !retryImmediately });
	}

	/** Fixes which tests run, and their limit. */
	start(): void {
		if (!suite.tests.length) throw new Error('Your test suite must contain at least one test.');
		root.options.timeout = this.timeout;
		for (const test of suite.tests) test.mode = modeOf(test.parent) === 'skip' ? 'skip' : modeOf(test);
		const isFocused = suite.tests.some(({ mode }) => mode === 'only');
		const { testNamePattern } = this.#config;
		const pattern = testNamePattern ? new RegExp(testNamePattern, 'i') : undefined;
		useDialect({
			reasonToSkip(test) {
				if (isFocused && test.mode === 'run') return 'another test is marked with only';
				return pattern?.test(titleOf(test)) === false ? 'its name does not match the pattern' : undefined;
			},
		});
	}

	/** Lets Node report the rejections that nobody has handled. A timer that the tests have left can no longer fail them. */
	async finish(): Promise<void> {
		const stray: Dialect['stray'] = (thrown, context, { isRejection }) => isRejection && context.failSoftly(thrown);
		process.nextTick(() => useDialect({ stray }));
		await nextTurn();
	}

	/** A group's concurrent tests all start where the first of them stands. */
	#arrange(children: readonly Node[]): Node[] {
		const ordered = this.#config.randomize ? shuffle(children, this.#config.seed) : [...children];
		const isConcurrent = (node: Node): boolean => optionOf(node, 'concurrent') === true;
		const first = ordered.findIndex(isConcurrent);
		if (first < 0) return ordered;
		const rest = ordered.slice(first);
		return [...ordered.slice(0, first), ...rest.filter(isConcurrent), ...rest.filter((node) => !isConcurrent(node))];
	}
}

/** Returns the name by which Jest's snapshots and patterns know a test. */
export function titleOf(test: Test): string {
	return fullName(test, ' ');
}

function shuffle(nodes: readonly Node[], seed: number): Node[] {
	let state = seed;
	const draw = (): number => {
		state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
		return Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 0;
	};
	const drawn = nodes.map((node) => ({ node, rank: draw() }));
	return drawn.sort((one, other) => one.rank - other.rank).map(({ node }) => node);
}
