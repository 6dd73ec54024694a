// Evaluates Jest's config files and presets.
import { createRequire } from 'node:module';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { isTypeScript } from '../../../base/fs/files.ts';
import { FileError, readText } from '../../../base/fs/read-text.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import { importUserModule } from '../../../runner/shared/user-module.ts';
import { findModule } from './installation.ts';

/** A config as the user wrote it. */
export type RawConfig = Record<string, unknown>;

const joined = ['setupFiles', 'setupFilesAfterEnv', 'modulePathIgnorePatterns'];

/** Returns the config with an absolute `rootDir`. `read` is told of each file. */
export function readConfigFile(file: string, read: (file: string) => void): Promise<RawConfig> {
	read(file);
	return attemptConfig(file, async () => {
		let value = await evaluate(file);
		if (basename(file) === 'package.json') value = Object(value).jest ?? {};
		if (typeof value === 'string') return readConfigFile(resolve(dirname(file), value), read);
		const config = typeof value === 'function' ? await value() : value;
		if (!isRecord(config)) throw new Error("Jest's config must be an object, or a function that returns one.");
		return { ...config, rootDir: resolve(dirname(file), String(config.rootDir ?? '.')) };
	});
}

/** Lays the config over its preset. */
export async function withPreset(config: RawConfig, read: (file: string) => void): Promise<RawConfig> {
	if (!config.preset) return config;
	const rootDir = String(config.rootDir);
	const name = withRoot(String(config.preset), rootDir);
	const candidates = [...(name.startsWith('.') || isAbsolute(name) ? [name] : []), `${name}/jest-preset`];
	const file = candidates.map((each) => findModule(each, rootDir, ['cjs', 'mjs'])).find(Boolean);
	if (!file) throw new Error(`"preset": ${config.preset} is not installed, or has no jest-preset.js.`);
	read(file);
	const preset: RawConfig = Object(await attemptConfig(file, evaluate));
	const merged = { ...preset, ...config };
	for (const key of joined) merged[key] = [preset[key] ?? [], config[key] ?? []].flat();
	// The first pattern that matches wins, so the config's own must come first.
	for (const key of ['moduleNameMapper', 'transform']) {
		if (preset[key] && config[key]) merged[key] = Object.assign({}, config[key], preset[key], config[key]);
	}
	merged.globals = mergeDeeply(preset.globals ?? {}, config.globals ?? {});
	return merged;
}

/** Returns the value of a JSON file, or what a module exports by default. */
export async function evaluate(file: string): Promise<unknown> {
	if (/\.json$|rc$/.test(file)) return parseJson(file);
	if (!isTypeScript(file)) {
		try {
			// This spares most runs the start of our loader.
			return defaultOf(createRequire(file)(file));
		} catch (error) {
			if (!/^(ERR_REQUIRE_|(ERR_)?MODULE_NOT_FOUND)/.test(Object(error).code)) throw error;
		}
	}
	return defaultOf((await importUserModule(file)).default);
}

/** Replaces the tag `<rootDir>` at the start of a path. */
export function withRoot(path: string, rootDir: string): string {
	return path.startsWith('<rootDir>') ? resolve(rootDir, `./${path.slice('<rootDir>'.length)}`) : path;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
	return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function mergeDeeply(under: unknown, over: unknown): unknown {
	if (!isRecord(under) || !isRecord(over)) return over;
	return { ...under, ...Object.fromEntries(Object.keys(over).map((key) => [key, mergeDeeply(under[key], over[key])])) };
}

function defaultOf(exports: unknown): unknown {
	const module = Object(exports);
	return module.__esModule || module[Symbol.toStringTag] === 'Module' ? module.default : exports;
}

/** Jest, Babel and swc all allow comments. */
function parseJson(file: string): unknown {
	const blank = (all: string, string?: string): string => string ?? all.replace(/[^\n]/g, ' ');
	const text = readText(file).replace(/("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\/|,(?=\s*[}\]])/g, blank);
	try {
		return JSON.parse(text);
	} catch (error) {
		const [problem = '', position] = (error as Error).message.split(/ at position (\d+)/);
		throw new FileError(file, position ? text.slice(0, Number(position)).split('\n').length : undefined, problem);
	}
}
