// Runs first in every process and thread under the runner, since they all inherit the flag that names it.

import { bundlePath, load } from '../base/lazy.ts';
import { afterExitListeners } from '../base/process-internals.ts';
import { installHost, makeOutputBlocking, openJournal, readLaunch, takeLaunch } from '../host/channel.ts';
import { installRecorder, startRecording } from '../host/recording.ts';
import { openWindow } from '../host/window.ts';

const loader = (): typeof import('./loader.ts') => load(bundlePath('loader'));

const launch = readLaunch();
if (launch?.records) installRecorder();
if (!launch) {
	// A thread or child that a test started, or else Node's own thread for module hooks, which has no parent port.
	const { isMainThread, parentPort } = load<typeof import('node:worker_threads')>('node:worker_threads');
	if (isMainThread || parentPort) loader().install();
} else if (launch.job) {
	takeLaunch();
	makeOutputBlocking();
	const host = installHost(launch.job, openJournal(launch));
	const { install, keepCode } = loader();
	const state = install();
	if (launch.job.bypassFinals) state.startBypass({});
	const endRecording = startRecording(host, state);
	afterExitListeners((isCall) => {
		if (isCall) host.send({ type: 'exit' });
		endRecording();
		keepCode();
	});
	openWindow(launch.job);
}
