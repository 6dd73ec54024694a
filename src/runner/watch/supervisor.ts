// Node can never load a module anew, so the watching is done by a child, which is replaced when the config,
// the setup or a reporter changes.
import { type ChildProcess, type IOType, spawn } from 'node:child_process';
import { readKeys, say } from './terminal.ts';
import { Tree } from './tree.ts';

/** The exit code by which the child asks to be replaced. */
export const restartCode = 75;
const usageCode = 2;
export const interruptedCode = 130;

/** Runs this same command again, with `marker` set in its environment. */
export async function supervise(marker: string): Promise<number> {
	let child: ChildProcess | undefined;
	let interrupted = false;
	let wake: ((code: number) => void) | undefined;
	for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
		process.on(signal, () => {
			interrupted = true;
			// On Windows the child has got the console's Ctrl+C itself, and `kill` would skip its teardown.
			if (process.platform !== 'win32') child?.kill(signal);
			wake?.(interruptedCode);
		});
	}
	const runChild = (): Promise<number> =>
		new Promise((resolve, reject) => {
			child = startChild({ [marker]: 'watch' }, ['inherit', 'inherit', 'inherit']);
			child.on('error', reject).on('exit', (code) => resolve(code ?? (interrupted ? interruptedCode : 1)));
		});

	let code = await runChild();
	while (code === restartCode && !interrupted) {
		// The config may be mended before the child has even said that it is broken.
		const { mended, close } = watchForEdit();
		code = await runChild();
		if (code === usageCode && !interrupted) {
			say('Waiting for a change. Keys: a all, q quit.');
			let restoreTerminal: (() => void) | undefined;
			code = await new Promise((resolve) => {
				wake = resolve;
				restoreTerminal = readKeys(({ name }) => resolve(name === 'quit' ? usageCode : restartCode));
				mended.then(() => resolve(restartCode));
			});
			restoreTerminal?.();
		}
		close();
	}
	return code === restartCode ? interruptedCode : code;
}

/** Starts this same command again, with more variables. */
export function startChild(variables: Record<string, string>, stdio: (IOType | number)[]): ChildProcess {
	return spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
		env: { ...process.env, ...variables },
		// The channel closes if this process is killed, which the child takes for an interruption.
		stdio: [...stdio, 'ipc'],
	});
}

/** Only scripts and JSON count, since a log of this very output would otherwise keep the restarts going. */
export function watchForEdit(): { mended: Promise<void>; close(): void } {
	let touched = (_path: string): void => {};
	const mended = new Promise<void>((resolve) => {
		touched = (path): void => void (/\.([cm]?[jt]sx?|json)$/.test(path) && setTimeout(resolve, 50));
	});
	const tree = new Tree({ touched, failed: () => {} });
	tree.add(process.cwd(), 'tree');
	return { mended, close: () => tree.close() };
}
