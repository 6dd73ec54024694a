// The fake timers of one test file.

import Module, { createRequire } from 'node:module';
import timers from 'node:timers';
import type { Clock, Config, FakeMethod } from '@sinonjs/fake-timers';
import { keep } from '../../../../protocol/keep.ts';

type Library = typeof import('@sinonjs/fake-timers');

type Replaced = { methodName: string; original: unknown }[];

const notFaked =
	'A function to advance timers was called but the timers APIs are not mocked. Call `vi.useFakeTimers()` first.';

export const realNow: () => number = Date.now;

export class FakeClock {
	#reachesImports = false;
	#clock: Clock | undefined;
	#library: ReturnType<Library['withGlobal']> | undefined;

	get isFaked(): boolean {
		return this.#clock !== undefined;
	}

	get clock(): Clock {
		if (!this.#clock) throw new Error(notFaked);
		return this.#clock;
	}

	/** The names of all that can be faked here, which depends on whether there is a DOM. */
	get fakeable(): FakeMethod[] {
		return Object.keys(this.#timers().timers) as FakeMethod[];
	}

	install(config: Config): void {
		this.uninstall();
		this.#clock = this.#timers().install({ ignoreMissingTimers: true, ...config });
	}

	uninstall(): void {
		this.#clock?.uninstall();
		this.#clock = undefined;
		if (this.#reachesImports) Module.syncBuiltinESMExports();
		this.#reachesImports = false;
	}

	/** The library fakes the exports of `node:timers` too. This takes that back. */
	spareNodeModules(): void {
		const { timersModuleMethods, timersPromisesModuleMethods } = this.clock as unknown as Record<string, Replaced>;
		for (const { methodName, original } of timersModuleMethods ?? []) Reflect.set(timers, methodName, original);
		for (const { methodName, original } of timersPromisesModuleMethods ?? []) {
			Reflect.set(timers.promises, methodName, original);
		}
	}

	/** Has what is imported by name from `node:timers` follow the fakes. */
	reachImports(): void {
		this.#reachesImports = true;
		Module.syncBuiltinESMExports();
	}

	/** Runs the next timer, and all others that are due at the same moment. */
	advanceToNextTimer(): void {
		this.clock.next();
		this.clock.tick(0);
	}

	async advanceToNextTimerAsync(): Promise<void> {
		await this.clock.nextAsync();
		this.clock.tick(0);
	}

	#timers(): ReturnType<Library['withGlobal']> {
		this.#library ??= keep('fake timers', (require) => {
			return require(createRequire(import.meta.filename).resolve('@sinonjs/fake-timers')) as Library;
		}).withGlobal(globalThis);
		return this.#library;
	}
}
