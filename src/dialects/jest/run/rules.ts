// How Jest runs the tests that a file has declared.
import { setTimeout } from '../../../base/natives.ts';
import { isCi, settings } from '../../../context/settings.ts';
import {
	fullName,
	type Group,
	isGroup,
	type Node,
	optionOf,
	root,
	suite,
	type Test,
	useDialect,
} from '../../../harness/api/front-end.ts';
import { findPackage } from '../../../lookup/packages.ts';
import type { JestSettings } from '../settings.ts';
import { jestDoes } from '../versions.ts';
import { modeOf } from './declare.ts';
import { library } from './libraries.ts';

export interface RetryOptions {
	waitBeforeRetry?: number;
	retryImmediately?: boolean;
	entireDescribe?: boolean;
}

interface PureRand {
	xoroshiro128plus(seed: number): object;
	unsafeUniformIntDistribution(least: number, most: number, generator: object): number;
}

export class Rules {
	/** What `jest.setTimeout()` last gave. It counts only until the tests start. */
	timeout: number;
	readonly #jest: JestSettings;
	#retries = { times: 0, wait: 0 };

	constructor(jest: JestSettings) {
		const config = jest.run;
		this.#jest = jest;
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
			arrange: (children, group) => this.#arrange(children, group),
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
		const { testNamePattern, randomize } = this.#jest.run;
		if (randomize) shuffle(this.#jest);
		const pattern = testNamePattern ? new RegExp(testNamePattern, 'i') : undefined;
		const matches = (test: Test): boolean => pattern?.test(titleOf(test)) !== false;
		useDialect({
			matches,
			reasonToSkip(test) {
				if (isFocused && test.mode === 'run') return 'another test is marked with only';
				return matches(test) ? undefined : 'its name does not match the pattern';
			},
		});
	}

	/** A group's concurrent tests all start where the first of them stands, or else those of the file before any other. */
	#arrange(children: readonly Node[], group: Group): Node[] {
		const isConcurrent = (node: Node): boolean => optionOf(node, 'concurrent') === true;
		const others = children.filter((node) => !isConcurrent(node));
		if (!jestDoes(this.#jest, 'groupsConcurrent'))
			return [...(group === root ? suite.tests.filter(isConcurrent) : []), ...others];
		return others.toSpliced(children.findIndex(isConcurrent), 0, ...children.filter(isConcurrent));
	}
}

/** Returns the name by which Jest's snapshots and patterns know a test. */
export function titleOf(test: Test): string {
	return fullName(test, ' ');
}

/** Draws as Jest does, so that a seed gives the same order under both. */
function shuffle({ libraries, run }: JestSettings): void {
	const random = library<PureRand>(findPackage('pure-rand', libraries['jest-circus']) as string);
	const generator = random.xoroshiro128plus(run.seed);
	const mix = ({ children }: Group): void => {
		for (const index of children.keys()) {
			const other = random.unsafeUniformIntDistribution(index, children.length - 1, generator);
			[children[index], children[other]] = [children[other] as Node, children[index] as Node];
		}
		for (const child of children) if (isGroup(child)) mix(child);
	};
	mix(root);
}
