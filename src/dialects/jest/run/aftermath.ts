// What a file's tests leave behind. Jest's process lives on after a file, so a timer or an open assertion can still fail the run.
import realProcess from 'node:process';
import { types } from 'node:util';
import { nextTurn, now, setTimeout } from '../../../base/natives.ts';
import { settings } from '../../../context/settings.ts';
import { type Context, failFile, useDialect } from '../../../harness/api/front-end.ts';
import type { JestSettings } from '../settings.ts';
import { jestDoes } from '../versions.ts';
import type { Expect } from './expect.ts';
import { setGlobal, testProcess } from './realm.ts';

type Timer = NodeJS.Timeout & { _destroyed?: boolean };

/** In milliseconds. The first is as long as Jest waits for a worker to end. */
const graceForTimers = 500;
const graceForAssertions = 5000;
const { then } = Promise.prototype;

export class Aftermath {
	readonly #jest: JestSettings;
	/** A window takes its timers along when it closes. */
	readonly #outlivesTests: boolean;
	readonly #timers: Timer[] = [];
	readonly #promises: Promise<unknown>[] = [];
	readonly #rejections = new Map<Promise<unknown>, unknown>();
	readonly #onRejection = (reason: unknown, promise: Promise<unknown>): void =>
		void this.#rejections.set(promise, reason);
	readonly #onHandled = (promise: Promise<unknown>): void => void this.#rejections.delete(promise);
	#isOver = false;

	constructor(jest: JestSettings) {
		this.#jest = jest;
		this.#outlivesTests = !settings.environment && !jest.run.forceExit;
		if (jestDoes(jest, 'forgivesRejections')) {
			realProcess.on('unhandledRejection', this.#onRejection).on('rejectionHandled', this.#onHandled);
		}
		if (!this.#outlivesTests) return;
		const apply = (start: typeof setTimeout, self: unknown, values: unknown[]): Timer => {
			const timer: Timer = Reflect.apply(start, self, values);
			if (!(Number(values[1]) > graceForTimers)) this.#timers[this.#timers.length] = timer;
			return timer;
		};
		setGlobal('setTimeout', new Proxy(globalThis.setTimeout, { apply }));
	}

	/** Returns an `expect` that notes the promises that it is given. */
	watch(expect: Expect): Expect {
		const apply = (target: Expect, self: unknown, values: unknown[]): object => {
			if (types.isPromise(values[0])) this.#promises[this.#promises.length] = values[0];
			return Reflect.apply(target, self, values);
		};
		return this.#outlivesTests ? new Proxy(expect, { apply }) : expect;
	}

	/** Fails the test for the rejections that nobody has handled by now. */
	afterTest(context: Context): Promise<void> | undefined {
		const blame = (): undefined => void this.#takeRejections((reason) => context.failSoftly(reason));
		return this.#jest.run.waitForUnhandledRejections ? pause().then(blame) : blame();
	}

	/** Is told of what Jest forbids once a file is over. */
	forbidLate(what: string): void {
		if (!this.#isOver || !this.#outlivesTests || !this.#jest.isInBand) return;
		this.#isOver = false;
		failFile(new Error(`${what} after the tests are done. Did a test forget to await something?`));
	}

	async settle(): Promise<void> {
		this.#isOver = true;
		if (!this.#outlivesTests) {
			realProcess.nextTick(() =>
				useDialect({ stray: (thrown, _, { isRejection }) => isRejection && failFile(thrown) }),
			);
		}
		await nextTurn();
		if (this.#outlivesTests) await this.#wait();
		realProcess.off('unhandledRejection', this.#onRejection).off('rejectionHandled', this.#onHandled);
		this.#takeRejections(failFile);
		const { exitCode } = testProcess;
		if (Number(exitCode) && this.#jest.isInBand && !this.#jest.run.forceExit) {
			failFile(Object.assign(new Error(`The tests have left process.exitCode at ${exitCode}.`), { stack: '' }));
		}
	}

	async #wait(): Promise<void> {
		let open = this.#promises.length;
		const close = (): number => open--;
		for (const promise of this.#promises) then.call(promise, close, close);
		await undefined;
		const start = now();
		const isBusy = (): boolean => {
			const isActive = (kinds: RegExp): boolean =>
				realProcess.getActiveResourcesInfo().some((name) => kinds.test(name));
			// The runner kills a file that is silent for its whole time limit.
			const waited = now() - start;
			if (settings.timeout && waited > settings.timeout / 2) return false;
			if (open && waited < graceForAssertions) return isActive(/Timeout|Immediate|Req|Socket|Process/);
			return (
				waited < graceForTimers &&
				(this.#timers.some((timer) => !timer._destroyed && timer.hasRef()) || isActive(/Req/))
			);
		};
		while (isBusy()) await pause();
	}

	#takeRejections(fail: (reason: unknown) => void): void {
		for (const reason of this.#rejections.values()) fail(reason);
		this.#rejections.clear();
	}
}

function pause(): Promise<unknown> {
	return new Promise((resolve) => setTimeout(resolve, 2)).then(nextTurn);
}
