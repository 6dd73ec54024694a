// ts-jest.
import { join, resolve } from 'node:path';
import { readSource, stat } from '../../../../base/fs/files.ts';
import { upwardFrom } from '../../../../base/fs/paths.ts';
import { readCompilerOptions } from '../../../../loader/resolve/tsconfig.ts';
import type { CompilerOptions } from '../../../../loader/types.ts';
import { findPackage, versionOf } from '../../../../lookup/packages.ts';
import { isRecord } from './config-file.ts';
import { hasOnly, isModernTarget, type Judge, scripts } from './types.ts';

export const judgeTsJest: Judge = (given, { rootDir, globals }, { typed }) => {
	const all = { ...Object(globals['ts-jest']), ...given };
	const { tsconfig, diagnostics } = all;
	const file =
		typeof tsconfig === 'string' ? resolve(rootDir, tsconfig.replace('<rootDir>', './')) : nearestConfig(rootDir);
	const files = file && tsconfig !== false ? [file] : [];
	const stored: CompilerOptions = {
		...(files[0] && readCompilerOptions(files[0])),
		...(isRecord(tsconfig) && tsconfig),
	};
	if (!hasOnly(all, ['tsconfig', 'isolatedModules', 'diagnostics', 'useESM'])) return { files };
	const isNew = versionOf(findPackage('typescript', rootDir) ?? rootDir)[0] >= 6;
	const options: CompilerOptions = { target: 'es2015', esModuleInterop: isNew, ...stored };
	const knowsTypes = !(all.isolatedModules || options.isolatedModules);
	const checksTypes = knowsTypes && diagnostics !== false && !Object(diagnostics).warnOnly;
	const isModern = isModernTarget(options.target);
	// With the types at hand, tsc writes other metadata for a decorated member than any compiler of single files can.
	const unless = knowsTypes && options.emitDecoratorMetadata ? '^\\s*@[\\w$]' : undefined;
	const needsTypes = knowsTypes && (unless || !isModern);
	return {
		files,
		options: { ...given, diagnostics: false },
		imitation: isModern
			? { compiler: 'tsc', options, files: options.allowJs ? scripts : '\\.[cm]?tsx?$', unless }
			: undefined,
		decidedBy: JSON.stringify([all, options, needsTypes && typed.map(declarationsIn)]),
		notes: checksTypes
			? ['ts-jest would also check the types, and tester does not. For that, run: npx tsc --noEmit']
			: [],
	};
};

/** Returns what tsc's output for another file can depend on: which names are classes, and what enums and aliases stand for. */
function declarationsIn(path: string): string[] | null {
	return readSource(path).match(
		/\b(enum\s+\S+\s*\{[^}]*|type\s+[\w$]+[^=;\n]*=[^;{]*|(class|interface|namespace)\s+[\w$]+)/g,
	);
}

function nearestConfig(directory: string): string | undefined {
	return upwardFrom(directory)
		.map((each) => join(each, 'tsconfig.json'))
		.find(stat);
}
