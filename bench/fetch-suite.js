// Installs a published suite, and keeps its commands off the network. That needs Linux's `unshare`.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { home, run } from './measure.js';

export const commands = {
	vitest: ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=2'],
	jest: ['node_modules/jest/bin/jest.js', '--maxWorkers=2', '--cacheDirectory=node_modules/.cache/jest'],
	mocha: ['node_modules/mocha/bin/mocha.js'],
};
/** Nothing published later is installed, so every machine gets the same packages. */
const lastDay = '2027-01-01';
const user = process.getuid() === 0 ? [] : ['--map-root-user'];
export const offline = (command) => [
	'unshare',
	'--net',
	...user,
	'sh',
	'-c',
	'ip link set lo up; exec "$@"',
	'-',
	...command,
];

export function fetchSuite({ name, runner, install, without, files = {} }, suffix = '') {
	const directory = join(home, 'published', name.replace(/\W+/g, '-') + suffix);
	if (!existsSync(directory)) {
		// An interrupted download must not pass for a whole one.
		const cwd = `${directory}-partial`;
		rmSync(cwd, { recursive: true, force: true });
		mkdirSync(cwd, { recursive: true });
		const npm = (...args) =>
			run({ cwd, env: process.env, command: ['npm', ...args, '--ignore-scripts', '--no-audit', '--no-fund'] });
		run({ cwd, command: ['tar', 'xzf', npm('pack', '--silent', name).trim(), '--strip-components=1'] });
		for (const path of readdirSync(cwd, { recursive: true })) if (without?.test(path)) rmSync(join(cwd, path));
		const manifest = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
		for (const key of ['devDependencies', 'peerDependencies', 'packageManager', 'scripts']) delete manifest[key];
		writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
		npm('install', '--save-dev', `--before=${lastDay}`, runner, ...install);
		renameSync(cwd, directory);
	}
	for (const [path, text] of Object.entries(files)) writeFileSync(join(directory, path), text);
	return directory;
}
