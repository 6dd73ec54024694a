// Has ts-jest check types in a thread, while the tests run on code that was compiled without them. A file that needs ts-jest
// itself is compiled there too, since its language service takes seconds to start.
import { bundlePath, load } from '../../../../base/lazy.ts';
import type { TypeChecker } from '../../../shared/config/reader.ts';
import { serve } from '../../../shared/config/serve.ts';
import type { Reply } from '../../../shared/thread.ts';
import type { JestConfig, JestTransform } from '../../settings.ts';

export interface CheckerData {
	config: JestConfig;
	/** Node runs ES modules as such. */
	esm: boolean;
	cache: string;
}

/** Each file comes with its position in the config's `transform`. `null` ends the thread. */
export type Question = { check: [path: string, transform: number][] } | { compile: Compilation } | null;
export type Compilation = [path: string, transform: number, source: string, isEsm: boolean];

export function openChecker(
	data: CheckerData,
	transforms: readonly JestTransform[],
): (TypeChecker & { address: string }) | undefined {
	if (!transforms.some(({ checksTypes }) => checksTypes)) return undefined;
	const { Worker } = load<typeof import('node:worker_threads')>('node:worker_threads');
	// ts-jest prints advice on its options.
	const thread = new Worker(bundlePath('ts-jest-checker'), { workerData: JSON.stringify(data), stderr: true });
	thread.stderr.resume();
	const waiting: ((reply: never) => void)[] = [];
	thread.on('message', (reply) => waiting.shift()?.(reply as never));
	let fault = 'it has ended.';
	thread.on('error', (error: Error) => {
		fault = error.message;
	});
	const ended = new Promise((resolve) => thread.on('exit', resolve));
	const ask = <Value>(question: Question, otherwise: (message: string) => Value): Promise<Value> => {
		thread.postMessage(question);
		const lost = ended.then(() => otherwise(`ts-jest could not check types: ${fault}`));
		return Promise.race([new Promise<Value>((resolve) => waiting.push(resolve)), lost]);
	};
	const service = serve((compile: Compilation) => ask<Reply>({ compile }, (message) => ({ error: { message } })));
	// A worker that cannot reach it says so.
	service.ready.catch(() => {});
	const patterns = transforms.map(({ pattern }) => new RegExp(pattern));
	const ignored = data.config.transformIgnorePatterns.map((pattern) => new RegExp(pattern));
	return {
		address: service.address,
		errorsIn(paths) {
			const files = paths
				.map((path): [string, number] => [path, patterns.findIndex((pattern) => pattern.test(path))])
				.filter(([path, index]) => transforms[index]?.checksTypes && !ignored.some((pattern) => pattern.test(path)));
			return ask({ check: files }, (message) => Object.fromEntries(files.map(([path]) => [path, message])));
		},
		async close(): Promise<void> {
			service.close();
			if (waiting.length) void thread.terminate();
			else thread.postMessage(null satisfies Question);
			await ended;
		},
	};
}
