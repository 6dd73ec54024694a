import { basename, dirname, isAbsolute, join } from 'node:path';
import { realFile } from '../../../../base/fs/files.ts';

const extensions = ['', '.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs', '.json'];

/** Returns the file in `__mocks__` that stands for a module: beside a file of the project, or in the root for a package. */
export function findManualMock(root: string, id: string, specifier: string, isInPackage: boolean): string | undefined {
	const isBare = !/^[./]/.test(specifier);
	const inRoot = join(root, '__mocks__', specifier.replace(/^node:/, ''));
	const stems = isBare ? [inRoot, join(inRoot, 'index')] : [];
	const beside = isAbsolute(id) && !isInPackage ? [join(dirname(id), '__mocks__', basename(id))] : [];
	const candidates = [...stems.flatMap((stem) => extensions.map((extension) => stem + extension)), ...beside];
	return candidates.map(realFile).find(Boolean);
}
