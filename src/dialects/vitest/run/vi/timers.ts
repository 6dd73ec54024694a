// The members of `vi` that fake time.
import type { Clock, Config } from '@sinonjs/fake-timers';
import { forEachFile } from '../../../../base/per-file.ts';
import { state } from '../state.ts';
import { FakeClock, realNow } from './clock.ts';

const RealDate = Date;

type Options = Config & { fakeNodeBuiltins?: boolean };

let timers: FakeClock;
/** `setSystemTime()` without fake timers fakes the date alone. */
let date: FakeClock;
forEachFile(() => {
	timers = new FakeClock();
	date = new FakeClock();
});

export function advanceIfFaked(milliseconds: number): void {
	if (timers.isFaked) timers.clock.tick(milliseconds);
}

export function useRealTimers(): void {
	date.uninstall();
	timers.uninstall();
}

function useFakeTimers(options?: Options): void {
	const { toFake, toNotFake = [], fakeNodeBuiltins, ...config }: Options = { ...state.config.fakeTimers, ...options };
	if (toFake?.includes('nextTick') && !/threads/i.test(state.config.pool ?? '')) {
		throw new Error("Under Vitest, nextTick can be faked only with the pool 'threads'.");
	}
	if (date.isFaked && state.version < 4)
		throw new Error('After vi.setSystemTime(), call vi.useRealTimers() before vi.useFakeTimers().');
	const now = Date.now();
	useRealTimers();
	const spared = new Set(['nextTick', 'queueMicrotask', ...toNotFake]);
	timers.install({ now, ...config, toFake: toFake ?? timers.fakeable.filter((name) => !spared.has(name)) });
	if (fakeNodeBuiltins && state.version >= 5) timers.reachImports();
	else timers.spareNodeModules();
}

function setSystemTime(time?: number | string | Date | { epochMilliseconds: number }): void {
	const given = typeof time === 'object' && time && 'epochMilliseconds' in time ? time.epochMilliseconds : time;
	const now = given === undefined ? undefined : new RealDate(given).getTime();
	const faked = timers.isFaked ? timers : date;
	if (!faked.isFaked) date.install({ toFake: date.fakeable.filter((name) => /^(Date|Temporal)$/.test(name)) });
	faked.clock.setSystemTime(now ?? (timers.isFaked ? 0 : realNow()));
}

function setTimerTickMode(mode: string, delta?: number): void {
	if (!['manual', 'nextTimerAsync', 'interval'].includes(mode)) throw new Error(`Invalid tick mode: ${mode}`);
	const config = { mode: mode === 'nextTimerAsync' ? 'nextAsync' : mode, delta };
	timers.clock.setTickMode(config as Parameters<Clock['setTickMode']>[0]);
}

export const timerActions = {
	useFakeTimers,
	useRealTimers,
	setSystemTime,
	setTimerTickMode,
	runOnlyPendingTimers: (): unknown => timers.clock.runToLast(),
	runOnlyPendingTimersAsync: async (): Promise<unknown> => timers.clock.runToLastAsync(),
	runAllTimers: (): unknown => timers.clock.runAll(),
	runAllTimersAsync: async (): Promise<unknown> => timers.clock.runAllAsync(),
	runAllTicks: (): unknown => timers.clock.runMicrotasks(),
	advanceTimersByTime: (milliseconds: number): unknown => timers.clock.tick(milliseconds),
	advanceTimersByTimeAsync: async (milliseconds: number): Promise<unknown> => timers.clock.tickAsync(milliseconds),
	advanceTimersToNextTimer: (): unknown => timers.advanceToNextTimer(),
	advanceTimersToNextTimerAsync: (): Promise<unknown> => timers.advanceToNextTimerAsync(),
	advanceTimersToNextFrame: (): unknown => timers.clock.runToFrame(),
	clearAllTimers: (): unknown => timers.isFaked && timers.clock.reset(),
};

export const timerQueries = {
	isFakeTimers: (): boolean => timers.isFaked,
	getTimerCount: (): number => timers.clock.countTimers(),
	getMockedSystemTime: (): Date | null =>
		timers.isFaked || date.isFaked ? new Date((timers.isFaked ? timers : date).clock.now) : null,
	getRealSystemTime: (): number => realNow(),
};
