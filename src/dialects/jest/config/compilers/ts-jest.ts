// ts-jest.
import { join, resolve } from 'node:path';
import { stat } from '../../../../base/fs/files.ts';
import { upwardFrom } from '../../../../base/fs/paths.ts';
import { readCompilerOptions } from '../../../../loader/resolve/tsconfig.ts';
import type { CompilerOptions } from '../../../../loader/types.ts';
import { findPackage, versionOf } from '../../../../lookup/packages.ts';
import type { JestImitation } from '../../settings.ts';
import { surveyTypes } from './type-survey.ts';
import { hasOnly, type Judge, scripts, unusualSyntax } from './types.ts';

export const judgeTsJest: Judge = (given, { rootDir, globals }) => {
	const all = { ...Object(globals['ts-jest']), ...given };
	const { tsconfig, diagnostics } = all;
	const file =
		typeof tsconfig === 'string' ? resolve(rootDir, tsconfig.replace('<rootDir>', './')) : nearestConfig(rootDir);
	const files = file && tsconfig !== false ? [file] : [];
	const stored: CompilerOptions = {
		...(files[0] && readCompilerOptions(files[0])),
		...(typeof tsconfig === 'object' && tsconfig),
	};
	if (!hasOnly(all, ['tsconfig', 'isolatedModules', 'diagnostics', 'useESM'])) return { files };
	const isNew = versionOf(findPackage('typescript', rootDir) ?? rootDir)[0] >= 6;
	const options: CompilerOptions = { target: 'es2015', esModuleInterop: isNew, ...stored };
	const knowsTypes = !(all.isolatedModules || options.isolatedModules);
	const checksTypes = knowsTypes && diagnostics !== false && !Object(diagnostics).warnOnly;
	const target = String(options.target).toLowerCase();
	const types = knowsTypes ? surveyTypes(rootDir) : undefined;
	const unless = [
		unusualSyntax,
		// These targets make a generator of an async function.
		/^es(6|201[56])$/.test(target)
			? String.raw`\basync\b`
			: target === 'es2017'
				? String.raw`\bfor\s+await\b|\basync\s*(function\s*)?\*`
				: [],
		// There the file's package decides what becomes of `import()`, and of the module itself.
		/^node/i.test(String(options.module)) ? String.raw`\bimport\s*\(` : [],
	];
	const imitation: JestImitation = {
		compiler: 'tsc',
		options,
		files: options.allowJs ? scripts : '\\.[cm]?tsx?$',
		unless: unless.flat().join('|'),
		except: types?.needTypes,
		within: types && rootDir,
		makesEsm: all.useESM === true,
	};
	return {
		files,
		options: { ...given, diagnostics: false },
		// Older targets turn `const` into `var` and classes into functions.
		imitation: /^es[35]$/.test(target) ? undefined : imitation,
		decidedBy: JSON.stringify([all, options, types?.declarations]),
		checksTypes,
	};
};

function nearestConfig(directory: string): string | undefined {
	return upwardFrom(directory)
		.map((each) => join(each, 'tsconfig.json'))
		.find(stat);
}
