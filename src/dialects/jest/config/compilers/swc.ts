// @swc/jest.
import { resolve } from 'node:path';
import { stat } from '../../../../base/fs/files.ts';
import type { CompilerOptions } from '../../../../loader/types.ts';
import { evaluate, mergeDeeply } from './config-file.ts';
import { hasOnly, isModernTarget, type Judge, scripts } from './types.ts';

export const judgeSwc: Judge = async (options, { rootDir }, { dotFiles }) => {
	const candidates = [
		resolve('.swcrc'),
		resolve(rootDir, '.swcrc'),
		...dotFiles.filter((path) => path.endsWith('.swcrc')),
	];
	const files = [...new Set(candidates)].filter((path) => stat(path));
	const stored = files[0] && options.swcrc !== false ? await evaluate(files[0]) : {};
	const all = Object(mergeDeeply(stored, options));
	const { parser = {}, transform = {}, target = 'es2023' } = Object(all.jsc);
	const { react = {} } = transform;
	const isUsual =
		files.length < 2 &&
		!Array.isArray(stored) &&
		hasOnly(all, ['$schema', 'jsc', 'module', 'sourceMaps', 'inlineSourcesContent', 'swcrc', 'exclude']) &&
		hasOnly(all.module, ['type']) &&
		hasOnly(all.jsc, ['parser', 'transform', 'target', 'keepClassNames', 'externalHelpers']) &&
		hasOnly(parser, ['syntax', 'tsx', 'jsx', 'decorators', 'dynamicImport']) &&
		hasOnly(transform, ['react', 'legacyDecorator', 'decoratorMetadata', 'useDefineForClassFields', 'hidden']) &&
		hasOnly(react, ['runtime', 'pragma', 'pragmaFrag', 'importSource', 'useBuiltins']) &&
		isModernTarget(target);
	if (!isUsual) return { files, decidedBy: '' };
	const compilerOptions: CompilerOptions = {
		target,
		alwaysStrict: true,
		useDefineForClassFields: transform.useDefineForClassFields,
		experimentalDecorators: parser.syntax === 'typescript' || transform.legacyDecorator,
		emitDecoratorMetadata: transform.decoratorMetadata,
		jsx: react.runtime === 'automatic' ? 'react-jsx' : 'react',
		jsxFactory: react.pragma,
		jsxFragmentFactory: react.pragmaFrag,
		jsxImportSource: react.importSource,
	};
	return { files, imitation: { compiler: 'swc', options: compilerOptions, files: scripts } };
};
