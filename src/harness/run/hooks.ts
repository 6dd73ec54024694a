// Runs hooks in the dialect's order.

import { dialect } from '../tree/dialect.ts';
import type { Group, HookName, Step } from '../tree/tree.ts';
import type { Attempt } from './attempt.ts';

/** Runs one kind of hook of the groups, which are given outermost first. Tear-downs start from the inside. */
export async function runHooks(attempt: Attempt, name: HookName, groups: readonly Group[]): Promise<void> {
	const setsUp = name === 'setUp' || name === 'setUpAll';
	const halts = dialect.haltingHooks.includes(name);
	let held = true;
	for (const group of setsUp ? groups : groups.toReversed()) {
		if (group[name].length) held = (await runInOrder(attempt, group[name], setsUp, halts)) && held;
		if (!held && halts) return;
	}
	if (!setsUp && name !== 'onFailure' && attempt.cleanUps.length) await runCleanUps(attempt, 0, halts);
}

/** Runs all but the first `kept` of the clean-ups, which may add more. */
export async function runCleanUps(attempt: Attempt, kept: number, halts = false): Promise<void> {
	while (attempt.cleanUps.length > kept) await runInOrder(attempt, attempt.cleanUps.splice(kept), false, halts);
}

async function runInOrder(attempt: Attempt, hooks: readonly Step[], setsUp: boolean, halts: boolean): Promise<boolean> {
	const run = (hook: Step): Promise<boolean> => attempt.step(hook, setsUp && dialect.cleanUps);
	if (dialect.hookOrder === 'parallel') return (await Promise.all(hooks.map(run))).every(Boolean);
	let held = true;
	for (const hook of setsUp || dialect.hookOrder === 'list' ? hooks : hooks.toReversed()) {
		held = (await run(hook)) && held;
		if (!held && (halts || (setsUp && attempt.skipReason !== undefined))) break;
	}
	return held;
}
