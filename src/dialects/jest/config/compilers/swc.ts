// @swc/jest, which is as fast as our compiler and so needs no stand-in.
import { join, resolve } from 'node:path';
import { stat } from '../../../../base/fs/files.ts';
import { upwardFrom } from '../../../../base/fs/paths.ts';
import type { Judge } from './types.ts';

export const judgeSwc: Judge = (_options, { rootDir }, { dotFiles }) => {
	const candidates = [
		resolve('.swcrc'),
		...upwardFrom(rootDir).map((directory) => join(directory, '.swcrc')),
		...dotFiles.filter((path) => path.endsWith('.swcrc')),
	];
	return { files: [...new Set(candidates)].filter(stat), decidedBy: '' };
};
