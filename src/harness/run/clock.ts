// Time limits. A timer ends the wait for a step, and the runner is told when to end a process whose timers cannot fire.

import { load } from '../../base/lazy.ts';
import { clearTimeout, now, setTimeout } from '../../base/natives.ts';
import { forEachFile } from '../../base/per-file.ts';
import { settings } from '../../context/settings.ts';
import { currentHost, spinAllowance } from '../../protocol/messages.ts';

// A test may have prepared answers of these for its own code.
const { abs, ceil, max } = Math;
const longestTimer = 2 ** 31 - 1;

let ticking: Set<Clock>;
/** What the runner knows, which saves a message for most steps. */
let told: { title: string; deadline: number } | undefined;
let suspensions: number;
let debugged: boolean | undefined;
forEachFile(() => {
	ticking = new Set();
	suspensions = 0;
	told = debugged = undefined;
});

export class Clock {
	/** 0 is no limit. */
	limit = 0;
	readonly #title: string;
	#start = now();
	#deadline = 0;
	#timer: NodeJS.Timeout | undefined;
	#onExpiry: (() => void) | undefined;

	constructor(title: string, limit: number) {
		this.#title = title;
		ticking.add(this);
		this.setLimit(limit);
	}

	/** Stops every clock while the file waits for something that is not its own doing. They then start afresh. */
	static async suspendFor(wait: Promise<void>): Promise<void> {
		suspensions++;
		try {
			await wait;
		} finally {
			suspensions--;
			told = undefined;
			for (const clock of ticking) {
				clock.#start = now();
				clock.setLimit(clock.limit);
			}
		}
	}

	/** Gives each running step the time back that `work` takes, and has the runner wait for it too. */
	static excuse<Result>(work: () => Result): Result {
		if (!told || !ticking.size) return work();
		currentHost()?.send({ type: 'test', title: told.title, limit: 0 });
		const start = now();
		try {
			return work();
		} finally {
			const taken = now() - start;
			for (const clock of ticking) {
				clock.#start += taken;
				clock.#deadline += taken;
				if (clock.#onExpiry) clock.wait(clock.#onExpiry);
			}
			Clock.forgetTold();
		}
	}

	/** Notes that the runner has heard of something else since. */
	static forgetTold(): void {
		told = undefined;
		if (ticking.size) Clock.#tellRunner();
	}

	get hasOverrun(): boolean {
		return this.limit > 0 && now() - this.#start > this.limit;
	}

	setLimit(limit: number): void {
		this.limit = limit > 0 && limit < longestTimer && !isDebugged() ? limit : 0;
		this.#deadline = this.limit ? now() + this.limit : Number.POSITIVE_INFINITY;
		Clock.#tellRunner();
		if (this.#onExpiry) this.wait(this.#onExpiry);
	}

	/** Only a step that has to be waited for needs a timer. */
	wait(onExpiry: () => void): void {
		this.#onExpiry = onExpiry;
		clearTimeout(this.#timer);
		// Other runners stay alive for a waiting test, so there it may wait for a timer that keeps nothing alive itself.
		const holds = settings.dialect !== undefined;
		if (!this.limit && !holds) return;
		const delay = this.limit ? max(ceil(this.#deadline - now()), 1) : settings.timeout || longestTimer;
		this.#timer = setTimeout(() => this.limit && !suspensions && onExpiry(), delay);
		if (!holds) this.#timer.unref();
	}

	stop(): void {
		clearTimeout(this.#timer);
		this.#onExpiry = undefined;
		ticking.delete(this);
	}

	/** Nobody knows which of several running tests spins. */
	static #tellRunner(): void {
		let title: string | undefined;
		let deadline = 0;
		let limit = 0;
		for (const clock of ticking) {
			title = title === undefined || title === clock.#title ? clock.#title : '';
			if (clock.#deadline > deadline) [deadline, limit] = [clock.#deadline, clock.limit];
		}
		// Other runners let a busy test run past its limit, and go on to the next one.
		if (settings.dialect && limit && limit < (settings.timeout || longestTimer)) {
			limit = settings.timeout ?? 0;
			deadline = limit ? now() + limit : Number.POSITIVE_INFINITY;
		}
		const isKnown = told?.title === title && !(abs(deadline - (told?.deadline ?? 0)) > spinAllowance / 2);
		if (isKnown || title === undefined) return;
		told = { title, deadline };
		currentHost()?.send({ type: 'test', title, limit });
	}
}

export const offTheClock: typeof Clock.excuse = Clock.excuse;

/** The runner lifts its own limit under a debugger, so only then, or in a script run alone, is it worth asking. */
function isDebugged(): boolean {
	debugged ??=
		!settings.timeout &&
		process.features.inspector &&
		load<typeof import('node:inspector')>('node:inspector').url() !== undefined;
	return debugged;
}
