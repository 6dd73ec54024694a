// The run that the `tester` command does, for programs.
import type { Summary } from '../../reporters/types.ts';
import { runnerKey } from '../protocol/messages.ts';
import { resolveOptions } from '../runner/options/resolve.ts';
import { Session } from '../runner/run/session.ts';
import type { RunOptions } from '../runner/shared/run-options.ts';
import { UsageError } from '../runner/shared/usage-error.ts';

export type * from '../../reporters/types.ts';
export type { ServeEvent, ServeRequest } from '../runner/serve/protocol.ts';
export type { RunOptions };

/** Runs tests, and never exits the process. It rejects with an error named UsageError where the command exits with 2 at once. */
export async function run(given: RunOptions = {}, { signal }: { signal?: AbortSignal } = {}): Promise<Summary> {
	Object.defineProperty(process, runnerKey, { value: true, configurable: true });
	const options = await resolveOptions(given);
	if (given.watch || options.list) throw new UsageError('"watch" and "list" work only on the command line.');
	if (options.serve || options.listTests)
		throw new UsageError('"serve" and "listTests" work only on the command line.');
	const session = await Session.open(options);
	try {
		return await session.run({ stop: signal ?? new AbortController().signal });
	} finally {
		await session.close();
	}
}
