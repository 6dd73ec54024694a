// Which attempts are under way, and whose an error is that no `await` of ours caught.

import { AsyncResource } from 'node:async_hooks';
import { nextTurn } from '../../base/natives.ts';
import { forEachFile } from '../../base/per-file.ts';
import { runInScope, switchScope } from '../../context/scope.ts';
import { settings } from '../../context/settings.ts';
import { dialect } from '../tree/dialect.ts';
import { type Attempt, afterEndOf, currentAttempt, endedOwner, script } from './attempt.ts';

/** In the order in which they began, so a group's hooks stand before its tests. */
export let active: Set<Attempt>;
/** Node numbers its timers and handles in a row, so the number at each change of attempt tells whose they are. */
let turns: [asyncId: number, attempt?: Attempt][];
forEachFile(() => {
	active = new Set();
	turns = [];
});

/** Returns the attempt that was running when Node made the resource of this number. */
export function makerOf(asyncId: number): Attempt | undefined {
	return turns.findLast(([start]) => start < asyncId)?.[1];
}

function noteTurn(attempt?: Attempt): void {
	if (!settings.forceExit) turns.push([new AsyncResource('test', { requireManualDestroy: true }).asyncId(), attempt]);
}

export function within(attempt: Attempt, action: () => Promise<void>): Promise<void> {
	return runInScope(attempt.scope, async () => {
		active.add(attempt);
		noteTurn(attempt);
		await action();
		if (dialect.turnsLoop) await nextTurn();
		for (const error of settings.allowCaughtFailures ? [] : attempt.scope.raised) fileIfLate(error);
		noteTurn();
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
