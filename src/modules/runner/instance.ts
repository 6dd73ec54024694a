import { createNamespace, type Namespace } from './namespace.ts';

/** One run of a module or of a mock's factory. It knows what it waits for, so that a cycle does not wait for itself. */
export class Instance {
	namespace: Namespace = createNamespace();
	isBusy = true;
	#outcome: Promise<Namespace> | undefined;
	/** Those that have ended since are skipped, not removed. */
	readonly #awaited = new Set<Instance>();

	/** `run` fills the namespace, or returns another. */
	start(waiters: Instance[], run: () => Promise<Namespace | undefined>): Promise<Namespace> {
		for (const waiter of waiters) waiter.#awaited.add(this);
		this.#outcome = this.#settle(run);
		return this.#outcome;
	}

	/** In a cycle, the namespace is handed out as it is so far. */
	awaitedBy(waiters: Instance[]): Namespace | Promise<Namespace> {
		if (!this.#outcome || this.waitsForAny(waiters)) return this.namespace;
		if (this.isBusy) for (const waiter of waiters) waiter.#awaited.add(this);
		return this.#outcome;
	}

	waitsForAny(others: Instance[]): boolean {
		if (!this.isBusy) return false;
		const reached = new Set<Instance>([this]);
		for (const instance of reached) {
			if (others.includes(instance)) return true;
			for (const next of instance.#awaited) if (next.isBusy) reached.add(next);
		}
		return false;
	}

	async #settle(run: () => Promise<Namespace | undefined>): Promise<Namespace> {
		try {
			this.namespace = (await run()) ?? this.namespace;
			return this.namespace;
		} finally {
			this.isBusy = false;
		}
	}
}
