// Decides for each transformer whether our compiler can stand in for it, and when its cached results are still good.
import { join } from 'node:path';
import { readFileSync, realFile, stampOf } from '../../../base/fs/files.ts';
import { upwardFrom } from '../../../base/fs/paths.ts';
import { load } from '../../../base/lazy.ts';
import { packageNameOf } from '../../../lookup/packages.ts';
import type { JestConfig, JestTransform } from '../settings.ts';
import { judgeBabel } from './compilers/babel.ts';
import { judgeSwc } from './compilers/swc.ts';
import { judgeTsJest } from './compilers/ts-jest.ts';
import type { Judge, Judgement } from './compilers/types.ts';
import type { Survey } from './survey.ts';

const judges: Record<string, Judge> = { 'babel-jest': judgeBabel, '@swc/jest': judgeSwc, 'ts-jest': judgeTsJest };
const lockFiles = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'];

export interface Transforms extends Required<Pick<Judgement, 'files'>> {
	transforms: JestTransform[];
}

export async function planTransforms(config: JestConfig, survey: Survey): Promise<Transforms> {
	const planned: Transforms = { transforms: [], files: [] };
	for (const [pattern, path, given] of config.transform) {
		const judgement: Judgement = (await judges[packageNameOf(path) ?? '']?.(Object(given), config, survey)) ?? {};
		const { imitation, decidedBy, options = given, files = [], checksTypes } = judgement;
		const isPure = decidedBy !== undefined;
		const fingerprint = isPure ? digest(config.rootDir, files, decidedBy) : String(stampOf(path) ?? Date.now());
		planned.transforms.push({ pattern, path, options, imitation, fingerprint, isPure, checksTypes });
		planned.files.push(...files);
	}
	return planned;
}

function digest(rootDir: string, files: readonly string[], settings: string): string {
	const hash = load<typeof import('node:crypto')>('node:crypto').createHash('sha1').update(settings);
	for (const file of [...files, ...manifestsAbove(rootDir)]) hash.update(readFileSync(file));
	return hash.digest('hex');
}

/** They tell which plug-ins are installed, and may name the browsers to compile for. */
function manifestsAbove(directory: string): string[] {
	const names = ['package.json', '.browserslistrc', ...lockFiles];
	return upwardFrom(directory).flatMap((each) => names.flatMap((name) => realFile(join(each, name)) ?? []));
}
