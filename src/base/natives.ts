// Tests may fake any of these, so the harness takes them before the first test runs.
import fs from 'node:fs';
import timers from 'node:timers';

export const { setImmediate, setTimeout, clearTimeout } = timers;
export const { readFileSync, mkdtempSync } = fs;
export const exit: (code?: number) => never = process.exit.bind(process);

const { uptime } = process;

/** Milliseconds since the process began. */
export function now(): number {
	return uptime() * 1000;
}

/** Resolves in the next turn of the event loop, by which time Node has reported unhandled rejections. */
export function nextTurn(): Promise<void> {
	return new Promise((resolve) => setImmediate(resolve));
}
