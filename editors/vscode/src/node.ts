// Finds the Node that a terminal in the project would use. An editor that is started from a menu often lacks it on PATH.

import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { upwardFrom } from './roots.ts';

const isWindows = process.platform === 'win32';
const binary = isWindows ? 'node.exe' : 'node';
const shellLimit = 10_000;

export async function findNode(directory: string, env = process.env): Promise<string | undefined> {
	const onPath = (env.PATH ?? '').split(delimiter).flatMap((place) => (place ? join(place, binary) : []));
	return findPinned(directory, env) ?? onPath.find(existsSync) ?? askShell(directory, env);
}

/** nvm and fnm switch versions inside a shell. Volta, asdf and mise need no help, since their shims go by the directory. */
function findPinned(directory: string, env: NodeJS.ProcessEnv): string | undefined {
	const file = upwardFrom(directory)
		.flatMap((place) => [join(place, '.nvmrc'), join(place, '.node-version')])
		.find(existsSync);
	const wanted = file && /^v?(\d[\d.]*)\s*$/m.exec(readFileSync(file, 'utf8'))?.[1];
	if (!wanted) return undefined;
	const home = env.HOME ?? homedir();
	const bin = isWindows ? binary : join('bin', binary);
	const fnm = [env.FNM_DIR, env.APPDATA && join(env.APPDATA, 'fnm')].concat(
		['.fnm', '.local/share/fnm', 'Library/Application Support/fnm'].map((place) => join(home, place)),
	);
	const stores = [
		[join(env.NVM_DIR ?? join(home, '.nvm'), 'versions', 'node'), bin],
		[env.NVM_HOME, bin],
		...fnm.map((place) => [place && join(place, 'node-versions'), join('installation', bin)]),
	];
	return stores
		.flatMap(([store, rest = '']) =>
			store && existsSync(store) ? readdirSync(store).map((name) => ({ name, path: join(store, name, rest) })) : [],
		)
		.filter(({ name, path }) => `${name}.`.startsWith(`v${wanted}.`) && existsSync(path))
		.sort((one, other) => other.name.localeCompare(one.name, 'en', { numeric: true }))[0]?.path;
}

/** Version managers are mostly set up in the files that only an interactive shell reads. */
function askShell(cwd: string, env: NodeJS.ProcessEnv): Promise<string | undefined> {
	const { SHELL: shell } = env;
	if (!shell || isWindows) return Promise.resolve(undefined);
	const words = ['-i', '-l', '-c', `node -p '"<node>" + process.execPath'`];
	return new Promise((resolve) => {
		execFile(shell, words, { cwd, env, timeout: shellLimit, killSignal: 'SIGKILL' }, (_error, stdout) =>
			resolve(/<node>(.+)/.exec(stdout)?.[1]),
		).stdin?.end();
	});
}
