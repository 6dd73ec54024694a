// Has ts-jest check types in a thread, while the tests run on code that was compiled without them.
import { bundlePath, load } from '../../../../base/lazy.ts';
import type { TypeChecker } from '../../../shared/config/reader.ts';
import type { JestConfig, JestTransform } from '../../settings.ts';

export interface CheckerData {
	config: JestConfig;
	/** Node runs ES modules as such. */
	esm: boolean;
	cache: string;
}

/** Each file comes with its position in the config's `transform`. `null` ends the thread. */
export type Question = [path: string, transform: number][] | null;

export function openChecker(data: CheckerData, transforms: readonly JestTransform[]): TypeChecker | undefined {
	if (!transforms.some(({ checksTypes }) => checksTypes)) return undefined;
	const { Worker } = load<typeof import('node:worker_threads')>('node:worker_threads');
	// ts-jest prints advice on its options.
	const thread = new Worker(bundlePath('ts-jest-checker'), { workerData: JSON.stringify(data), stderr: true });
	thread.stderr.resume();
	const waiting: ((errors: Record<string, string>) => void)[] = [];
	thread.on('message', (errors) => waiting.shift()?.(errors));
	let fault = 'it has ended.';
	thread.on('error', (error: Error) => {
		fault = error.message;
	});
	const ended = new Promise((resolve) => thread.on('exit', resolve));
	const patterns = transforms.map(({ pattern }) => new RegExp(pattern));
	const ignored = data.config.transformIgnorePatterns.map((pattern) => new RegExp(pattern));
	return {
		errorsIn(paths) {
			const files = paths
				.map((path): [string, number] => [path, patterns.findIndex((pattern) => pattern.test(path))])
				.filter(([path, index]) => transforms[index]?.checksTypes && !ignored.some((pattern) => pattern.test(path)));
			thread.postMessage(files satisfies Question);
			return Promise.race([
				new Promise<Record<string, string>>((resolve) => waiting.push(resolve)),
				ended.then(() => Object.fromEntries(files.map(([path]) => [path, `ts-jest could not check types: ${fault}`]))),
			]);
		},
		async close(): Promise<void> {
			if (waiting.length) void thread.terminate();
			else thread.postMessage(null satisfies Question);
			await ended;
		},
	};
}
