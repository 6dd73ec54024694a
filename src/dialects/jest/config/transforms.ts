// Decides for each transformer whether our compiler can stand in for it, and when its cached results are still good.
import type { ToolLog } from '../../../base/recorder.ts';
import { packageNameOf } from '../../../lookup/packages.ts';
import { askDisk } from '../../../modules/inputs/answers.ts';
import { openToolLog } from '../../../modules/inputs/tool-inputs.ts';
import type { JestConfig, JestTransform } from '../settings.ts';
import { judgeBabel } from './compilers/babel.ts';
import { judgeSwc } from './compilers/swc.ts';
import { judgeTsJest } from './compilers/ts-jest.ts';
import type { Judge, Judgement } from './compilers/types.ts';
import type { Survey } from './survey.ts';

const judges: Record<string, Judge> = { 'babel-jest': judgeBabel, '@swc/jest': judgeSwc, 'ts-jest': judgeTsJest };

export interface Transforms extends Required<Pick<Judgement, 'files'>> {
	transforms: JestTransform[];
	toolLog: ToolLog;
}

export async function planTransforms(config: JestConfig, survey: Survey, cache: string): Promise<Transforms> {
	// A native transformer reads its config where nothing is recorded.
	const judgements: unknown[] = [];
	const planned: Omit<Transforms, 'toolLog'> = { transforms: [], files: [] };
	for (const [pattern, path, given] of config.transform) {
		const judgement: Judgement = (await judges[packageNameOf(path) ?? '']?.(Object(given), config, survey)) ?? {};
		const { imitation, decidedBy, options = given, files = [], checksTypes } = judgement;
		const isPure = decidedBy !== undefined;
		judgements.push(
			decidedBy,
			files.map((file) => askDisk('content', file, new Map())),
		);
		planned.transforms.push({ pattern, path, options, imitation, isPure, checksTypes });
		planned.files.push(...files);
	}
	const name = JSON.stringify([config.rootDir, config.transform, judgements]);
	const isCompiler = config.transform.some(([, path]) => packageNameOf(path) === 'ts-jest');
	return { ...planned, toolLog: openToolLog({ cache, name, isUncached: !config.cache, isCompiler }) };
}
