// Ends test processes with all that they started, even after the runner itself has been killed.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { isRunning } from './test-process.ts';

// Each process is stopped first, so that it cannot start another while its children are being listed.
const killTrees = `
end() {
	kill -STOP "$1" || return
	for child in $(cat /proc/"$1"/task/*/children || pgrep -P "$1"); do end "$child"; done
	kill -KILL "$1"
}
for pid in $pids; do end "$pid"; done`;

export function killTree(child: ChildProcess): void {
	if (!isRunning(child)) return;
	const [command, ...parameters] =
		process.platform === 'win32'
			? ['taskkill', '/pid', String(child.pid), '/t', '/f']
			: ['/bin/sh', '-c', `pids=${child.pid}${killTrees}`];
	spawnSync(command, parameters, { stdio: 'ignore' });
	child.kill('SIGKILL');
}

/**
 * A shell that waits for its pipe from the runner to close, and then kills the processes on the last line that it read.
 * A spinning test cannot notice that the runner is gone. Windows needs none: Node puts its children in a job object.
 */
export class Reaper {
	readonly #children = new Set<ChildProcess>();
	readonly #scratch: string;
	#shell: ChildProcess | undefined;
	#isWatching = false;
	#closed = process.platform === 'win32';

	/** `scratch` is a directory to remove as well. */
	constructor(scratch: string) {
		this.#scratch = scratch;
	}

	adopt(child: ChildProcess): void {
		if (child.pid === undefined) return;
		this.#children.add(child);
		child.once('exit', () => {
			this.#children.delete(child);
			this.#tell();
		});
		if (this.#shell) this.#tell();
	}

	/** A worker without a job ends by itself. Starting the shell holds the runner up, so that waits until one has its job. */
	watch(): void {
		if (this.#isWatching) return;
		this.#isWatching = true;
		setImmediate(() => this.#tell());
	}

	/** Resolves when the adopted processes have ended. */
	close(): Promise<unknown> {
		this.#shell?.kill('SIGKILL');
		this.#closed = true;
		const exitOf = (child: ChildProcess): Promise<unknown> =>
			new Promise((resolve) => {
				child.once('exit', resolve).ref();
				child.kill('SIGKILL');
			});
		return Promise.all([...this.#children].map(exitOf));
	}

	#tell(): void {
		if (this.#closed || !this.#isWatching) return;
		if (!this.#shell) {
			const script = `while read -r line; do pids=$line; done${killTrees}\nrm -rf -- "$0"`;
			this.#shell = spawn('/bin/sh', ['-c', script, this.#scratch], {
				stdio: ['pipe', 'ignore', 'ignore'],
				detached: true,
			});
			// Without a shell, only a runner that is killed outright leaves anything behind.
			this.#shell.on('error', () => {}).unref();
			this.#shell.stdin?.on('error', () => {});
		}
		this.#shell.stdin?.write(`${[...this.#children].map(({ pid }) => pid).join(' ')}\n`);
	}
}
