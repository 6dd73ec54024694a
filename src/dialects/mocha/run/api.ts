// The parts of Mocha that we use, which are the same in every admitted version.

import type { EventEmitter } from 'node:events';

export interface Runnable {
	type?: 'test' | 'hook';
	title: string;
	file?: string;
	fn?: unknown;
	parent: Suite;
	duration?: number;
	titlePath(): string[];
	fullTitle(): string;
	currentRetry(): number;
	/** Each retry is a new test, which this leads back from. */
	retriedTest?(): Runnable | undefined;
	timeout(...time: unknown[]): number;
	resetTimeout(): void;
	run(done: (error?: unknown) => void): void;
}

export interface Suite extends EventEmitter {
	title: string;
	file?: string;
	parent?: Suite;
	tests: Runnable[];
	suites: Suite[];
}

export interface Runner extends EventEmitter {
	suite: Suite;
	currentRunnable?: Runnable;
	uncaught(thrown: unknown): void;
}

export interface Mocha {
	suite: Suite;
	files: string[];
	options: { grep?: RegExp; invert?: boolean; delay?: boolean; dryRun?: boolean };
	lazyLoadFiles(isLazy: boolean): void;
	loadFiles(): void;
	loadFilesAsync(): Promise<void>;
	run(done: (failures: number) => void): Runner;
}

export interface MochaPackage {
	new (options: object): Mocha;
	Runnable: { prototype: Runnable };
	interfaces: Record<string, unknown>;
	reporters: Record<string, unknown>;
}

export type Fixture = (this: unknown) => unknown;

export interface Plugins {
	globalSetup?: Fixture[];
	globalTeardown?: Fixture[];
}

/** What Mocha's command does before it makes an instance. */
export interface CommandHelpers {
	handleRequires(names: Iterable<string>, options: { ignoredPlugins: string[] }): Promise<Plugins>;
	validateLegacyPlugin(options: object, kind: 'ui' | 'reporter', known: object): void;
}
