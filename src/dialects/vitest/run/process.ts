import console from 'node:console';
import { originalsOf, putBack } from '../../../base/aside.ts';
import { slashed } from '../../../base/fs/paths.ts';
import { settings } from '../../../context/settings.ts';
import { currentTask, type FileState } from './file-state.ts';

const { stdout, stderr } = process;
/** Under Vitest, a spy on `process.stdout.write` does not hear the console. */
const writers = { stdout: stdout.write.bind(stdout), stderr: stderr.write.bind(stderr) };

/** Sets up the process as a worker of Vitest's is. Returns what undoes the part that the harness must not meet. */
export function enterProcess(file: FileState): () => void {
	const { env } = process;
	const isProduction = (env.NODE_ENV ?? 'test') === 'production';
	const defaults = {
		NODE_ENV: 'test',
		TEST: 'true',
		VITEST: 'true',
		VITEST_MODE: 'RUN',
		VITEST_POOL_ID: env.TESTER_THREAD ?? '1',
		VITEST_WORKER_ID: env.TESTER_THREAD ?? '1',
		MODE: 'test',
		BASE_URL: '/',
		DEV: isProduction ? '' : '1',
		PROD: isProduction ? '1' : '',
		SSR: (settings.environment?.name ?? 'node') === 'node' ? '1' : '',
	};
	for (const [name, value] of Object.entries(defaults)) env[name] ??= value;
	// A module that runs its program when it is Node's entry must not take itself for that.
	process.argv[1] = import.meta.filename;
	// Packages tell by this that they run under Vitest.
	const worker = {
		filepath: slashed(settings.file),
		config: { ...file.config, root: slashed(file.root) },
		environment: { name: settings.environment?.name ?? 'node' },
		providedContext: file.provided,
		get current(): unknown {
			return currentTask(file);
		},
	};
	Object.defineProperty(globalThis, '__vitest_worker__', { value: worker, configurable: true, writable: true });
	const isThread = /threads$/i.test(file.config.pool ?? '');
	const originals = [
		...originalsOf(process, ['exit', 'chdir', 'send']),
		...originalsOf(console, ['_stdout', '_stderr']),
	];
	process.exit = (code = process.exitCode ?? 0) => {
		throw new Error(`process.exit unexpectedly called with "${code}"`);
	};
	if (isThread) process.chdir = refuseChdir;
	else process.send = () => true;
	for (const [name, write] of Object.entries(file.config.disableConsoleIntercept ? {} : writers)) {
		const stream = streamOf((text: string) => file.callHook('onConsoleLog', text, name) && write(text));
		// The setter would count as reaching for the stream, and cost each file the wider audit.
		Reflect.defineProperty(console, `_${name}`, { value: stream, writable: true });
	}
	return () => void putBack(originals);
}

function refuseChdir(): never {
	const error = new TypeError('process.chdir() is not supported in workers');
	throw Object.assign(error, { code: 'ERR_WORKER_UNSUPPORTED_OPERATION' });
}

function streamOf(write: (text: string) => boolean): object {
	const ignore = (): void => {};
	return { write, listenerCount: () => 1, once: ignore, removeListener: ignore };
}
