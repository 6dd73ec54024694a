// node tests/packages/lock.js SET [--before DATE] PACKAGE@VERSION...
// Adds packages to the lock file SET.json, or makes it. With a date, their dependencies are the newest of that day.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { npmWith } from './install.js';

const [set, ...args] = process.argv.slice(2);
if (!/^\w[\w.-]*$/.test(set) || !args.length) throw new Error('Give the name of a set, and then its packages.');
const path = join(import.meta.dirname, `${set}.json`);
const old = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : { lockfileVersion: 3, packages: { '': {} } };
const flags = ['--package-lock-only', '--save-exact', '--omit-lockfile-registry-resolved'];
const draft = await npmWith(old, ['install', ...flags, ...args]);
const { packages } = JSON.parse(readFileSync(join(draft, 'package-lock.json'), 'utf8'));
rmSync(draft, { recursive: true });

// One line for each package keeps a change easy to read.
const lines = Object.entries(packages).map(
	([place, { name, funding, deprecated, ...entry }]) =>
		`${JSON.stringify(place)}:${JSON.stringify(place ? { name, ...entry } : entry)}`,
);
writeFileSync(path, `{"lockfileVersion":3,"packages":{\n${lines.join(',\n')}\n}}\n`);
