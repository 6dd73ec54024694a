// Starts a root's own `tester --serve`.

import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { delimiter, dirname, isAbsolute, resolve } from 'node:path';
import { Uri, workspace } from 'vscode';
import { findNode } from './node.ts';
import type { Root } from './roots.ts';

/** Rejects with a sentence for the user. */
export async function launch({ directory, command }: Root): Promise<ChildProcessWithoutNullStreams> {
	if (!command) throw new Error(`plain-tester is not installed in ${directory}. Install the project's packages.`);
	const settings = workspace.getConfiguration('plainTester', Uri.file(directory));
	const named = settings.get('node', '');
	const node = /[\\/]/.test(named) ? resolve(directory, named) : named || (await findNode(directory));
	if (!node) throw new Error('Node was not found. Put it on PATH, or give its path in the setting plainTester.node.');

	// The editor's own variables would make an Electron app that a test starts act as Node.
	const env = Object.fromEntries(
		Object.entries(process.env).filter(([name]) => !/^(ELECTRON_RUN_AS_NODE|PATH)$/i.test(name)),
	);
	env.PATH = [...(isAbsolute(node) ? [dirname(node)] : []), process.env.PATH].join(delimiter);
	const words = ['--serve', ...settings.get<string[]>('arguments', [])];
	const options = { cwd: directory, env, windowsHide: true };
	if (command !== 'yarn') return spawn(node, [command, ...words], options);
	// Only Yarn can start a command that lies in one of its archives, and on Windows it is a batch file.
	return process.platform === 'win32'
		? spawn('cmd.exe', ['/d', '/c', 'yarn', 'tester', ...words], options)
		: spawn('yarn', ['tester', ...words], options);
}
