// Turns a file's source into the JavaScript that runs, through the cache.

import { pathToFileURL } from 'node:url';
import { isTypeScript } from '../../base/fs/files.ts';
import { bundlePath, load } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { unrecorded } from '../../base/recorder.ts';
import { cached } from '../cache.ts';
import { isBypassed } from '../lift-paths.ts';
import { isMarked } from '../marked-paths.ts';
import { declaredFormat } from '../resolve/module-format.ts';
import { projectOf } from '../resolve/tsconfig.ts';
import type { BypassPaths, Compiled, CompileRequest, StepName, TransformSettings } from '../types.ts';

const { stringify } = JSON;

export function needsCompiling(path: string, bypass: BypassPaths | undefined): boolean {
	return isTypeScript(path) || rewrites(path, bypass);
}

export function compile(path: string, source: string, settings: TransformSettings): Compiled {
	const { imitate } = settings;
	const forJest = imitate !== undefined && imitate.compiler !== 'vite';
	const isTyped = forJest || (isTypeScript(path) && imitate?.mapSoFar === undefined && !settings.isCompiled);
	const wanted: Record<StepName, boolean | undefined> = {
		marks: isMarked(path),
		typescript: isTyped,
		lift: lifts(path, settings.bypass),
		'vite-form': imitate?.compiler === 'vite',
		'function-form': settings.withForm,
	};
	const request: CompileRequest = {
		path,
		steps: (Object.keys(wanted) as StepName[]).filter((name) => wanted[name]),
		declared: imitate?.compiler === 'vite' ? 'module' : declaredFormat(path),
		options: isTyped ? { ...(forJest ? {} : projectOf(path).options), ...imitate?.options } : undefined,
		required: isTyped && settings.required === true,
		imitate,
	};
	const name = `${path} ${request.required} ${request.steps} ${imitate?.compiler}`;
	const input = `${stringify(request)}\n${source}`;
	const compiled = cached(name, input, () => withCompiler(({ compileSource }) => compileSource(source, request)));
	const { stepMaps = [] } = compiled;
	const [first] = stepMaps;
	if (!first) return compiled;
	// Only coverage and debuggers need one map for all steps.
	let map: string | undefined;
	const join = (): string => {
		const { names = [], mappings } =
			stepMaps.length > 1
				? cached(`${name} map`, input, () => withCompiler(({ joinMaps }) => joinMaps(stepMaps)))
				: first;
		const sourcesContent = [first.sourcesContent?.[0] ?? source];
		return stringify({ version: 3, sources: [pathToFileURL(path).href], sourcesContent, names, mappings });
	};
	return Object.defineProperty(compiled, 'map', { enumerable: true, get: () => (map ??= join()) });
}

export function withCompiler<Result>(use: (compiler: typeof import('./pipeline.ts')) => Result): Result {
	return asOwnWork(() => unrecorded(() => use(load(bundlePath('compiler')))));
}

/** Appends the source map for debuggers. */
export function withInlineMap({ code, map }: Compiled): string {
	return map
		? `${code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}`
		: code;
}

/** Tells whether even JavaScript at this path is changed. */
export function rewrites(path: string, bypass: BypassPaths | undefined): boolean {
	return lifts(path, bypass) || isMarked(path);
}

function lifts(path: string, bypass: BypassPaths | undefined): boolean {
	return bypass !== undefined && !path.endsWith('.json') && isBypassed(path, bypass);
}
