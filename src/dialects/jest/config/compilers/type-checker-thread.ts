// Gives files to the project's ts-jest as Jest would, and answers with the errors that it throws.
import fs from 'node:fs';
import { extname } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { load } from '../../../../base/lazy.ts';
import { useCacheDirectory } from '../../../../loader/cache.ts';
import { CheckedOutput } from '../../../../modules/checked-output.ts';
import type { CheckerData, Question } from './type-checker.ts';

type Transformer = Record<'process' | 'processAsync', (source: string, path: string, options: object) => unknown>;

const { config, esm, cache }: CheckerData = JSON.parse(workerData);
useCacheDirectory(cache);
const kept = new CheckedOutput(`${config.rootDir} ${config.displayName?.name}`, workerData);
const shared = { config: { ...config, cache: false }, configString: workerData, cacheFS: new Map() };
const transformers: Transformer[] = [];

function transform(path: string, index: number): unknown {
	const [, module = '', transformerConfig] = config.transform[index] ?? [];
	transformers[index] ??= load<{ default: { createTransformer(options: unknown): Transformer } }>(
		module,
	).default.createTransformer(transformerConfig);
	const supportsStaticESM = esm && config.extensionsToTreatAsEsm.includes(extname(path));
	const options = { ...shared, transformerConfig, supportsStaticESM };
	// The function on the module is the one that is recorded. Both methods check before they return.
	return transformers[index][supportsStaticESM ? 'processAsync' : 'process'](
		fs.readFileSync(path, 'utf8'),
		path,
		options,
	);
}

async function errorIn(path: string, index: number): Promise<string> {
	const known = kept.find(path);
	if (known !== undefined) return known;
	try {
		await kept.record(() => transform(path, index));
		return kept.keep(path, '');
	} catch (error) {
		const text = stripVTControlCharacters((error as Error).message);
		return (error as Error).name === 'TSError' ? kept.keep(path, text) : text;
	}
}

let turn = Promise.resolve();
parentPort?.on('message', (files: Question) => {
	turn = turn.then(async () => {
		if (!files) {
			kept.save();
			process.exit();
		}
		const errors: Record<string, string> = {};
		for (const [path, index] of files) {
			const error = await errorIn(path, index);
			if (error) errors[path] = error;
		}
		parentPort?.postMessage(errors);
	});
});
