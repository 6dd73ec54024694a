// Locks that the operating system itself frees when their holder dies.

import { closeSync, constants, openSync } from 'node:fs';
import { load } from '../../base/lazy.ts';
import { setTimeout } from '../../base/natives.ts';
import { forEachFile } from '../../base/per-file.ts';
import { onFileEnd } from '../../context/scope.ts';
import { currentHost } from '../../protocol/messages.ts';
import { Clock } from '../run/clock.ts';

type Release = () => void;

let requested: Map<string, Promise<void>>;
forEachFile(() => {
	requested = new Map();
});
const retryDelay = 15;
/** O_EXLOCK of macOS and the BSDs, which Node does not name. */
const exclusiveLock = 0x20;

/** Waits for the lock, and holds it until the file ends. */
export function lock(name: string): Promise<void> {
	const held = requested.get(name) ?? Clock.suspendFor(acquire(name));
	requested.set(name, held);
	return held;
}

async function acquire(name: string): Promise<void> {
	const digest = load<typeof import('node:crypto')>('node:crypto').createHash('sha256').update(name).digest('hex');
	const key = `plain-tester-lock-${digest.slice(0, 32)}`;
	currentHost()?.send({ type: 'lock', name, held: false });
	let release = await tryLock(key);
	while (!release) {
		await new Promise((resolve) => setTimeout(resolve, retryDelay));
		release = await tryLock(key);
	}
	onFileEnd(release);
	currentHost()?.send({ type: 'lock', name, held: true });
}

function tryLock(key: string): Promise<Release | undefined> | Release | undefined {
	if (process.platform === 'win32') return tryListening(`\\\\.\\pipe\\${key}`);
	// Node 20 pads an abstract socket's name to the whole address and later versions do not, so it fills the address.
	if (process.platform === 'linux' || process.platform === 'android') return tryListening(`\0${key}`.padEnd(108, '-'));
	// A shell, an editor and a test itself may each have a TMPDIR of their own.
	return tryOpening(`/tmp/${key}`);
}

function tryListening(address: string): Promise<Release | undefined> {
	return new Promise((resolve, reject) => {
		const server = load<typeof import('node:net')>('node:net').createServer((socket) => socket.destroy());
		server.on('error', (error: NodeJS.ErrnoException) =>
			error.code === 'EADDRINUSE' ? resolve(undefined) : reject(error),
		);
		server.listen({ path: address, exclusive: true }, () => {
			server.unref();
			resolve(() => server.close());
		});
	});
}

function tryOpening(path: string): Release | undefined {
	try {
		// The file may be another user's, and reading is enough for a lock.
		const { O_CREAT, O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = constants;
		const descriptor = openSync(path, O_CREAT | O_RDONLY | O_NOFOLLOW | O_NONBLOCK | exclusiveLock, 0o444);
		return () => closeSync(descriptor);
	} catch (error) {
		if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return undefined;
		throw error;
	}
}
