// Runs first in every process and thread under the runner, since they all inherit the flag that names it.

import { bundlePath, load } from '../base/lazy.ts';
import { afterExitListeners } from '../base/process-internals.ts';
import { installHost, makeOutputBlocking, openJournal, readLaunch, takeLaunch } from '../host/channel.ts';
import { startRecording } from '../host/recording.ts';
import { openWindow } from '../host/window.ts';
import type { LoaderState } from '../loader/registry/registry.ts';

const installLoader = (): LoaderState =>
	load<typeof import('../loader/node/install.ts')>(bundlePath('loader')).install();

const launch = readLaunch();
if (!launch) {
	// A thread or child that a test started, or else Node's own thread for module hooks, which has no parent port.
	const { isMainThread, parentPort } = load<typeof import('node:worker_threads')>('node:worker_threads');
	if (isMainThread || parentPort) installLoader();
} else if (launch.job) {
	takeLaunch();
	makeOutputBlocking();
	const host = installHost(launch.job, openJournal(launch));
	const state = installLoader();
	if (launch.job.bypassFinals) state.startBypass({});
	afterExitListeners(startRecording(host, state));
	openWindow(launch.job);
} else if (!launch.isLone) {
	// The heap has its size by now, and the flag would void all cached code.
	load<typeof import('node:v8')>('node:v8').setFlagsFromString('--initial-old-space-size=0');
}
