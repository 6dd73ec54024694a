// Finds a file's changes to shared objects. Like the audit, this cannot rely on built-in methods.
import { isSame, type Original } from '../../base/aside.ts';
import { isHandledElsewhere, isInternal, type Snapshot } from './restore.ts';

export interface Change extends Original {
	now: PropertyDescriptor | undefined;
}

const { getOwnPropertyDescriptor, ownKeys } = Reflect;

/** Returns the properties that the audit would put back or remove. */
export function findChanges(snapshots: Snapshot[], skipsAdded = false): Change[] {
	const changes: Change[] = [];
	for (let position = 0; position < snapshots.length; position++) {
		const snapshot = snapshots[position] as Snapshot;
		const { object, keys, descriptors } = snapshot;
		for (let index = 0; index < keys.length; index++) {
			const key = keys[index] as PropertyKey;
			const before = descriptors[index];
			const now = before && getOwnPropertyDescriptor(object, key);
			if (before && !isSame(before, now)) changes[changes.length] = { object, key, before, now };
		}
		if (!skipsAdded) findAdded(snapshot, changes);
	}
	return changes;
}

function findAdded({ object, keys, live }: Snapshot, changes: Change[]): void {
	const current = ownKeys(object);
	let same = 0;
	while (same < current.length && same < keys.length && current[same] === keys[same]) same++;
	if (same === current.length) return;
	const known: Record<PropertyKey, true> = { __proto__: null as never };
	for (let index = same; index < keys.length; index++) known[keys[index] as PropertyKey] = true;
	for (let index = same; index < current.length; index++) {
		const key = current[index] as PropertyKey;
		if (key in known || isHandledElsewhere(object, key)) continue;
		const now = getOwnPropertyDescriptor(object, key);
		if (!live || !isInternal(key, now?.value)) changes[changes.length] = { object, key, before: undefined, now };
	}
}
