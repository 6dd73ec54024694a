import { join } from 'node:path';
import { format } from 'node:util';
import { withoutFakes } from '../../base/fakes.ts';
import { realPath } from '../../base/fs/files.ts';
import { isInside, isWindows } from '../../base/fs/paths.ts';
import { discard } from '../../base/fs/patient.ts';
import { load } from '../../base/lazy.ts';
import { mkdtempSync } from '../../base/natives.ts';
import { forEachFile } from '../../base/per-file.ts';
import { bypassFinals } from '../../bypass/bypass.ts';
import { loadData } from '../../context/data-set.ts';
import { onFileEnd, trackAsync } from '../../context/scope.ts';
import { notify } from '../../context/settings.ts';
import { startDirectory } from '../../format/failure/stack.ts';
import { skip } from '../file/lifecycle.ts';
import { lock } from './lock.ts';

let directory: string | undefined;
forEachFile(() => {
	directory = undefined;
});

/** Windows keeps a directory that a process works in. */
function leaveAndDiscard(path: string): void {
	withoutFakes(() => {
		if (isWindows && isInside(realPath('.'), realPath(path))) process.chdir(startDirectory);
		discard(path);
	});
}

/** What a test may ask about its surroundings. */
export class Environment {
	/** Returns the `@dataProvider` set of this job. */
	static readonly loadData: typeof loadData = loadData;

	/** Lifts the locks of the modules that load from now on, so that anything in them can be mocked. */
	static readonly bypassFinals: typeof bypassFinals = bypassFinals;

	/** The number, from 1 to `-j`, that no other job running at this moment has. It is 1 for a script run alone. */
	static get thread(): number {
		return Number(process.env.TESTER_THREAD) || 1;
	}

	/** Skips the running `test()`. Outside one it skips the rest of the file. */
	static skip(reason = ''): never {
		// Other runners take a condition here, and `false` would skip all the same.
		if (typeof reason === 'boolean')
			throw new TypeError('Environment.skip() always skips. Put the condition in an if before it.');
		return skip(String(reason));
	}

	/** Shows a line in the runner's report even if the test passes. It takes what `console.log` takes. */
	static print(...values: unknown[]): void {
		notify(format(...values));
	}

	/** Waits until no other process holds the lock of this name, and holds it until the file ends. */
	static lock(name = ''): Promise<void> {
		const notAwaited = new Error(`Environment.lock('${name}') protects nothing until it resolves. Await it.`);
		return trackAsync(lock(String(name)), notAwaited);
	}

	/** Returns a directory that belongs to this job alone. It starts empty and is removed when the file ends. */
	static tempDir(): string {
		if (directory === undefined) {
			const created = mkdtempSync(join(load<typeof import('node:os')>('node:os').tmpdir(), 'plain-tester-'));
			onFileEnd(() => leaveAndDiscard(created));
			directory = created;
		}
		return directory;
	}
}
