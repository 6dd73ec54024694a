import { closeSync, fstatSync, ftruncateSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isModule } from '../../annotations/data/data-provider.ts';
import { openForWriting } from '../../base/fs/patient.ts';
import { UsageError } from '../shared/usage-error.ts';

/** Where a report goes. Writing never throws: after an error the rest is dropped, and `close` returns it. */
export interface Sink {
	write(text: string): void;
	/** Resolves once all is written. */
	close(): Promise<Error | undefined>;
}

// A reader that has seen enough, such as `head`, is no fault of the run.
function unlessReaderLeft(error: NodeJS.ErrnoException | undefined): Error | undefined {
	return ['EPIPE', 'EOF', 'ECONNRESET', 'ERR_STREAM_DESTROYED'].includes(error?.code ?? '') ? undefined : error;
}

function ignore(): void {}

export function stdoutSink(): Sink {
	const { stdout } = process;
	// The event repeats what a write's callback is told, and would end the process if nobody listened.
	if (!stdout.listeners('error').includes(ignore)) stdout.on('error', ignore);
	let fault: Error | undefined;
	let written: Promise<void> | undefined;
	return {
		write(text): void {
			if (!text || fault) return;
			written = new Promise((resolve) => {
				stdout.write(text, (error) => {
					fault ??= error ?? undefined;
					resolve();
				});
			});
		},
		async close(): Promise<Error | undefined> {
			await written;
			return unlessReaderLeft(fault);
		},
	};
}

/** Opens all the files or none, and empties them only then, so that a usage error costs no earlier report. */
export function openFileSinks(paths: string[]): Map<string, Sink> {
	const opened: { path: string; descriptor: number; identity?: string }[] = [];
	try {
		for (const path of paths) {
			const descriptor = openReport(path);
			const stats = fstatSync(descriptor, { bigint: true });
			const identity = stats.isFile() ? `${stats.dev}:${stats.ino || path}` : undefined;
			const taken = opened.some((other) => other.path === path || (identity && other.identity === identity));
			opened.push({ path, descriptor, identity });
			if (taken) throw new UsageError(`Two reports would be written to ${path}; give each a file of its own.`);
		}
		for (const { descriptor, identity } of opened) if (identity) ftruncateSync(descriptor);
	} catch (error) {
		for (const { descriptor } of opened) closeSync(descriptor);
		throw error;
	}
	return new Map(opened.map(({ path, descriptor }) => [path, fileSink(descriptor)]));
}

function openReport(path: string): number {
	// `tester -l a.test.ts` is a slip that would cost the test.
	if (isModule(path)) throw new UsageError(`A report would overwrite the script ${path}; choose another file.`);
	try {
		mkdirSync(dirname(path), { recursive: true });
		return openForWriting(path);
	} catch (error) {
		throw new UsageError(`Cannot write a report to ${path} (${(error as Error).message}); choose another file.`);
	}
}

function fileSink(descriptor: number): Sink {
	let fault: Error | undefined;
	let open = true;
	const attempt = (action: () => void): void => {
		try {
			action();
		} catch (error) {
			fault ??= error as Error;
		}
	};
	return {
		write(text): void {
			// Once closed, the descriptor may belong to another file.
			if (text && open && !fault) attempt(() => writeFileSync(descriptor, text));
		},
		async close(): Promise<Error | undefined> {
			if (open) attempt(() => closeSync(descriptor));
			open = false;
			return unlessReaderLeft(fault);
		},
	};
}
