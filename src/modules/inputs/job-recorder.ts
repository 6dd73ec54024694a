// Records the inputs of one job after another. A test's process loads this before anything else.

import Module from 'node:module';
import { expectsDebugger } from '../../base/debugging.ts';
import { isOurs } from '../../base/fs/paths.ts';
import { type Input, splitInput } from '../../base/recorder.ts';
import type { Recording } from '../../protocol/inputs.ts';
import type { JobSettings } from '../../protocol/launch.ts';
import { Tracer } from './functions.ts';
import { ProcessRecorder, startCapture, withoutOwnFiles } from './recorder.ts';

/** All that this process's tools have read. They share their packages, so what one has loaded serves the next. */
export const toolReads: Input[] = [];
const knownReads = new Set<Input>();

/** Adds to `toolReads` until the returned function is called. That takes the file whose text is in the result's key. */
export function recordTool(): (own?: string) => void {
	const inputs = new Set<Input>();
	const end = startCapture(inputs);
	return (own) => {
		end();
		for (const input of withoutOwnFiles(inputs)) {
			if (splitInput(input)[1] === own || knownReads.has(input)) continue;
			knownReads.add(input);
			toolReads.push(input);
		}
	};
}

/** The result ends the recording. It takes the modules that the loader knows of, since it may have kept them. */
export type RecordJob = (job: JobSettings) => (modules: string[]) => Recording;

const recorder = new ProcessRecorder();
/** These parts of Node open files natively. */
const unrecordable = /^NativeModule (sqlite|wasi)$/;
let tracer: Tracer | undefined;
let fault: string | undefined;

export function installRecorder(): RecordJob {
	// NODE_OPTIONS may have loaded some before us.
	for (const path of Object.keys(Reflect.get(Module, '_cache')))
		if (!isOurs(path)) recorder.lasting.add(`module ${path}`);
	try {
		recorder.countsCopies = true;
		recorder.install();
		recorder.watchOutside();
		tracer = new Tracer();
	} catch {
		fault = 'runs on a Node that lets nothing be recorded';
	}
	return recordJob;
}

function recordJob({ file, coverage, counters }: JobSettings): (modules: string[]) => Recording {
	const inputs = new Set<Input>(fault ? [`program ${fault}`] : []);
	const end = recorder.capture(inputs);
	// Coverage and debuggers go by places in the code, which marks would move.
	recorder.functions =
		!(coverage ?? counters ?? process.env.NODE_V8_COVERAGE) && !expectsDebugger() ? tracer : undefined;
	tracer?.begin(file);
	return (modules) => {
		end();
		const functions = tracer?.end() ?? { ran: [], outlines: {}, probed: [] };
		for (const path of [...modules, ...functions.ran.map(([path]) => path)])
			if (!isOurs(path)) inputs.add(`module ${path}`);
		for (const entry of Reflect.get(process, 'moduleLoadList') as string[])
			if (unrecordable.test(entry)) inputs.add(`outside uses node:${entry.split(' ')[1]}`);
		return { inputs: withoutOwnFiles(inputs), lasting: withoutOwnFiles(recorder.lasting), ...functions };
	};
}
