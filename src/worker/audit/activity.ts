// What the running file has done that the audit cannot see afterwards, noted as it happens.

import { isOurs } from '../../base/fs/paths.ts';

const { Promise: NativePromise } = globalThis;
const { nextTick } = process;
let doubt: string | undefined;
const undos = new Set<() => void>();

/**
 * A file that asks for no core module cannot change one, which spares most of the checking.
 * One that also never reads `process` or `Buffer`, and has no CommonJS, cannot change what lies behind those.
 * `mayWrite` says that it has had a way to the disk, or to another process that has.
 * What our own library asks for as it loads does not count, as it hands none of it out.
 */
export const footprint: Record<'usedCoreModules' | 'usedProcess' | 'usedKept' | 'mayWrite' | 'inLibrary', boolean> = {
	usedCoreModules: false,
	usedProcess: false,
	usedKept: false,
	mayWrite: false,
	inLibrary: false,
};

/** Runs the top level of a module, noting whether it is one of ours. */
export function evaluating<Result>(path: string | undefined, run: () => Result): Result {
	const before = footprint.inLibrary;
	footprint.inLibrary = isOurs(path);
	try {
		return run();
	} finally {
		footprint.inLibrary = before;
	}
}

/** Retires the worker after this file. The first reason is the one reported. */
export function retire(reason: string): void {
	doubt ??= reason;
}

export function reasonToRetire(): string | undefined {
	return doubt;
}

/** Has `undo` called once after this file, however often it is added. */
export function undoLater(undo: () => void): void {
	undos.add(undo);
}

/** Node loses count of its async contexts if a hook is disabled within a promise job, so this runs outside one. */
export function undoAll(): Promise<void> | undefined {
	if (!undos.size) return undefined;
	return new NativePromise((resolve, reject) =>
		nextTick(() => {
			try {
				for (const undo of undos) undo();
				resolve(undos.clear());
			} catch (error) {
				reject(error);
			}
		}),
	);
}

/** Lets the snapshots take an interception for the original, since an object may be watched before it is guarded. */
export const intercepted: {
	note(holder: object, name: string): void;
	isOriginal(holder: object, name: string): boolean;
} = { note: () => {}, isOriginal: () => true };

type Method = (...values: unknown[]) => unknown;

/** Replaces a method with one that looks the same and calls `before` first. Returns false if there is no such method, or only a fake. */
export function intercept(
	holder: object | undefined,
	name: string,
	before: (self: never, values: unknown[]) => void,
	after?: (result: unknown, values: unknown[]) => unknown,
): boolean {
	const original: unknown = holder && Reflect.get(holder, name);
	if (!holder || typeof original !== 'function' || !intercepted.isOriginal(holder, name)) return false;
	const { apply } = Reflect;
	const replacement = {
		[name](this: never, ...values: unknown[]): unknown {
			before(this, values);
			const result: unknown = apply(original, this, values);
			return after ? after(result, values) : result;
		},
	}[name] as Method;
	for (const key of Reflect.ownKeys(original)) {
		if (key !== 'arguments' && key !== 'caller') {
			Reflect.defineProperty(replacement, key, Reflect.getOwnPropertyDescriptor(original, key) as PropertyDescriptor);
		}
	}
	if (!Reflect.set(holder, name, replacement)) return false;
	intercepted.note(holder, name);
	return true;
}
