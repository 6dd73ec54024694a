// The project's own Mocha requires this. It listens beside the reporter, since Mocha has only one.
import { writeFileSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { type OwnFile, type OwnRequest, requestVariable } from '../../shared/config/own-runner.ts';

interface Runnable {
	file?: string;
	type?: string;
	duration?: number;
	parent?: Runnable;
	titlePath(): string[];
}

interface Mocha {
	files: string[];
	suite: NodeJS.EventEmitter;
	loadFilesAsync?(...values: unknown[]): Promise<void>;
	run(...values: unknown[]): NodeJS.EventEmitter;
}

function listen({ report, lists }: OwnRequest): void {
	const files = new Map<string, OwnFile>();
	const fileAt = (path: string): OwnFile => {
		const name = resolve(path);
		const file = files.get(name) ?? { name, status: 'passed', message: '', assertionResults: [] };
		files.set(name, file);
		return file;
	};
	const exports = createRequire(process.argv[1] ?? '')('mocha');
	const prototype: Mocha = (exports.default ?? exports).prototype;
	const { run, loadFilesAsync } = prototype;
	// Mocha only prints the error of a file that cannot be loaded.
	prototype.loadFilesAsync &&= async function (this: Mocha, ...values: unknown[]): Promise<void> {
		prototype.loadFilesAsync = loadFilesAsync;
		let loading = '.';
		this.suite.on('pre-require', (_, path: string) => {
			loading = path;
		});
		await loadFilesAsync?.apply(this, values).catch((error: Error) => {
			Object.assign(fileAt(loading), { status: 'failed', message: String(error?.stack ?? error) });
			throw error;
		});
	};
	prototype.run = function (this: Mocha, ...values: unknown[]): NodeJS.EventEmitter {
		// A test may run a Mocha of its own.
		prototype.run = run;
		const [first] = this.files.map(fileAt);
		if (lists) {
			writeSync(1, `\n${JSON.stringify([...files.keys()])}\n`);
			process.exit(0);
		}
		const runner = run.apply(this, values);
		for (const [event, status] of Object.entries({ pass: 'passed', fail: 'failed', pending: 'skipped' })) {
			runner.on(event, (test: Runnable, error?: Error) => {
				const path = test.file ?? test.parent?.file;
				const file = (path ? fileAt(path) : first) ?? fileAt('.');
				const ancestorTitles = test.titlePath();
				const title = ancestorTitles.pop() ?? '';
				const failureMessages = error ? [String(error.stack || error.message)] : [];
				file.assertionResults.push({ ancestorTitles, title, status, failureMessages, duration: test.duration });
			});
		}
		return runner;
	};
	if (!lists) process.on('exit', () => writeFileSync(report, JSON.stringify({ testResults: [...files.values()] })));
}

// The workers of a parallel run require this too, and do not get the variable.
const request = process.env[requestVariable];
delete process.env[requestVariable];
if (request) listen(JSON.parse(request));
