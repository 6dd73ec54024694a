// The rules by which the tree is run. Ours are the default, and a front end replaces those that its runner has otherwise.

import { forEachFile } from '../../base/per-file.ts';
import { settings } from '../../context/settings.ts';
import type { Failure, TestResult } from '../../protocol/results.ts';
import { type Context, type Group, type HookName, type Node, optionOf, type Step, type Test } from './tree.ts';

/** What a callback throws or rejects with fails its context, or else the file. */
export interface Dialect {
	/** The order of one group's hooks. In a `stack`, the last tear-down runs first. */
	hookOrder: 'stack' | 'list' | 'parallel';
	/** The kinds of hook in which a failure keeps the others of that kind from running. */
	haltingHooks: readonly HookName[];
	/** A function that a set-up returns runs after the tear-downs. */
	cleanUps: boolean;
	/**
	 * What becomes of the tests under a failed `setUpAll`. They `fail` with its error, also with `fail-with-hooks`, under which
	 * their tear-downs and the inner groups' hooks still run. Otherwise the hook itself is reported, and they are skipped.
	 */
	failedSetUpAll: 'fail' | 'fail-with-hooks' | 'skip';
	/** A step that ends after its time fails, although no timer could interrupt it. */
	overrunFails: boolean;
	/** The event loop turns before the first test and after each, so that an unhandled rejection fails the one that made it. */
	turnsLoop: boolean;
	/** How many concurrent tests run at once. */
	maxConcurrency: number;
	/** Retries wait until the rest of the group has run. */
	retriesLast: boolean;
	/** A test that is marked with `only` fails the file. By default it does so in CI. */
	forbidsOnly?: boolean;
	/** What the tests have left running gets a while to end, and may still fail the file. */
	lingers?: boolean;
	/** The limit of a hook that has none of its own. */
	hookTimeout(context: Context): number;

	/** Is called once the file has declared everything. It may change the tree. */
	beforeRun?(): unknown;
	/** Is called at the end, also if the file failed to load. Each test that was reported has its `result`. */
	afterRun?(): unknown;
	/** Chooses, runs and reports the tests, for a runner that does so itself. Most rules then lie idle. */
	run?(): Promise<void>;
	/** Returns a group's children in the order in which they run. Neighbours that are concurrent start together. */
	arrange?(children: readonly Node[], group: Group): Node[];
	/** Tells whether the runner's own patterns for names and tags let the test through. It keeps the others off a list. */
	matches?(test: Test): boolean;
	/** Replaces our rule for `only`, and may add others, such as a pattern for names. */
	reasonToSkip?(test: Test): string | undefined;
	/** Runs before the set-ups, inside the around hooks. */
	beforeTry?(context: Context): unknown;
	/** Runs after a body that has ended well, before the tear-downs. */
	afterBody?(context: Context): unknown;
	/** Runs after the tear-downs and clean-ups, inside the around hooks. */
	afterTry?(context: Context): unknown;
	/** Decides on another try for a failed one, in place of the option `retry`. It may take its time. */
	retries?(context: Context): boolean | Promise<boolean>;
	/** Sees a test's result before it is reported, and may change it. */
	afterTest?(test: Test, result: TestResult): void;
	/** Is told that a step has run out of time. An error that it returns replaces our sentence. */
	timedOut?(context: Context, step: Step, limit: number): Error | undefined;
	/** Takes an error that no `await` caught. `handled` tells whether a listener of the file's own took it. */
	stray?(thrown: unknown, context: Context, details: { handled: boolean; isRejection: boolean }): void;
	/** Renders what was thrown, in place of `describeFailure`. */
	explain?(thrown: unknown): Failure;
}

export let dialect: Dialect;
forEachFile(() => {
	dialect = {
		hookOrder: 'stack',
		haltingHooks: ['setUp', 'setUpAll'],
		cleanUps: false,
		failedSetUpAll: 'fail',
		overrunFails: true,
		turnsLoop: true,
		maxConcurrency: Number.POSITIVE_INFINITY,
		retriesLast: false,
		hookTimeout: longerLimit,
	};
});

/** Replaces some of the rules for this file. It may be called again. */
export function useDialect(rules: Partial<Dialect>): void {
	Object.assign(dialect, rules);
}

/** A test or group that asks for more time gets it for its hooks too, and one that asks for less does not hurry them. */
function longerLimit({ test, group }: Context): number {
	const general = settings.timeout ?? 0;
	const node = test ?? group;
	const own = (node && optionOf(node, 'timeout')) ?? general;
	return own && general && Math.max(own, general);
}
