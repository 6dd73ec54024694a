// A script has no last test to wait for, so only who ends it tells whether it has run to its end.

import { callSites } from '../../base/call-sites.ts';
import { isOurs } from '../../base/fs/paths.ts';
import { firstUserFile } from '../../context/caller.ts';
import { settings } from '../../context/settings.ts';
import { script } from '../run/attempt.ts';

/** Fails a script that is being ended by any code but its own. `isCall` is for an exit that bypasses `process.exit`. */
export function refuseForeignExit(code: number, isCall: boolean): void {
	const sites = callSites();
	// Libraries wrap `process.emit`, so their frames may stand between Node's function and this one.
	const exit = sites.findLastIndex((site) => site.getFileName() === 'node:internal/process/per_thread');
	if (exit < 0 && sites.length && !isCall) return;
	// Where it was handed over as a callback, the next frame is Node's, or that of an `await` which is still waiting.
	const caller = sites.slice(exit + 1).find((site) => !isOurs(site.getFileName()));
	if (!settings.file || (caller && !caller.isAsync() && firstUserFile([caller]) === settings.file)) return;
	script.failWith(
		`process.exit(${code}) was called from outside the test file, before the script had run to its end. ` +
			'If that is meant, add @exitCode 0.',
		new Error(),
	);
}
