// The test's end of the channel to the runner.
import { openSync, readFileSync } from 'node:fs';
import { writeFully } from '../base/write-fully.ts';
import { cutInOutput, type JobSettings, type Launch, launchVariable } from '../protocol/launch.ts';
import { type Host, hostKey, type Message } from '../protocol/messages.ts';

const { stringify } = JSON;
const { defineProperty, getOwnPropertyDescriptor } = Reflect;

const isDebugged = process.execArgv.some((flag) => flag.startsWith('--inspect'));
/** Those of stdout and stderr that have been made. */
const streams = new Set<{ bytesWritten?: number }>();
let cuts = 0;

export function readLaunch(): Launch | undefined {
	const text = process.env[launchVariable];
	return text ? JSON.parse(text.startsWith('{') ? text : readFileSync(text, 'utf8')) : undefined;
}

export function takeLaunch(): Launch | undefined {
	const launch = readLaunch();
	delete process.env[launchVariable];
	return launch;
}

/** A file, unlike a pipe, never blocks its writer and keeps what a killed process wrote last. */
export function openJournal({ journal }: Launch): Host['send'] {
	const descriptor = openSync(journal, 'a');
	let held = '';
	return (message: Message) => {
		held += `${stringify(message)}\n`;
		// The harness goes straight on to another message, so a pass can share its write.
		if (message.type === 'result' && message.result.status === 'passed') return;
		writeFully(descriptor, held);
		held = '';
	};
}

export function installHost(job: JobSettings, send: Host['send']): Host {
	let printed = bytesPrinted();
	const cutsBefore = cuts;
	const cutOutput = (isForced: boolean): number | undefined => {
		// Under a debugger, the output goes straight to the terminal.
		if ((!isForced && bytesPrinted() === printed) || isDebugged) return undefined;
		cuts++;
		printed = bytesPrinted();
		return writeMark(cutInOutput) ? cuts - cutsBefore - 1 : undefined;
	};
	const host: Host = { job, send, cutOutput };
	Object.defineProperty(process, hostKey, { value: host, configurable: true, writable: true });
	send({ type: 'test', title: '' });
	return host;
}

/** Grows with all that goes through `process.stdout` and `process.stderr`, and with each cut. */
export function bytesPrinted(): number {
	let count = cuts;
	for (const { bytesWritten = 0 } of streams) count += bytesWritten;
	return count;
}

/** Returns false if the test has closed stdout or stderr. */
export function writeMark(mark: string): boolean {
	try {
		writeFully(1, mark);
		writeFully(2, mark);
		return true;
	} catch {
		return false;
	}
}

/** Output that waits in a buffer would be lost when the test exits, spins or is killed. */
export function makeOutputBlocking(): void {
	for (const name of ['stdout', 'stderr']) {
		const original = getOwnPropertyDescriptor(process, name) as PropertyDescriptor;
		// Making a stream takes a sixth of a quick file's time, so that is left to its first use.
		const get = (): unknown => {
			if (getOwnPropertyDescriptor(process, name)?.get === get) defineProperty(process, name, original);
			const stream = original.get?.call(process) as {
				bytesWritten?: number;
				_handle?: { setBlocking?(blocking: boolean): void };
			};
			streams.add(stream);
			stream._handle?.setBlocking?.(true);
			return stream;
		};
		if (original.get) defineProperty(process, name, { ...original, get });
	}
}
