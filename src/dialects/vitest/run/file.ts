// The libraries, modules, timers and snapshots of one test file.

import { load } from '../../../base/lazy.ts';
import { nextTurn, setTimeout } from '../../../base/natives.ts';
import { isCi, settings } from '../../../context/settings.ts';
import { failFile } from '../../../harness/api/front-end.ts';
import { askRunner } from '../../shared/run/ask-runner.ts';
import { unpack } from '../../shared/thread.ts';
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

const { getActiveResourcesInfo } = process;

export class VitestFile implements FileState {
	readonly traits: Traits;
	readonly libraries: Libraries;
	readonly root: string = settings.root ?? process.cwd();
	readonly provided: Record<string, unknown>;
	readonly isCi: boolean;
	config: FileState['config'];
	isCollected = false;
	latestTask: TestTask | undefined;
	readonly timers: Timers = new Timers(this);
	readonly resets: Resets = new Resets(this);
	readonly snapshots: Snapshots = new Snapshots(this);
	/** Vitest gives each file a worker of its own, so these fixtures differ only in when they end. */
	readonly lasting: Record<'file' | 'worker', Lifetime> = { file: new Lifetime(), worker: new Lifetime() };
	readonly expect: Expect;
	readonly #dialect: VitestSettings;

	constructor(dialect: VitestSettings, installation: Installation) {
		const { test = {}, provided } = dialect;
		this.#dialect = dialect;
		this.isCi = dialect.isCi ?? isCi();
		this.traits = installation.traits;
		this.libraries = installation.instantiate();
		this.provided = provided
			? load<typeof import('node:v8')>('node:v8').deserialize(Buffer.from(provided, 'base64'))
			: {};
		this.config = {
			testTimeout: 5000,
			hookTimeout: 10_000,
			allowOnly: !this.isCi,
			clearMocks: this.traits.clearsMocks,
			strictTags: true,
			taskTitleValueFormatTruncate: 40,
			...test,
			maxConcurrency: test.maxConcurrency || 5,
			fakeTimers: { loopLimit: 10_000, shouldClearNativeTimers: true, ...test.fakeTimers },
			sequence: { ...test.sequence },
		};
		this.expect = installExpect(this);
	}

	callHook(hook: 'onConsoleLog' | 'onUnhandledError', ...values: unknown[]): boolean {
		const { server, hooks } = this.#dialect;
		if (!server || !hooks?.includes(hook)) return true;
		try {
			return unpack(askRunner(server, { hook, values })) !== false;
		} catch (error) {
			failFile(error, `The config's ${hook} threw.`);
			return true;
		}
	}

	async end(): Promise<void> {
		await this.lasting.file.end(0, failFile);
		await this.lasting.worker.end(0, failFile);
		this.timers.useReal();
		this.resets.restoreAllMocks();
		await this.snapshots.close();
		await linger();
	}
}

/** Vitest's worker lives on while it reports, and so meets the errors of what ends within a moment of the last test. */
async function linger(): Promise<void> {
	const has = (kind: RegExp): boolean => getActiveResourcesInfo().some((name) => kind.test(name));
	for (let left = 20, isBusy = has(/^(Timeout|Immediate|FSReq)/); isBusy && left > 0; left--) {
		await new Promise((resolve) => setTimeout(resolve, 1)).then(nextTurn);
		isBusy = has(/^FSReq/);
	}
}
