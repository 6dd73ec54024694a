// The servers, sockets, watchers, ports, threads and children that a file leaves open.
import type { ChildProcess } from 'node:child_process';
import timers from 'node:timers';
import type { Worker } from 'node:worker_threads';
import { isOwnWork } from '../../base/own-work.ts';
import { intercept } from './activity.ts';

interface Handle {
	ref(): void;
}

/** What Node lists for a handle: a server, a stream, a watcher, a port or a child, or else the handle itself. */
type Owner = Partial<Record<'destroy' | 'close' | 'stop' | 'emit' | 'removeAllListeners', () => unknown>>;

const { setImmediate } = timers;
const { _getActiveHandles } = process as NodeJS.Process & { _getActiveHandles(): Owner[] };
const { defineProperty } = Reflect;
const { Promise: NativePromise } = globalThis;
/** A look at this class loads Node's streams, which a worker for one file can do without. */
let Port: typeof MessagePort;
let closePort: () => void;

const weakHandles = new Set<Handle>();
const threads = new Set<Worker>();
const ownHandles = new WeakSet<object>();
const closing = new WeakSet<object>();

/** Node lists only referenced handles, so each `unref()` is noted as it happens. */
export function watchHandles(): void {
	Port = MessagePort;
	closePort = Port.prototype.close;
	let prototype: object = Reflect.get(process.stdout, '_handle');
	while (!Object.hasOwn(prototype, 'unref')) prototype = Object.getPrototypeOf(prototype);
	for (const holder of [prototype, Port.prototype])
		intercept(holder, 'unref', (self: Handle) => isOwnWork() || isSignal(self) || weakHandles.add(self));
	for (const handle of _getActiveHandles()) ownHandles.add(handle);
}

/** Its handle is closed when its last listener is removed. */
function isSignal(handle: object): boolean {
	return handle.constructor.name === 'Signal';
}

/** Lets a handle or a thread stay from file to file. */
export function keepHandle(owner: object): void {
	ownHandles.add(owner);
}

export function noteThread(thread: Worker): void {
	if (!ownHandles.has(thread)) threads.add(thread);
}

/** The pool's channel is unreferenced by the worker itself. */
export function forgetHandles(): void {
	weakHandles.clear();
}

function openOwners(): Owner[] {
	return _getActiveHandles().filter((owner) => !ownHandles.has(owner));
}

/** Closes all that the file has open, as the end of its process would: its listeners hear nothing of it. */
export function closeHandles(): void {
	// The file meant to wait for these children. Those that it has unreferenced would outlive it.
	for (const owner of openOwners()) if ('spawnargs' in owner) (owner as unknown as ChildProcess).kill('SIGKILL');
	closeWeakHandles();
}

/** After a file whose event loop has drained, only these can be left. */
export function closeWeakHandles(): void {
	for (const thread of threads) void silence(thread).terminate();
	// A closed handle ignores this.
	for (const handle of weakHandles) handle.ref();
	for (const owner of openOwners()) {
		if (closing.has(owner)) continue;
		closing.add(owner);
		if ('spawnargs' in owner) abandon(owner as unknown as ChildProcess);
		else if (owner instanceof Port) closeQuietly(owner);
		else if (owner.emit) (silence(owner).destroy ?? owner.close ?? owner.stop)?.call(owner);
	}
}

/** Its handle stays, so that the child is reaped when it ends. */
function abandon(child: ChildProcess): void {
	silence(child);
	child.unref();
	for (const stream of child.stdio) if (stream) silence(stream).destroy();
	if (child.connected) child.disconnect();
	weakHandles.delete(Reflect.get(child, '_handle'));
}

function closeQuietly(port: InstanceType<typeof Port>): void {
	(port as unknown as Owner).removeAllListeners?.();
	closePort.call(port);
}

function silence<Emitter extends object>(emitter: Emitter): Emitter {
	defineProperty(emitter, 'emit', { value: () => true, configurable: true, writable: true });
	return emitter;
}

export function hasWeakHandles(): boolean {
	return weakHandles.size > 0 || threads.size > 0;
}

/** Returns the kind of a handle that is still open, after giving those that are closing the time to do so. */
export async function openHandle(): Promise<string | undefined> {
	for (let turns = 3; ; turns--) {
		for (const handle of weakHandles) handle.ref();
		const [open] = openOwners();
		if (!open) break;
		if (!turns) return open.constructor.name;
		await new NativePromise((resolve) => setImmediate(resolve));
	}
	const isRunning = [...threads].some(({ threadId }) => threadId !== -1);
	weakHandles.clear();
	threads.clear();
	return isRunning ? 'thread' : undefined;
}
