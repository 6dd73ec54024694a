// The project's own Vite and Vitest, which are looked at and only rarely loaded.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { realFile } from '../../../base/fs/files.ts';
import { load } from '../../../base/lazy.ts';
import { readManifest } from '../../shared/config/detect.ts';

export interface Versions {
	vitest: number;
	vite: number;
}

export function findPackage(name: string, from: string): string | undefined {
	for (const directory of createRequire(join(from, 'package.json')).resolve.paths(name) ?? []) {
		const manifest = realFile(join(directory, name, 'package.json'));
		if (manifest) return dirname(manifest);
	}
	return undefined;
}

/** Where Vitest is not installed, the range in package.json tells, and else the newest that we know. */
export function findVersions(root: string): Versions {
	const majorOf = (text: unknown): number | undefined => Number(/\d+/.exec(String(text))?.[0]) || undefined;
	const installed = (directory?: string): number | undefined => majorOf(directory && readManifest(directory).version);
	const vitest = installed(findPackage('vitest', root)) ?? majorOf(readManifest(root).devDependencies?.vitest) ?? 5;
	return { vitest, vite: installed(findVite(root)) ?? (vitest < 4 ? 7 : 8) };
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
