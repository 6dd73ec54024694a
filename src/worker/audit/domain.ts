// Loading `node:domain` patches `process` and EventEmitter, and packages such as aws-sdk load it without using it.
// The audit takes the patches away, so they are made again for each later file that loads the module.
import { restartIn } from '../../host/restart.ts';
import { retire, undoLater } from './activity.ts';
import { type Change, findChanges, putAll } from './changes.ts';
import { hasLoaded } from './lazy-classes.ts';
import { allSnapshots } from './properties.ts';
import { isSame } from './restore.ts';

type Listener = (...values: unknown[]) => void;

const emitter: NodeJS.EventEmitter = process;
const clash = 'it loads node:domain on top of other patches';
let patches: { changes: Change[]; listeners: [event: string, listener: Listener][] } | undefined;
let isPatched = false;

/** `load` loads the module, or returns it if an earlier file has. EventEmitter must be under the audit by now. */
export function withDomainPatches<Exports>(load: () => Exports): Exports {
	if (isPatched) return load();
	isPatched = true;
	undoLater(() => {
		isPatched = false;
	});
	const earlier = findChanges(allSnapshots());
	const clashes = (change: Change): boolean => earlier.some((other) => isSamePlace(change, other));
	if (patches) {
		if (patches.changes.some(clashes)) restartIn('worker', clash);
		putAll(patches.changes, 'now');
		Reflect.set(process, 'domain', null);
		for (const [event, listener] of patches.listeners) emitter.on(event, listener);
		return load();
	}
	const wasLoaded = hasLoaded('domain');
	const known = listeners().map(([, listener]) => listener);
	const exports = load();
	const changes = findChanges(allSnapshots()).filter((change) => !earlier.some((other) => isSameChange(change, other)));
	patches = { changes, listeners: listeners().filter(([, listener]) => !known.includes(listener)) };
	// The module would keep the file's own patch inside its wrapper.
	if (wasLoaded || changes.some(clashes)) retire(clash);
	return exports;
}

/** Tells whether a part of Node that needs the patches would find the module loaded, but the patches gone. */
export function lacksDomainPatches(): boolean {
	return patches !== undefined && !isPatched;
}

function listeners(): [event: string, listener: Listener][] {
	return ['newListener', 'removeListener'].flatMap((event) =>
		emitter.rawListeners(event).map((listener): [string, Listener] => [event, listener as Listener]),
	);
}

function isSamePlace(one: Change, other: Change): boolean {
	return one.object === other.object && one.key === other.key;
}

function isSameChange(one: Change, other: Change): boolean {
	return isSamePlace(one, other) && (one.now ? isSame(one.now, other.now) : !other.now);
}
