// Our own work must not meet what a test has put in the place of Node's functions and globals.
import fs from 'node:fs';
import path from 'node:path';
import { type Original, originalsOf, withOriginals } from './aside.ts';

export interface Fakes {
	/** Runs `action` with the fakes set aside. It must be synchronous. */
	withoutFakes<Result>(action: () => Result): Result;
	/** As `withoutFakes`, for work that needs only Node's own `fs` functions. It is quick unless the disk itself is faked. */
	onRealDisk<Result>(action: () => Result): Result;
	/** Takes the present state for the real one. A worker calls this once it has placed its own guards. */
	acceptAsReal(): void;
}

/** The globals that compilers and libraries use, and those by which they decide that they run in a browser. */
const globalNames =
	`process console Buffer Date Promise JSON Math Intl URL URLSearchParams TextDecoder TextEncoder atob btoa
	setTimeout clearTimeout setInterval clearInterval setImmediate clearImmediate queueMicrotask structuredClone performance
	AbortController AbortSignal Event EventTarget DOMException window self document navigator`.split(/\s+/);
const processNames = 'platform arch version versions execPath env cwd nextTick hrtime'.split(' ');

function watchFakes(): Fakes {
	const disk = diskBinding();
	const { open } = disk;
	const classes = [Object, Array, String, RegExp, Function, Map, Set, Date, Promise, Buffer];
	const holders = [disk, path, JSON, Reflect, ...classes, ...classes.slice(0, -1).map(({ prototype }) => prototype)];
	// Even the descriptor of `opendirSync` would load a part of Node.
	const fsNames = Object.keys(fs).filter((name) => /^(?!opendir).*Sync$/.test(name));
	const note = (): Original[] => [
		...holders
			.flatMap((holder) => originalsOf(holder, Object.getOwnPropertyNames(holder)))
			.filter(({ before }) => before?.writable),
		...originalsOf(fs, fsNames),
		...originalsOf(Math, ['random']),
		...originalsOf(process, processNames),
		...originalsOf(globalThis, globalNames),
	];
	let originals = note();
	let areAside = false;
	const withoutFakes: Fakes['withoutFakes'] = (action) => {
		if (areAside) return action();
		areAside = true;
		try {
			return withOriginals(originals, action);
		} finally {
			areAside = false;
		}
	};
	return {
		withoutFakes,
		onRealDisk: (action) => (disk.open === open ? action() : withoutFakes(action)),
		acceptAsReal(): void {
			originals = note();
		},
	};
}

/** Returns the native functions below all of `fs`, which mock-fs replaces. */
function diskBinding(): { open?: unknown } {
	const quiet = { object: process, key: 'noDeprecation', before: { value: true, configurable: true } };
	try {
		return withOriginals([quiet], () => Reflect.get(process, 'binding')('fs'));
	} catch {
		// Node's permission model refuses it, to a test too.
		return {};
	}
}

/** Each bundle has its own copy of this file. The first one to load has seen the least of the test. */
const key = Symbol.for('plain-tester.fakes');
if (!(key in process)) Object.defineProperty(process, key, { value: watchFakes() });

export const { withoutFakes, onRealDisk, acceptAsReal }: Fakes = Reflect.get(process, key);
