// The members of `vi` that fake time.
import type { Clock, Config } from '@sinonjs/fake-timers';
import type { FileState } from '../file-state.ts';
import { FakeClock, realNow } from './clock.ts';

const RealDate = Date;

type Options = Config & { fakeNodeBuiltins?: boolean };
type Members = Record<string, (...values: never[]) => unknown>;

export class Timers {
	readonly #file: FileState;
	readonly #all = new FakeClock();
	/** `setSystemTime()` without fake timers fakes the date alone. */
	readonly #date = new FakeClock();

	constructor(file: FileState) {
		this.#file = file;
	}

	/** Those that return `vi`. */
	get actions(): Members {
		const all = this.#all;
		return {
			useFakeTimers: (options?: Options) => this.#useFake(options),
			useRealTimers: () => this.useReal(),
			setSystemTime: (time) => this.#setSystemTime(time),
			setTimerTickMode(mode: string, delta?: number): void {
				if (!['manual', 'nextTimerAsync', 'interval'].includes(mode)) throw new Error(`Invalid tick mode: ${mode}`);
				const config = { mode: mode === 'nextTimerAsync' ? 'nextAsync' : mode, delta };
				all.clock.setTickMode(config as Parameters<Clock['setTickMode']>[0]);
			},
			runOnlyPendingTimers: () => all.clock.runToLast(),
			runOnlyPendingTimersAsync: async () => all.clock.runToLastAsync(),
			runAllTimers: () => all.clock.runAll(),
			runAllTimersAsync: async () => all.clock.runAllAsync(),
			runAllTicks: () => all.clock.runMicrotasks(),
			advanceTimersByTime: (milliseconds: number) => all.clock.tick(milliseconds),
			advanceTimersByTimeAsync: async (milliseconds: number) => all.clock.tickAsync(milliseconds),
			advanceTimersToNextTimer: () => all.advanceToNextTimer(),
			advanceTimersToNextTimerAsync: () => all.advanceToNextTimerAsync(),
			advanceTimersToNextFrame: () => all.clock.runToFrame(),
			clearAllTimers: () => all.isFaked && all.clock.reset(),
		};
	}

	get queries(): Members {
		const [all, date] = [this.#all, this.#date];
		return {
			isFakeTimers: () => all.isFaked,
			getTimerCount: () => all.clock.countTimers(),
			getMockedSystemTime: () => (all.isFaked || date.isFaked ? new Date((all.isFaked ? all : date).clock.now) : null),
			getRealSystemTime: () => realNow(),
		};
	}

	advanceIfFaked(milliseconds: number): void {
		if (this.#all.isFaked) this.#all.clock.tick(milliseconds);
	}

	useReal(): void {
		this.#date.uninstall();
		this.#all.uninstall();
	}

	#useFake(options?: Options): void {
		const { config: test, traits } = this.#file;
		const { toFake, toNotFake = [], fakeNodeBuiltins, ...config }: Options = { ...test.fakeTimers, ...options };
		if (toFake?.includes('nextTick') && !/threads/i.test(test.pool ?? '')) {
			throw new Error("Under Vitest, nextTick can be faked only with the pool 'threads'.");
		}
		if (this.#date.isFaked && !traits.fakesTimersOverDate)
			throw new Error('After vi.setSystemTime(), call vi.useRealTimers() before vi.useFakeTimers().');
		const now = Date.now();
		this.useReal();
		const spared = new Set(['nextTick', 'queueMicrotask', ...toNotFake]);
		this.#all.install({ now, ...config, toFake: toFake ?? this.#all.fakeable.filter((name) => !spared.has(name)) });
		if (fakeNodeBuiltins && traits.fakesNodeTimers) this.#all.reachImports();
		else this.#all.spareNodeModules();
	}

	#setSystemTime(time?: number | string | Date | { epochMilliseconds: number }): void {
		const [all, date] = [this.#all, this.#date];
		const given = typeof time === 'object' && time && 'epochMilliseconds' in time ? time.epochMilliseconds : time;
		const now = given === undefined ? undefined : new RealDate(given).getTime();
		const faked = all.isFaked ? all : date;
		if (!faked.isFaked) date.install({ toFake: date.fakeable.filter((name) => /^(Date|Temporal)$/.test(name)) });
		faked.clock.setSystemTime(now ?? (all.isFaked ? 0 : realNow()));
	}
}
