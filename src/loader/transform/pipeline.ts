// The transforms, in a bundle of their own that only a cache miss loads.

import { detectFormat } from '../resolve/module-format.ts';
import type { Compiled, CompileRequest, Format, Step, StepMap, StepName } from '../types.ts';
import { toFunctionForm } from './function-form.ts';
import { liftLocks } from './lift/lift.ts';
import { linksOf } from './links.ts';
import { addMarks } from './marks.ts';
import { tool } from './tools.ts';
import { compileTypeScript } from './typescript.ts';
import { toViteForm } from './vite-form.ts';

export { outlineOf } from './outline.ts';
export { toFunctionForm };

/** A file on its way through the steps. Each step that changes the code adds a map. */
interface Draft extends Partial<Compiled> {
	code: string;
	stepMaps: StepMap[];
}

const steps: Record<StepName, (draft: Draft, request: CompileRequest) => void> = {
	marks: (draft, { path }) => apply(draft, addMarks(draft.code, path)),
	typescript(draft, request) {
		const { steps: made, ...facts } = compileTypeScript(draft.code, request);
		Object.assign(draft, facts);
		for (const step of made) apply(draft, step);
		if (facts.format === 'module' && !request.imitate) draft.links = linksOf(draft.code, request.options ?? {});
	},
	lift: (draft, { path }) => apply(draft, liftLocks(draft.code, path, formatOf(draft))),
	'vite-form': (draft, { path }) => apply(draft, toViteForm(draft.code, path)),
	'function-form'(draft) {
		if (formatOf(draft) === 'module') draft.form = toFunctionForm(draft.code);
	},
};

export function compileSource(source: string, request: CompileRequest): Compiled {
	const earlier = request.imitate?.mapSoFar;
	const stepMaps = earlier ? [JSON.parse(earlier)] : [];
	const draft: Draft = { code: source, format: request.declared, converted: false, stepMaps };
	for (const name of request.steps) steps[name](draft, request);
	return { ...draft, format: formatOf(draft) };
}

function apply(draft: Draft, step: Step | undefined): void {
	if (!step) return;
	draft.code = step.code;
	draft.stepMaps.push(step.map);
}

function formatOf(draft: Draft): Format {
	draft.format ??= detectFormat(draft.code);
	return draft.format;
}

export function joinMaps(maps: StepMap[]): StepMap {
	const complete = maps.map((map) => ({ version: 3 as const, sources: ['source'], names: [], ...map })).reverse();
	const { mappings, names } = tool('@jridgewell/remapping')(complete, () => null);
	return { mappings: mappings as string, names };
}
