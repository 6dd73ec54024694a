// Which other runner a directory is written for. Every run asks, so this loads and evaluates nothing.

import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { readText } from '../../../base/fs/read-text.ts';
import { type Manifest, readManifest } from '../../../lookup/manifest.ts';
import type { DialectSettings } from '../../../protocol/launch.ts';
import { findCalls, type ScriptCall } from './script.ts';

export type DialectName = DialectSettings['name'];

export interface Detection {
	name: DialectName;
	configFile?: string;
	/** The user has named the config. */
	isNamed?: boolean;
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

/** What the user has said: the options of these names. */
export interface Asked {
	dialect?: DialectName | 'none';
	config?: string;
	script?: string;
	/** The dialect to take if the directory has none. */
	fallback?: DialectName;
}

/** Returns the dialect of the files that do not say which they are, and the runners of the script that count. */
export function detect(root: string, asked: Asked): { choice?: Detection; script: ScriptCall[] } {
	const { dialect, config } = asked;
	if (dialect === 'none') return { script: [] };
	const manifest = readManifest(root);
	const calls = asked.script === undefined ? [] : findCalls(Object(manifest.scripts), asked.script);
	const script = calls.filter(({ runner }) => !dialect || runner === dialect);
	const isOthers = config !== undefined && !/tester/i.test(basename(config));
	const byConfig = isOthers ? dialectNames.find((name) => signs[name].configName.test(basename(config))) : undefined;
	const called = script.flatMap(({ runner }) => (runner === 'node' ? [] : runner));
	const name =
		dialect ??
		byConfig ??
		called[0] ??
		byFiles(root, manifest, script.length > 0) ??
		(script.length ? undefined : asked.fallback);
	if (!name) return { script };
	if (!isOthers) return { choice: { name, configFile: findConfig(name, root) }, script };
	// Of several calls, none can be told to be the one that the config is for.
	const own = script.filter(({ runner }) => runner === name);
	return { choice: { name, configFile: resolve(config), isNamed: true }, script: own.length === 1 ? own : [] };
}

/** Of several runners, one that the `test` script mentions wins, and then one that has a config. */
function byFiles(root: string, manifest: Manifest, needsConfig: boolean): DialectName | undefined {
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
		if (!isConfigured && (!isDependency || needsConfig)) return [];
		return { name, weight: 2 * Number(new RegExp(`\\b${name}\\b`).test(script)) + Number(isConfigured) };
	});
	return found.sort((one, other) => other.weight - one.weight)[0]?.name;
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
