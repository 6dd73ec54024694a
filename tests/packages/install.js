// Installs the packages that tests, CI and benchmarks run, from the lock files in this folder. lock.js makes those.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
	existsSync,
	mkdirSync,
	mkdtempSync,
	readdirSync,
	readFileSync,
	renameSync,
	rmSync,
	writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const home = join(tmpdir(), 'plain-tester-packages');

/** Runs npm in a new directory that holds the lock file, and returns that directory. */
export async function npmWith(lock, args) {
	mkdirSync(home, { recursive: true });
	const cwd = mkdtempSync(join(home, 'draft-'));
	writeFileSync(join(cwd, 'package.json'), JSON.stringify(lock.packages['']));
	writeFileSync(join(cwd, 'package-lock.json'), JSON.stringify(lock));
	await promisify(execFile)('npm', [...args, '--no-audit', '--no-fund', '--ignore-scripts'], { cwd });
	return cwd;
}

/** Returns a node_modules with these packages, such as `vitest@5.1.2`: that of the smallest set which has them all. */
export async function install(packages) {
	const holdsAll = (text) => {
		const pinned = Object.entries(JSON.parse(text).packages[''].dependencies).map((entry) => entry.join('@'));
		return packages.every((name) => pinned.includes(name));
	};
	const [text] = readdirSync(import.meta.dirname)
		.filter((name) => name.endsWith('.json'))
		.map((name) => readFileSync(join(import.meta.dirname, name), 'utf8'))
		.filter(holdsAll)
		.sort((one, other) => one.length - other.length);
	if (!text)
		throw new Error(`No lock file has these packages. Run: node tests/packages/lock.js SET ${packages.join(' ')}`);

	return installLocked(text);
}

/** As `install`, by the name of a lock file. */
export function installSet(name) {
	return installLocked(readFileSync(join(import.meta.dirname, `${name}.json`), 'utf8'));
}

async function installLocked(text) {
	const directory = join(home, createHash('sha256').update(text).digest('hex').slice(0, 16));
	if (!existsSync(directory)) {
		const draft = await npmWith(JSON.parse(text), ['ci', '--prefer-offline']);
		try {
			renameSync(draft, directory);
		} catch {
			// Another test has installed the same meanwhile.
			rmSync(draft, { recursive: true });
		}
	}
	return join(directory, 'node_modules');
}
