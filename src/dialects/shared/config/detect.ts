// Which other runner a directory is written for. Every run asks, so this loads and evaluates nothing.

import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { readText } from '../../../base/fs/read-text.ts';
import { type Manifest, readManifest } from '../../../lookup/manifest.ts';
import type { DialectName } from './reader.ts';

export interface Detection {
	name: DialectName;
	configFile?: string;
}

const named = (stem: string, extensions: string): string[] => extensions.split(' ').map((end) => `${stem}.${end}`);
const viteExtensions = 'ts mts cts js mjs cjs';

/** Config files stand in the order in which their runner prefers them. */
const signs: Record<DialectName, { title: string; configs: string[]; packages: string[]; configName: RegExp }> = {
	vitest: {
		title: 'Vitest',
		configs: [...named('vitest.config', viteExtensions), ...named('vite.config', viteExtensions)],
		packages: ['vitest'],
		configName: /\bvite(st)?\b/i,
	},
	jest: {
		title: 'Jest',
		configs: named('jest.config', 'js ts mjs mts cjs cts json'),
		packages: ['jest', 'ts-jest', '@jest/globals'],
		configName: /jest/i,
	},
	mocha: {
		title: 'Mocha',
		configs: named('.mocharc', 'cjs js mjs yaml yml jsonc json'),
		packages: ['mocha', 'ts-mocha'],
		configName: /mocha/i,
	},
};

const dialectNames = Object.keys(signs) as DialectName[];

export function titleOf(name: DialectName): string {
	return signs[name].title;
}

/** Returns the dialect of the directory's files that do not say which they are. `asked` is the option `dialect`. */
export function chooseDialect(root: string, asked?: DialectName | 'none'): Detection | undefined {
	if (asked === 'none') return undefined;
	return asked ? { name: asked, configFile: findConfig(asked, root) } : detectDialect(root);
}

/** Tells whose config `--config` names, unless it is ours. */
export function namedConfig(root: string, file?: string, asked?: DialectName | 'none'): Detection | undefined {
	if (file === undefined || asked === 'none' || /tester/i.test(basename(file))) return undefined;
	const byName = dialectNames.find((name) => signs[name].configName.test(basename(file)));
	const name = asked ?? byName ?? detectDialect(root)?.name;
	return name && { name, configFile: resolve(file) };
}

/** Of several runners, the one that the `test` script names wins, and then one that has a config. */
function detectDialect(root: string): Detection | undefined {
	const manifest = readManifest(root);
	const entries = listNames(root);
	const script = String(manifest.scripts?.test);
	const found = dialectNames.flatMap((name) => {
		const configFile = findConfig(name, root, entries, manifest);
		const isDependency = signs[name].packages.some(
			(each) => manifest.devDependencies?.[each] ?? manifest.dependencies?.[each],
		);
		const isConfigured =
			(configFile !== undefined && (!/^vite\./.test(basename(configFile)) || mentionsTests(configFile))) ||
			(name === 'vitest' && entries.some((entry) => /^vitest\.(workspace|projects)\./.test(entry)));
		if (!isConfigured && !isDependency) return [];
		return { name, configFile, weight: 2 * Number(new RegExp(`\\b${name}\\b`).test(script)) + Number(isConfigured) };
	});
	return found.sort((one, other) => other.weight - one.weight)[0];
}

export function findConfig(
	name: DialectName,
	root: string,
	entries: string[] = listNames(root),
	manifest: Manifest = readManifest(root),
): string | undefined {
	const file = signs[name].configs.find((each) => entries.includes(each));
	if (file) return join(root, file);
	return name !== 'vitest' && manifest[name] ? join(root, 'package.json') : undefined;
}

export { readManifest };

export function nameOfProject(root: string): string {
	const { name } = readManifest(root);
	return typeof name === 'string' && name ? name : basename(root);
}

/** Many projects build with Vite and test with something else. */
function mentionsTests(viteConfig: string): boolean {
	try {
		return /\bvitest\b|\btest\s*:/.test(readText(viteConfig));
	} catch {
		return false;
	}
}

function listNames(directory: string): string[] {
	try {
		return readdirSync(directory);
	} catch {
		return [];
	}
}
