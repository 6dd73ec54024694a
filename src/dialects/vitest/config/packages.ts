// The project's own Vite and Vitest, which are looked at and only rarely loaded.

import { join } from 'node:path';
import { load } from '../../../base/lazy.ts';
import { readManifest } from '../../../lookup/manifest.ts';
import { findModule, findPackage } from '../../../lookup/packages.ts';
import { Handover } from '../../../runner/shared/handover.ts';
import type { Installed } from '../settings.ts';
import { admittedMajors } from '../versions.ts';

/** Where Vitest is not installed, the range in package.json tells, and else the newest that we know. */
export function findInstalled(root: string): Installed {
	const versionIn = (directory?: string): string | undefined => directory && String(readManifest(directory).version);
	const directory = findPackage('vitest', root);
	const wanted = /\d+/.exec(String(readManifest(root).devDependencies?.vitest))?.[0];
	const vitest = versionIn(directory) ?? wanted ?? String(admittedMajors.at(-1));
	if (!admittedMajors.includes(Number.parseInt(vitest, 10))) {
		throw new Handover(`its version, Vitest ${vitest}`);
	}
	return { versions: { vitest, vite: versionIn(findPackage('vite', root, 'vitest')) ?? '8' }, directory };
}

export function loadVite(root: string): Record<string, unknown> {
	const directory = findPackage('vite', root, 'vitest');
	if (!directory) throw new Error('It needs Vite, which is not installed. Run: npm install --save-dev vite');
	return load(join(directory, 'dist/node/index.js'));
}

/** Vitest has a rule of its own, by which even `CI=false` may mean CI. */
export function askIsCi({ directory }: Installed): boolean | undefined {
	const entry = directory && findModule('std-env', directory);
	return entry ? load<{ isCI: boolean }>(entry).isCI : undefined;
}
