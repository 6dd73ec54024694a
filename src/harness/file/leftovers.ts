// What keeps a file alive after its tests.
import type { ChildProcess } from 'node:child_process';
import { clearTimeout, setTimeout } from '../../base/natives.ts';
import { excerpt } from '../../format/text/escape.ts';
import { closeInspector, instancesOf } from '../../format/values/inspector.ts';
import { makerOf } from '../run/activity.ts';

type Leftover = [name: string, asyncId?: number];
type Timer = NodeJS.Timeout & { _destroyed: boolean; _onTimeout: unknown };

interface Handle {
	getAsyncId?(): number;
	_handle?: Handle | null;
}

const hints: Record<string, string> = {
	Timeout: 'a timer or interval',
	TCPServerWrap: 'a listening server',
	TCPSocketWrap: 'an open connection',
	ProcessWrap: 'a child process',
	FSEventWrap: 'a file watcher',
	MessagePort: 'a worker thread or message port',
};

export function describeHandles(): string {
	const counts = new Map<string, number>();
	for (const name of process.getActiveResourcesInfo()) counts.set(name, (counts.get(name) ?? 0) + 1);
	// Node lists the standard streams too, though they keep nothing alive.
	const handles = [...counts]
		.filter(([name]) => counts.size === 1 || !/^(Pipe|TTY)Wrap$/.test(name))
		.map(([name, count]) => `${count} × ${name}${hints[name] ? ` (${hints[name]})` : ''}`);
	return handles.join(', ') || 'a pipe';
}

/** Says where each timer and handle that keeps the file alive was made. `site` is that of the first such test. */
export function traceHandles(): { lines: string[]; site?: Error } {
	const handles = activeHandles()
		.filter((handle) => !('_isStdio' in handle))
		.map((handle): Leftover => [`a ${handle.constructor.name}`, (handle._handle ?? handle).getAsyncId?.()]);
	const traced = [...handles, ...liveTimers()].map(([name, id = 0]) => ({ name, maker: makerOf(id) }));
	const lines = traced.map(
		({ name, maker }) => `  ${name}, made ${maker ? `in '${maker.scope.title}'` : 'outside the tests'}`,
	);
	return { lines: [...new Set(lines)].slice(0, 10), site: traced.find(({ maker }) => maker?.test)?.maker?.test?.site };
}

/** Node has no list of its timers, but the heap does. */
function liveTimers(): Leftover[] {
	const sample = setTimeout(() => {}, 0);
	clearTimeout(sample);
	try {
		const timers = instancesOf(Object.getPrototypeOf(sample)) as Timer[];
		const textOf = ({ _onTimeout }: Timer): string => excerpt(String(_onTimeout).replace(/\s+/g, ' '), 50);
		return timers
			.filter((timer) => !timer._destroyed && timer.hasRef())
			.map((timer) => [`a timer for ${textOf(timer)}`, Number(timer)]);
	} catch {
		// The inspector is forbidden.
		return [];
	} finally {
		closeInspector();
	}
}

function activeHandles(): Handle[] {
	return (process as unknown as { _getActiveHandles(): Handle[] })._getActiveHandles();
}

/** The script meant to wait for these, so they must not outlive an exit that the harness forces on it. */
export function killChildren(): void {
	for (const handle of activeHandles()) {
		if ('spawnargs' in handle) (handle as unknown as ChildProcess).kill('SIGKILL');
	}
}
