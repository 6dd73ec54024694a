// A worker runs one test file after another, each as if it were the script that Node was started with.

import { closeSync, readFileSync } from 'node:fs';
import { acceptAsReal } from '../base/fakes.ts';
import { processInternals } from '../base/process-internals.ts';
import { openJournal, takeLaunch } from '../host/channel.ts';
import { batchTime, type Launch, type Task, type Tasks, taskDescriptor } from '../protocol/launch.ts';
import { footprint } from '../worker/audit/activity.ts';
import { guardOnly, takeBaseline } from '../worker/audit/audit.ts';
import { hidePool } from '../worker/disguise.ts';
import { forgetChecks } from '../worker/modules/sources.ts';
import { probeBehaviour, probeMembers } from '../worker/probe.ts';
import { prepareProcess, runFile } from '../worker/run-file.ts';
import { tuneForManyFiles } from '../worker/tuning.ts';

const { uptime } = process;
const { reallyExit } = processInternals;
const launch = takeLaunch() as Launch;
const send = openJournal(launch);
let connectPool: (connected: boolean) => void;
/** How long what the worker has seen of the disk holds. */
let checks = { diskVersion: 0, deadline: 0 };

/** Why this worker can run no file. The runner hears it only with a job, or the pool would start one worker after another. */
const unfitness = start().catch((error: unknown) => (error instanceof Error ? error.message : String(error)));
if (launch.isLone) void runOnly();

async function start(): Promise<undefined> {
	probeMembers();
	prepareProcess(send, !launch.isLone);
	if (launch.isLone) {
		guardOnly();
	} else {
		connectPool = hidePool();
		connectPool(false);
		try {
			takeBaseline();
			acceptAsReal();
		} finally {
			connectPool(true);
		}
	}
	await probeBehaviour();
	if (!launch.isLone) tuneForManyFiles();
}

function giveUp(reason: string): never {
	send({ type: 'restart', in: 'process', reason, isForAll: true });
	return process.exit(1);
}

async function runOnly(): Promise<void> {
	const reason = await unfitness;
	// A worker that was started ahead waits here. It reads nothing if the runner is gone.
	const task = readFileSync(taskDescriptor, 'utf8');
	closeSync(taskDescriptor);
	if (task && reason !== undefined) giveUp(reason);
	if (task) await runFile(JSON.parse(task));
	reallyExit.call(process, 0);
}

/** The pool's task. Returns how many of the files it ran. */
export async function runFiles({ tasks, diskVersion }: Tasks): Promise<number> {
	const reason = await unfitness;
	if (reason !== undefined) giveUp(reason);
	connectPool(false);
	footprint.inLibrary = false;
	const deadline = uptime() + batchTime / 1000;
	let count = 0;
	if (diskVersion !== checks.diskVersion || uptime() > checks.deadline) {
		forgetChecks();
		checks = { diskVersion, deadline };
	}
	do await runFile(tasks[count++] as Task);
	while (count < tasks.length && uptime() < deadline);
	// The pool looks at stdout after each task.
	footprint.inLibrary = true;
	connectPool(true);
	return count;
}
