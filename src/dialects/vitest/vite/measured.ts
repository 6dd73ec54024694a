// Under coverage, a measured module runs as Vite's own code, since the provider counts by places in that.
import type { Compiled } from '../../../loader/types.ts';
import type { Transformed } from './questions.ts';

const { parse, stringify } = JSON;

/** It gives the code the names that Vitest would, and takes up the first line. */
export const preface: string =
	"'use strict'; const { import: __vite_ssr_import__, importDynamically: __vite_ssr_dynamic_import__, " +
	'export: __vite_ssr_exportName__, exportAll: __vite_ssr_exportAll__, namespace: __vite_ssr_exports__, ' +
	'meta: __vite_ssr_import_meta__ } = __vite_ssr__; return (async () => {\n';
export const ending = '\n})();';

export function asModuleBody({ code, map }: Transformed): Compiled {
	const given = map && parse(map);
	return {
		format: 'module',
		code: preface + code.replace(/^#!/, '//') + ending,
		map: given ? stringify({ ...given, mappings: `;${given.mappings}` }) : undefined,
		isMeasured: true,
	};
}
