// The libraries, modules, timers and snapshots of one test file.
import { load } from '../../../base/lazy.ts';
import { isCi, settings } from '../../../context/settings.ts';
import type { VitestSettings } from '../settings.ts';
import type { Traits } from '../versions.ts';
import { Lifetime } from './declare/lifetime.ts';
import { type Expect, installExpect } from './expect/expect.ts';
import { Snapshots } from './expect/snapshots.ts';
import type { FileState } from './file-state.ts';
import type { Installation, Libraries } from './libraries.ts';
import type { TestTask } from './tasks.ts';
import { Resets } from './vi/resets.ts';
import { Timers } from './vi/timers.ts';

export class VitestFile implements FileState {
	readonly traits: Traits;
	readonly libraries: Libraries;
	readonly root: string = settings.root ?? process.cwd();
	readonly provided: Record<string, unknown>;
	readonly isCi: boolean = isCi();
	config: FileState['config'];
	isCollected = false;
	latestTask: TestTask | undefined;
	readonly timers: Timers = new Timers(this);
	readonly resets: Resets = new Resets(this);
	readonly snapshots: Snapshots = new Snapshots(this);
	/** Vitest gives each file a worker of its own, so these fixtures differ only in when they end. */
	readonly lasting: Record<'file' | 'worker', Lifetime> = { file: new Lifetime(), worker: new Lifetime() };
	readonly expect: Expect;

	constructor({ test = {}, provided }: VitestSettings, installation: Installation) {
		this.traits = installation.traits;
		this.libraries = installation.instantiate();
		this.provided = provided
			? load<typeof import('node:v8')>('node:v8').deserialize(Buffer.from(provided, 'base64'))
			: {};
		this.config = {
			testTimeout: 5000,
			hookTimeout: 10_000,
			maxConcurrency: 5,
			allowOnly: !this.isCi,
			clearMocks: this.traits.clearsMocks,
			strictTags: true,
			taskTitleValueFormatTruncate: 40,
			...test,
			fakeTimers: { loopLimit: 10_000, shouldClearNativeTimers: true, ...test.fakeTimers },
			sequence: { ...test.sequence },
		};
		this.expect = installExpect(this);
	}

	async end(fail: (thrown: unknown) => void): Promise<void> {
		await this.lasting.file.end(0, fail);
		await this.lasting.worker.end(0, fail);
		this.timers.useReal();
		this.resets.restoreAllMocks();
		await this.snapshots.close();
	}
}
