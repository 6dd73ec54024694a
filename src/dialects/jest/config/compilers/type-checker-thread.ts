// Gives files to the project's ts-jest as Jest would, and answers with the errors that it throws.
import fs from 'node:fs';
import { extname } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { load } from '../../../../base/lazy.ts';
import { useCacheDirectory } from '../../../../loader/cache.ts';
import { CheckedOutput } from '../../../../modules/checked-output.ts';
import type { Reply } from '../../../shared/thread.ts';
import type { CheckerData, Compilation, Question } from './type-checker.ts';

type Transformer = Record<'process' | 'processAsync', (source: string, path: string, options: object) => unknown>;

const { config, esm, cache }: CheckerData = JSON.parse(workerData);
useCacheDirectory(cache);
const kept = new CheckedOutput(cache, `${config.rootDir} ${config.displayName?.name}`, workerData, !config.cache);
const shared = { config: { ...config, cache: false }, configString: workerData, cacheFS: new Map() };
const transformers: Transformer[] = [];
const replies = new Map<string, Reply>();

function transform([path, index, source, supportsStaticESM]: Compilation): unknown {
	const [, module = '', transformerConfig] = config.transform[index] ?? [];
	transformers[index] ??= load<{ default: { createTransformer(options: unknown): Transformer } }>(
		module,
	).default.createTransformer(transformerConfig);
	const options = { ...shared, transformerConfig, supportsStaticESM };
	// Both methods check before they return.
	return transformers[index][supportsStaticESM ? 'processAsync' : 'process'](source, path, options);
}

/** Each file is wanted twice: for its code and for its errors. */
async function compile(compilation: Compilation): Promise<Reply> {
	const key = compilation.join();
	if (replies.has(key)) return replies.get(key) as Reply;
	try {
		replies.set(key, { value: await kept.record(() => transform(compilation)) });
	} catch (error) {
		const { name, message } = error as Error;
		replies.set(key, { error: { name, message: stripVTControlCharacters(message) } });
	}
	return replies.get(key) as Reply;
}

async function errorIn(path: string, index: number): Promise<string> {
	const known = kept.find(path);
	// A test may have loaded a file and then removed it.
	if (known !== undefined || !fs.existsSync(path)) return known ?? '';
	const isEsm = esm && config.extensionsToTreatAsEsm.includes(extname(path));
	const { error } = await compile([path, index, kept.record(() => fs.readFileSync(path, 'utf8')), isEsm]);
	return !error || error.name === 'TSError' ? kept.keep(path, error?.message ?? '') : error.message;
}

let turn = Promise.resolve();
parentPort?.on('message', (question: Question) => {
	turn = turn.then(async () => {
		if (!question) {
			kept.save();
			process.exit();
		}
		if ('compile' in question) return parentPort?.postMessage(await compile(question.compile));
		const errors: Record<string, string> = {};
		for (const [path, index] of question.check) {
			const error = await errorIn(path, index);
			if (error) errors[path] = error;
		}
		parentPort?.postMessage(errors);
	});
});
