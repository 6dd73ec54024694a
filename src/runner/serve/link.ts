// What the relay and the server that it starts have agreed on.

import type { RunOptions } from '../shared/run-options.ts';
import type { ServeEvent } from './protocol.ts';

export type ServerMode = 'serve' | 'measure';

/** A setup's library may call `process.send` too, so ours are wrapped. `fatal` is why the server is about to exit. */
export interface Report {
	event?: ServeEvent;
	fatal?: string;
}

export function tellRelay(event: ServeEvent): void {
	if (process.connected) process.send?.({ event } satisfies Report, () => {});
}

export function tellFatal(fatal: string): Promise<unknown> {
	return new Promise((sent) =>
		process.connected ? process.send?.({ fatal } satisfies Report, sent) : sent(undefined),
	);
}

/** The editor chooses what runs and shows the results, whatever the config says of that. */
export function servedOptions(given: RunOptions, mode: ServerMode): RunOptions {
	return {
		...given,
		watch: given.watch || true,
		output: 'none',
		slowest: 0,
		list: false,
		listTests: false,
		passWithNoTests: true,
		stopOnFail: false,
		shard: false,
		inspectBrk: false,
		updateSnapshots: false,
		coverage: false,
		coverageMin: mode === 'measure' ? 0 : undefined,
	};
}
