// Loading `node:domain` patches `process` and EventEmitter, and packages such as aws-sdk and ts-node load it without using it.
// The audit takes the patches away, so they are made again for each later file that loads the module.
import { isSame, putBack } from '../../base/aside.ts';
import { restartIn } from '../../host/restart.ts';
import { retire, undoLater } from './activity.ts';
import { type Change, findChanges } from './changes.ts';
import { hasLoaded } from './lazy-classes.ts';
import { allSnapshots } from './properties.ts';

type Listener = (...values: unknown[]) => void;

const emitter: NodeJS.EventEmitter = process;
const clash = 'it loads node:domain on top of other patches';
let patches: { changes: Change[]; listeners: [event: string, listener: Listener][] } | undefined;
let isPatched = false;
/** Whether `node:repl` loads the module depends on the version of Node. */
let replHasDomain: boolean | undefined;

/** As `withDomainPatches`, for `node:repl`. Only a worker that has not loaded either can learn whether it needs them. */
export function withReplPatches<Exports>(load: () => Exports): Exports {
	if (replHasDomain !== undefined) return replHasDomain ? withDomainPatches(load) : load();
	if (hasLoaded('domain')) {
		const reason = 'it loads node:repl after node:domain';
		if (!isPatched) restartIn('worker', reason);
		retire(reason);
		return load();
	}
	const exports = withDomainPatches(load);
	replHasDomain = hasLoaded('domain');
	if (!replHasDomain) [patches, isPatched] = [undefined, false];
	return exports;
}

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
		putBack(patches.changes.map(({ object, key, now }) => ({ object, key, before: now })));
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
