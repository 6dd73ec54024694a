// Both kinds of fake timer, which are those of the project's @jest/fake-timers.
import type { JestConfig, JestSettings } from '../settings.ts';
import { library } from './libraries.ts';
import type { Mocker } from './mocker.ts';

type Options = JestConfig['fakeTimers'];
type FakeTimers = Record<string, ((...values: unknown[]) => unknown) | undefined>;
type Constructor = new (options: object) => FakeTimers;

const { now } = Date;
/** What the fake timers take as real when they are made. */
const takenAsReal = [
	...['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate', 'Date'],
	...['requestAnimationFrame', 'cancelAnimationFrame', 'queueMicrotask'],
];

export class Timers {
	readonly #jest: JestSettings;
	readonly #mocker: Mocker;
	readonly #made: { legacy?: FakeTimers; modern?: FakeTimers } = {};
	readonly #real = new Map<string | symbol, unknown>(takenAsReal.map((name) => [name, Reflect.get(globalThis, name)]));
	#kind: 'legacy' | 'modern';

	constructor(jest: JestSettings, mocker: Mocker) {
		this.#jest = jest;
		this.#mocker = mocker;
		this.#kind = jest.config.fakeTimers.legacyFakeTimers ? 'legacy' : 'modern';
	}

	useFake(given?: Options): void {
		const options = { ...this.#jest.config.fakeTimers, ...given };
		this.#kind = options.legacyFakeTimers ? 'legacy' : 'modern';
		// Left to itself, the library would ask a `Date` that the test may have replaced.
		this.call('useFakeTimers', { ...options, now: options.now ?? now() });
	}

	useReal(): void {
		this.#made[this.#kind]?.useRealTimers?.();
	}

	/** Calls a method of the kind in use. */
	call(name: string, ...values: unknown[]): unknown {
		this.#made[this.#kind] ??= this.#make();
		const timers = this.#made[this.#kind] as FakeTimers;
		if (!timers[name]) {
			const when = this.#kind === 'legacy' ? 'not available' : 'only available';
			throw new TypeError(`\`jest.${name}()\` is ${when} when using legacy fake timers.`);
		}
		return name === 'getRealSystemTime' ? now() : timers[name](...values);
	}

	clearLegacy(): void {
		this.#made.legacy?.clearAllTimers?.();
	}

	dispose(): void {
		this.#made.modern?.useRealTimers?.();
		this.#made.legacy?.dispose?.();
		this.#made.legacy?.useRealTimers?.();
	}

	#make(): FakeTimers {
		const { config, libraries } = this.#jest;
		const { LegacyFakeTimers, ModernFakeTimers } = library<
			Record<'LegacyFakeTimers' | 'ModernFakeTimers', Constructor>
		>(libraries['@jest/fake-timers']);
		let isMaking = true;
		// Given the global object itself, they would fake `node:timers` too. Jest makes them before a test can place a spy.
		const global = new Proxy(globalThis, {
			get: (target, key) => (isMaking && this.#real.has(key) ? this.#real.get(key) : Reflect.get(target, key)),
			set: (target, key, value) => Reflect.set(target, key, value),
		});
		const timers =
			this.#kind === 'modern'
				? new ModernFakeTimers({ config, global })
				: new LegacyFakeTimers({ config, global, moduleMocker: this.#mocker, timerConfig: timerHandles() });
		isMaking = false;
		return timers;
	}
}

/** A timer is a number in a window, and an object in Node. */
function timerHandles(): object {
	if ('document' in globalThis) return { idToRef: (id: number) => id, refToId: (id: number) => id };
	function self(this: object): object {
		return this;
	}
	return { idToRef: (id: number) => ({ id, ref: self, unref: self }), refToId: (timer?: { id: number }) => timer?.id };
}
