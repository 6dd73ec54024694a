import { bundlePath, load } from '../base/lazy.ts';
import { asOwnWork } from '../base/own-work.ts';
import type { LoaderState } from '../loader/registry/loader-state.ts';
import type { Host } from '../protocol/messages.ts';

const nodesCoverage = process.env.NODE_V8_COVERAGE;

/** Starts what the job asks to have recorded, before any of its code loads. The result ends it, synchronously. */
export function startRecording({ job, send }: Host, state: LoaderState): () => void {
	const endCoverage = (job.coverage ?? job.counters) && collector().startCoverage(job, state);
	let ended = false;
	return () => {
		if (ended) return;
		ended = true;
		if (job.dependencies) send({ type: 'dependencies', files: state.loadedFiles() });
		try {
			endCoverage?.();
			if (nodesCoverage && job.dialect) collector().leaveMaps(nodesCoverage, state);
		} catch (error) {
			send({ type: 'notice', text: `Its coverage is lost: ${(error as Error).message}` });
		}
	};
}

function collector(): typeof import('./collector.ts') {
	return asOwnWork(() => load(bundlePath('collector')));
}
