// Loads what is to outlast the running file. It must neither see the file's changes nor leave its own behind.
import { putBack, withOriginals } from '../../base/aside.ts';
import { footprint } from './activity.ts';
import { type Change, findChanges } from './changes.ts';
import { extendingCollections } from './collections.ts';
import { reachCoreModules } from './core-modules.ts';
import { apartFromFixed, defineLoosely, seemingDescriptor } from './fixed.ts';
import { acceptKept, allSnapshots, isWatching, watchKept } from './properties.ts';

export interface Addition {
	object: object;
	key: PropertyKey;
	descriptor: PropertyDescriptor;
}

const { apply, getOwnPropertyDescriptor } = Reflect;

/** Runs `action` with the shared objects as they are between files. `process` keeps its properties, as ours are among them. */
export function withoutChanges<Result>(action: () => Result): Result {
	return withOriginals(allChanges(), () => apartFromFixed(action));
}

/**
 * Returns what `load` returns, and the properties that it added to shared objects. What it replaced there is put back,
 * since such a wrapper tends to remember things, as graceful-fs does the working directory.
 */
export function loadPristine<Value>(load: () => Value, isAudited: boolean): { value: Value; added: Addition[] } {
	if (!isWatching) return { value: load(), added: [] };
	return withoutChanges(() => {
		// Whatever the package changes must have a snapshot by then.
		reachCoreModules(['module']);
		const value = extendingCollections(load);
		acceptKept();
		const changes = allChanges();
		const added = changes
			.filter(({ before }) => !before)
			.map(({ object, key }) => ({ object, key, descriptor: seemingDescriptor(object, key) as PropertyDescriptor }));
		const roots = added.map(addedValue);
		putBack(changes);
		// Node's own `import` has got at core modules unseen.
		reachCoreModules(['module']);
		for (const root of isAudited ? [value, ...roots] : roots) watchKept(root);
		return { value, added };
	});
}

/** What the file has put in the same place stays. */
export function lendAdditions(additions: Addition[]): void {
	for (const { object, key, descriptor } of additions) {
		if (!getOwnPropertyDescriptor(object, key)) defineLoosely(object, key, descriptor);
	}
	footprint.usedProcess = true;
}

function addedValue({ object, descriptor }: Addition): unknown {
	try {
		return descriptor.get ? apply(descriptor.get, object, []) : descriptor.value;
	} catch {
		// It is a getter for instances.
		return undefined;
	}
}

function allChanges(): Change[] {
	return findChanges(allSnapshots().filter(({ object }) => object !== process));
}
