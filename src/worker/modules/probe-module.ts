// Compiles a module in each form that a plain test may load it in, so that the recorder can report its functions.
import { pathToFileURL } from 'node:url';
import { withoutMark } from '../../base/fs/files.ts';
import { currentRecorder } from '../../base/recorder.ts';
import { commonjsParameters } from '../../loader/resolve/module-format.ts';
import { formatOf, type Graph } from './graph.ts';
import { ModuleCode } from './module-code.ts';
import { compiledOf, sourceOf } from './sources.ts';
import { compileFunction } from './vm-modules.ts';

export async function probeModule(path: string, { state }: Graph): Promise<void> {
	const functions = currentRecorder()?.functions;
	const source = sourceOf(path);
	if (!functions || !source) return;
	for (const isRequired of [false, true]) {
		await functions.probe(() => {
			const compiled = compiledOf(path, source, isRequired, state.bypass);
			if ((compiled?.format ?? formatOf(path, source)) !== 'module')
				return compileFunction(functions.trace(path, compiled?.code ?? source.text, false), commonjsParameters);
			const target = { url: pathToFileURL(path).href, path };
			return new ModuleCode(target, compiled?.code ?? withoutMark(source.text)).asModule(false);
		});
	}
}
