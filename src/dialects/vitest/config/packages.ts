// The project's own Vite and Vitest, which are looked at and only rarely loaded.

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { realFile } from '../../../base/fs/files.ts';
import { load } from '../../../base/lazy.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { readManifest } from '../../shared/config/detect.ts';
import type { Installed } from '../settings.ts';
import { admittedMajors } from '../versions.ts';

export function findPackage(name: string, from: string): string | undefined {
	for (const directory of createRequire(join(from, 'package.json')).resolve.paths(name) ?? []) {
		const manifest = realFile(join(directory, name, 'package.json'));
		if (manifest) return dirname(manifest);
	}
	return undefined;
}

/** Where Vitest is not installed, the range in package.json tells, and else the newest that we know. */
export function findInstalled(root: string): Installed {
	const versionIn = (directory?: string): string | undefined => directory && String(readManifest(directory).version);
	const directory = findPackage('vitest', root);
	const wanted = /\d+/.exec(String(readManifest(root).devDependencies?.vitest))?.[0];
	const vitest = versionIn(directory) ?? wanted ?? String(admittedMajors.at(-1));
	if (!admittedMajors.includes(Number.parseInt(vitest, 10))) {
		throw new UsageError(`Vitest ${vitest} is not supported. Use one of the versions ${admittedMajors.join(', ')}.`);
	}
	return { versions: { vitest, vite: versionIn(findVite(root)) ?? '8' }, directory };
}

export function loadVite(root: string): Record<string, unknown> {
	const directory = findVite(root);
	if (!directory) throw new Error('It needs Vite, which is not installed. Run: npm install --save-dev vite');
	return load(join(directory, 'dist/node/index.js'));
}

/** Under pnpm, only Vitest may be able to see Vite. */
export function findVite(root: string): string | undefined {
	return findPackage('vite', findPackage('vitest', root) ?? root) ?? findPackage('vite', root);
}
