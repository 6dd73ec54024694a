// A file that starts again in its own process does its work twice. So its text is searched for the causes before it runs.
import { isInstalled } from '../../base/fs/paths.ts';
import { restartIn } from '../../host/restart.ts';
import { currentHost } from '../../protocol/messages.ts';
import { running } from './module-code.ts';

const causes: [pattern: RegExp, reason: string][] = [
	[/^(?=[\s\S]*['"](?:node:)?module['"])[\s\S]*?\b(register(?:Hooks)?)\(/, 'it calls module.$1()'],
	[/\bModule\.wrap(?:per)?(?:\[\d\])? \+?= /, 'it changes Module.wrapper'],
	[/\bUSE_MAIN_CONTEXT_DEFAULT_LOADER\b/, "it uses Node's own module loader through node:vm"],
	[/\bimport\(\s*['"`](data:application\/(?:json|wasm)|[^'"`]*\.wasm)/, 'it imports $1'],
];

/** A module that loads after the tests have begun may never make the call, and restarting would be no gain by then. */
export function foreseeRestart(path: string, text: string): void {
	if (isInstalled(path) || running.graph.state.revisions || currentHost()?.job.dialect) return;
	for (const [pattern, reason] of causes) {
		const found = pattern.exec(text);
		if (found)
			restartIn(
				'process',
				reason.replace('$1', () => String(found[1])),
			);
	}
}
