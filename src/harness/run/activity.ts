// Which attempts are under way, and whose an error is that no `await` of ours caught.

import { nextTurn } from '../../base/natives.ts';
import { forEachFile } from '../../base/per-file.ts';
import { runInScope, switchScope } from '../../context/scope.ts';
import { settings } from '../../context/settings.ts';
import { dialect } from '../tree/dialect.ts';
import { type Attempt, afterEndOf, currentAttempt, endedOwner, script } from './attempt.ts';

/** In the order in which they began, so a group's hooks stand before its tests. */
export let active: Set<Attempt>;
forEachFile(() => {
	active = new Set();
});

export function within(attempt: Attempt, action: () => Promise<void>): Promise<void> {
	return runInScope(attempt.scope, async () => {
		active.add(attempt);
		await action();
		if (dialect.turnsLoop) await nextTurn();
		for (const error of settings.allowCaughtFailures ? [] : attempt.scope.raised) fileIfLate(error);
		active.delete(attempt);
	});
}

/** Makes the attempt the running one until the result is called, for a runner that goes by callbacks. */
export function enter(attempt: Attempt): () => void {
	const outer = switchScope(attempt.scope);
	active.add(attempt);
	return () => {
		active.delete(attempt);
		switchScope(outer);
	};
}

export function runningTest(): string | undefined {
	const attempt = currentAttempt();
	return attempt === script ? undefined : attempt.scope.title;
}

/** Files the error under the running test, unless an earlier one caused it. */
export function fileStrayError(thrown: unknown): void {
	if (fileIfLate(thrown)) return;
	const attempt = currentAttempt();
	attempt.fail(thrown);
	attempt.abandon();
}

function fileIfLate(thrown: unknown): boolean {
	const owner = endedOwner(thrown, currentAttempt().test);
	if (owner) script.fail(thrown, afterEndOf(owner.title));
	return owner !== undefined;
}
