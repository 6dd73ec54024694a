import { acceptAsReal, withoutFakes } from '../base/fakes.ts';
import { bundlePath, load } from '../base/lazy.ts';
import { asOwnWork } from '../base/own-work.ts';
import type { LoaderState } from '../loader/registry/loader-state.ts';
import type { RecordJob } from '../modules/inputs/job-recorder.ts';
import type { Host } from '../protocol/messages.ts';

/** The preload sets the recorder up, and a worker's bundle starts its jobs. */
const recordJobKey: unique symbol = Symbol.for('plain-tester.record-job');

const nodesCoverage = process.env.NODE_V8_COVERAGE;

/** Starts what the job asks to have recorded, before any of its code loads. The result ends it, synchronously. */
export function startRecording({ job, send }: Host, state: LoaderState): () => void {
	const endCoverage = (job.coverage ?? job.counters) && collector().startCoverage(job, state);
	const endInputs = job.records ? (process as { [recordJobKey]?: RecordJob })[recordJobKey]?.(job) : undefined;
	let ended = false;
	return () => {
		if (ended) return;
		ended = true;
		if (job.dependencies) send({ type: 'dependencies', files: state.loadedFiles() });
		if (endInputs) send({ type: 'recording', recording: withoutFakes(() => endInputs(state.loadedFiles())) });
		try {
			endCoverage?.();
			if (nodesCoverage && job.dialect) collector().leaveMaps(nodesCoverage, state);
		} catch (error) {
			send({ type: 'notice', text: `Its coverage is lost: ${(error as Error).message}` });
		}
	};
}

/** Must be called before any other code of ours has taken `process.env`. */
export function installRecorder(): void {
	const recorder = asOwnWork(() => load<typeof import('../modules/inputs/job-recorder.ts')>(bundlePath('recorder')));
	Object.defineProperty(process, recordJobKey, { value: recorder.installRecorder(), configurable: true });
	acceptAsReal();
}

function collector(): typeof import('./collector.ts') {
	return asOwnWork(() => load(bundlePath('collector')));
}
