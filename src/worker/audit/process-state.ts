// State that the operating system keeps for the process.
import fs from 'node:fs';
import { keepHandle } from './handles.ts';
import { watchEmitter } from './listeners.ts';
import { watchSetting } from './properties.ts';
import { type Restorer, restorerOf, runAll } from './restore.ts';

const { openSync, closeSync } = fs;
const { env, cwd, chdir, umask, platform, execPath } = process;
/** A file may leak descriptors as any script may, but they must not add up to the system's limit. */
const descriptorLimit = 128;

let variables: NodeJS.ProcessEnv;
let restorers: Restorer[];

export function watchProcess(): void {
	variables = { ...env };
	restorers = [
		restorerOf(
			() => Object.getPrototypeOf(env),
			(prototype) => Object.setPrototypeOf(env, prototype),
			'process.env',
		),
		restorerOf(cwd, chdir, 'the working directory'),
		restorerOf(() => umask(), umask, 'the umask'),
		restorerOf(
			() => process.title,
			(title) => Reflect.set(process, 'title', title),
			'process.title',
		),
		() => (hasSpareDescriptors() ? undefined : 'the open files'),
		restoreEnvironment,
	];
	// `console` alone can break these.
	for (const [name, stream] of Object.entries({ stdout: process.stdout, stderr: process.stderr })) {
		const isUsable = (): boolean => stream.writable && !stream.writableCorked;
		watchSetting(isUsable, () => {}, `process.${name}`);
	}
}

/** Merely importing `node:process` makes the stream, which can serve the next file as long as nobody has read it. */
export function watchInput(stdin: NodeJS.ReadStream): void {
	const isUnread = (): boolean =>
		stdin.readable &&
		stdin.readableFlowing === null &&
		stdin.readableEncoding === null &&
		!stdin.readableLength &&
		!stdin.readableDidRead;
	keepHandle(stdin);
	watchEmitter(stdin, 'process.stdin');
	watchSetting(isUnread, () => {}, 'process.stdin');
}

/** Returns the name of what could not be put back. */
export function restoreProcess(): string | undefined {
	return runAll(restorers);
}

function restoreEnvironment(): string | undefined {
	const movedZone = env.TZ !== variables.TZ;
	for (const name of Object.getOwnPropertyNames(env)) if (!Object.hasOwn(variables, name)) delete env[name];
	for (const name in variables) if (env[name] !== variables[name]) env[name] = variables[name];
	// Without a TZ to go back to, Node on Windows may not find the system's zone again.
	return movedZone && !variables.TZ && platform === 'win32' ? 'the time zone' : undefined;
}

function hasSpareDescriptors(): boolean {
	// Our own files may lie in one of Yarn's archives, whose descriptors are made up.
	const descriptor = openSync(execPath, 'r');
	// The file has closed a standard stream, and libuv aborts rather than close one of those again.
	if (descriptor <= 2) return false;
	closeSync(descriptor);
	return descriptor < descriptorLimit;
}
