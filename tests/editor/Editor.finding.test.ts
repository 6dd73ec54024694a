// What the extension finds on the disk, which needs no editor.
import { chmodSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { Assert, Environment, test } from 'plain-tester';
import { findNode } from '../../editors/vscode/src/node.ts';
import { findRoots } from '../../editors/vscode/src/roots.ts';

let folders = 0;
function folderWith(files) {
	const folder = join(Environment.tempDir(), String(++folders));
	for (const [path, content] of Object.entries(files)) {
		mkdirSync(dirname(join(folder, path)), { recursive: true });
		if (content.target) symlinkSync(join(folder, content.target), join(folder, path), 'junction');
		else writeFileSync(join(folder, path), content);
	}
	return folder;
}

const user = '{ "devDependencies": { "plain-tester": "*" } }';
const script = 'node_modules/plain-tester/bin/tester.js';
const shared = { 'store/bin/tester.js': '', 'a/package.json': user, 'b/package.json': user };
const linked = (name) => ({ [`${name}/node_modules/plain-tester`]: { target: 'store' } });

test.each([
	['no user', { 'package.json': '{ half typed' }, '.', []],
	['no install', { 'package.json': user }, '.', ['. undefined']],
	['a root above its packages', { 'package.json': user, 'a/package.json': user, [script]: '' }, '.', [`. ${script}`]],
	['one package of a workspace', { 'package.json': user, 'a/package.json': '{}', [script]: '' }, 'a', [`a ${script}`]],
	[
		'a workspace whose packages share an install',
		{ 'pnpm-workspace.yaml': '', ...shared, ...linked('a'), ...linked('b') },
		'.',
		['. store/bin/tester.js'],
	],
	[
		'a workspace with two versions',
		{ 'pnpm-workspace.yaml': '', ...shared, ...linked('a'), [`b/${script}`]: '' },
		'.',
		['a store/bin/tester.js', `b b/${script}`],
	],
	["Plug'n'Play", { 'package.json': user, '.pnp.cjs': '' }, '.', ['. yarn']],
])('the roots of %s', (_, files, opened, expected) => {
	const top = folderWith(files);
	const folder = join(top, opened);
	const packages = Object.keys(files).flatMap((path) =>
		path.endsWith('package.json') ? dirname(join(top, path)) : [],
	);
	const shown = (path) => (path?.startsWith(top) ? relative(top, path).replaceAll('\\', '/') || '.' : path);
	const roots = findRoots(
		folder,
		packages.filter((path) => path.startsWith(folder)),
	);
	Assert.equal(
		expected,
		roots.map(({ directory, command }) => `${shown(directory)} ${shown(command)}`),
	);
});

test("Node is the project's pinned one, else that on PATH, else the shell's", async () => {
	if (process.platform === 'win32') Environment.skip('These version managers and shells are those of Unix.');
	const home = folderWith({
		'.nvm/versions/node/v22.9.0/bin/node': '',
		'.nvm/versions/node/v220.0.0/bin/node': '',
		'.local/share/fnm/node-versions/v22.13.1/installation/bin/node': '',
		'bin/node': '',
		'pinned/.nvmrc': 'v22\n',
		'exact/.node-version': '22.9.0',
		'absent/.nvmrc': '18',
		shell: `#!/bin/sh\necho Welcome\nPATH='${dirname(process.execPath)}'\neval "$4"\n`,
	});
	chmodSync(join(home, 'shell'), 0o755);
	const find = async (name) =>
		relative(home, await findNode(join(home, name), { HOME: home, PATH: join(home, 'bin') }));
	Assert.same('.local/share/fnm/node-versions/v22.13.1/installation/bin/node', await find('pinned/deeper'));
	Assert.same('.nvm/versions/node/v22.9.0/bin/node', await find('exact'));
	Assert.same('bin/node', await find('absent'));
	Assert.same(process.execPath, await findNode(home, { HOME: home, SHELL: join(home, 'shell') }));
	Assert.same(undefined, await findNode(home, { HOME: home }));
});
